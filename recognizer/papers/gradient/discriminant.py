"""Sawa et al., section 2.5: a linear shortlist, then the pseudo-Bayes discriminant."""

from pathlib import Path

import numpy as np

from recognizer.dictionaries.container import Format
from recognizer.dictionaries.tables import Tables, table_text, unpack_arrays
from recognizer.engines.protocol import SHORTLIST, even_shares, shortlist_log_odds
from recognizer.papers.gradient.features import FEATURES, Variant, original_features
from recognizer.support.arrays import Floats, Ints, Levels

GRADIENT_FORMAT = Format("text-gradient.ymd", kind=5, version=1)
COARSE_FEATURES = 128
AXIS_LEVELS = 7  # an eigenvector's values are stored in four bits, from -7 to 7


class Discriminant:
    """A dictionary's tables, laid out for matching."""

    def __init__(self, tables: Tables) -> None:
        self.shapes = table_text(tables["shapes"])
        count, features = len(self.shapes), len(tables["spreads"])
        self.shares = even_shares(self.shapes)
        self._variant = Variant(*map(bool, tables["variant"]))
        self._centre, self._basis = tables["centre"].reshape(FEATURES), tables["basis"].reshape(FEATURES, features)
        self._means = tables["means"].reshape(count, features).astype(np.float32)
        self._axes = tables["axes"].view(np.uint8).reshape(count, -1, features // 2)
        self._eigenvalues = tables["eigenvalues"].reshape(self._axes.shape[:2])
        self._samples, self._variance, self.trust, self.sharpness, self.rejection = tables["constants"].tolist()
        # In canonical variates the pooled covariance is diagonal, so the linear discriminant is this simple.
        coarse = self._means[:, :COARSE_FEATURES]
        self._weights = coarse / tables["spreads"][:COARSE_FEATURES]
        self._offsets = -0.5 * (self._weights * coarse).sum(axis=1)

    def log_odds(self, square: Levels) -> Floats:
        """Of each shape, and last of clutter."""
        linear, shortlist, distances = self.match(original_features(square, self._variant))
        return shortlist_log_odds(
            0.1 * linear, shortlist, -self.sharpness * distances, -self.sharpness * self.rejection
        )

    def match(self, original: Floats) -> tuple[Floats, Ints, Floats]:
        """Every shape's linear score, the best twenty, and g(X) of equation (8) for those."""
        features = (original - self._centre) @ self._basis
        linear = self._weights @ features[:COARSE_FEATURES] + self._offsets
        shortlist = np.argpartition(-linear, min(SHORTLIST, len(linear) - 1))[:SHORTLIST]
        packed = self._axes[shortlist]
        axes = np.concatenate([packed >> 4, packed & 15], axis=2).astype(np.float32) - AXIS_LEVELS
        away, eigenvalues = features - self._means[shortlist], self._eigenvalues[shortlist].astype(np.float32)
        along = (axes @ away[:, :, None])[:, :, 0] ** 2 / (axes**2).sum(axis=2).clip(1)
        prior_samples = self.trust / (1 - self.trust) * self._samples  # equation (9)
        floor = prior_samples / self._samples * self._variance
        residue = ((away**2).sum(axis=1) - (eigenvalues / (eigenvalues + floor) * along).sum(axis=1)).clip(0)
        fit = (self._samples + prior_samples + 1) * np.log1p(residue / (prior_samples * self._variance))
        return linear, shortlist, fit + np.log(eigenvalues + floor).sum(axis=1)


def load_discriminant(dictionaries: Path | None) -> Discriminant:
    """The discriminant in a folder of dictionaries, or else the shipped one."""
    return GRADIENT_FORMAT.build(lambda payload: Discriminant(unpack_arrays(payload)), dictionaries)

"""Find stroke parts, shortlist twenty kana by how many there are, and choose by where they lie."""

from pathlib import Path

import numpy as np

from recognizer._arrays import Floats, Ints, Levels, Mask, kernel
from recognizer._kana import KANA, fold_twins
from recognizer.engines._protocol import SHORTLIST, Scores, two_stage_scores
from recognizer.engines._skeleton import skeleton
from recognizer.engines._structural.dictionary import (
    COUNTED_PARTS,
    NOT_A_CHARACTER,
    ROWS_OF_CLASS,
    STRUCTURAL_FORMAT,
    TURNS,
    turning_index,
    unpack_tables,
)
from recognizer.engines._structural.features import PLANES, ZONES, normalise, stroke_shape, zone_features

STRIDES = {"stroke": 2, "joint": 1, "part": 2}  # zones: 12 x 12, then 6 x 6, 6 x 6 and 3 x 3
# へ and ヘ split the odds of their one shape.
TWIN_SHARES = -np.log([fold_twins(KANA).count(char) for char in fold_twins(KANA)] + [1]).astype(np.float32)


class Matcher:
    """A dictionary's tables, laid out for matching."""

    def __init__(self, payload: bytes) -> None:
        tables = unpack_tables(payload)
        filters = {
            "stroke": tables["strokes"].ravel()[turning_index("strokes")],
            "joint": tables["joints"].ravel()[turning_index("joints")],
            "part": np.einsum("pj,jyx->pyxj", tables["parts"], tables["joint_places"]),
        }
        self._detectors = []
        for name, stride in STRIDES.items():
            gains, offsets = (
                np.tile(tables[f"{name}_{kind}"], 1 if name == "part" else TURNS) for kind in ("gains", "offsets")
            )
            self._detectors.append((np.ascontiguousarray(filters[name].transpose(1, 2, 3, 0) * gains), offsets, stride))
        self._zones = np.concatenate([np.ones((COUNTED_PARTS, 3, 3), np.float32), tables["part_zones"]]).transpose(
            1, 2, 0
        )
        self._means = tables["part_means"]
        weights = ROWS_OF_CLASS @ tables["rows"]
        self._count_weights, self._zone_weights = weights[:, :COUNTED_PARTS].copy(), weights[:, COUNTED_PARTS:].copy()
        self._offsets = ROWS_OF_CLASS @ tables["row_offsets"] + TWIN_SHARES

    def match(self, features: Floats) -> tuple[Floats, Ints, Floats]:
        """As log odds: HS for each kana, the best twenty, and SS = HS + PS for those and then "not a character"."""
        if features.shape != (ZONES, ZONES, PLANES):
            raise ValueError(f"features are {(ZONES, ZONES, PLANES)}, not {features.shape}")
        found = features.astype(np.float32, copy=False)
        for filters, offsets, stride in self._detectors:
            found = _detect(found, filters, offsets, stride)
        evidence = (found * self._zones).sum(axis=(0, 1)) - self._means
        whole = self._count_weights @ evidence[:COUNTED_PARTS] + self._offsets
        shortlist = np.argsort(-whole[:NOT_A_CHARACTER], kind="stable")[:SHORTLIST]
        finalists = np.append(shortlist, NOT_A_CHARACTER)
        placed = self._zone_weights[finalists] @ evidence[COUNTED_PARTS:]
        return whole[:NOT_A_CHARACTER], shortlist, whole[finalists] + placed


class StructuralEngine:
    """The default engine for kana."""

    name = "structural"

    def __init__(self, dictionaries: Path | None = None) -> None:
        self._matcher = Matcher(STRUCTURAL_FORMAT.load(dictionaries))

    def score(self, glyph: Levels) -> Scores:
        whole, shortlist, total = self._matcher.match(zone_features(glyph))
        return two_stage_scores(whole, shortlist, total[:-1], float(total[-1]))

    def skeleton(self, glyph: Levels) -> Mask:
        return skeleton(stroke_shape(normalise(glyph)))


@kernel
def _detect(planes: Floats, filters: Floats, offsets: Floats, stride: int) -> Floats:
    """How strongly each filter answers at each place, or 0. Filters reach one zone past the edge."""
    side, window = len(planes), len(filters)
    found = np.empty((side // stride, side // stride, len(offsets)), np.float32)
    for row in range(len(found)):
        for column in range(len(found)):
            total = offsets.copy()
            top, left = row * stride - 1, column * stride - 1
            for y in range(max(0, top), min(side, top + window)):
                for x in range(max(0, left), min(side, left + window)):
                    for plane in range(planes.shape[2]):
                        value = planes[y, x, plane]
                        if value != 0:
                            weights = filters[y - top, x - left, plane]
                            for k in range(len(total)):
                                total[k] += value * weights[k]
            for k in range(len(total)):
                found[row, column, k] = max(total[k], np.float32(0))
    return found

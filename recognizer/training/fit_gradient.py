"""Fit and calibrate the `gradient` dictionary (Sawa et al., sections 2.5 and 3)."""

import math
from dataclasses import astuple, dataclass
from pathlib import Path

import numpy as np
from tqdm import tqdm

from recognizer.alphabet.classes import SHAPES
from recognizer.dictionaries.tables import Tables, quantise, text_table
from recognizer.papers.gradient.discriminant import AXIS_LEVELS, Discriminant
from recognizer.papers.gradient.features import DIRECTIONS, FEATURES, PLACES, Variant, original_features
from recognizer.support.arrays import Floats, Ints
from recognizer.support.files import replacing
from recognizer.training.calibration import calibrate
from recognizer.training.canonical import canonical_basis
from recognizer.training.squares import CLUTTER, Squares

_SHIFT, _SHEAR = 0.5, math.tan(math.radians(14.03))  # in blocks, and blocks a block
_CHUNK = 20_000
_MOST_HELD_OUT = 4000


@dataclass(frozen=True)
class Recipe:
    """The paper keeps 256 features and 100 eigenvectors a class, which would be 350 MB."""

    variant: Variant = Variant()  # noqa: RUF009
    absorb: bool = True
    features: int = 160
    axes: int = 18
    most_samples: int | None = 80  # a class


def fit_gradient(corpus: Squares, held_out: Squares, recipe: Recipe, folder: Path) -> Tables:
    """The dictionary's tables. Features are kept in `folder`, so that an interrupted fit goes on from there."""
    labels = corpus.labels
    present = corpus.shapes()
    rows = [np.flatnonzero(labels == label)[: recipe.most_samples] for label in present]
    measured = _measure(corpus, np.concatenate(rows), recipe.variant, folder / "fitting")
    classes = np.split(measured, np.cumsum([len(some) for some in rows[:-1]]))
    means = np.array([samples.mean(axis=0, dtype=np.float32) for samples in classes])
    basis, spreads = canonical_basis(classes, means, recipe.features)

    deformations = deformation_matrices() if recipe.absorb else [np.eye(FEATURES, dtype=np.float32)]
    projections = np.hstack([matrix.T @ basis for matrix in deformations])  # equation (14), before (11)
    eigenvalues, axes, variances = [], [], []
    for samples in tqdm(classes, "fitting", unit="class", disable=None):
        deformed = (samples.astype(np.float32) @ projections).reshape(-1, recipe.features)
        deformed -= deformed.mean(axis=0)
        values, vectors = np.linalg.eigh(deformed.T @ deformed / len(deformed))
        eigenvalues.append(values[::-1][: recipe.axes].clip(0))
        axes.append((quantise(vectors.T[::-1][: recipe.axes], AXIS_LEVELS)[0] + AXIS_LEVELS).astype(np.uint8))
        variances.append(values.mean())
    first, second = np.split(np.array(axes), 2, axis=2)
    constants = [np.mean([len(some) for some in rows]), max(float(np.mean(variances)), 1e-6), 0.5, 0.1, 1e9]
    tables = {
        "shapes": text_table("".join(SHAPES[label] for label in present)),
        "variant": np.array(astuple(recipe.variant), np.uint8),
        "centre": means.mean(axis=0),
        "basis": basis,
        "spreads": spreads,
        "means": ((means - means.mean(axis=0)) @ basis).astype(np.float16),
        "axes": first << 4 | second,
        "eigenvalues": np.array(eigenvalues, np.float16),
        "constants": np.array(constants, np.float32),
    }
    known = np.flatnonzero(np.isin(held_out.labels, [*present, CLUTTER]))
    if len(known):
        known = known[:: len(known) // _MOST_HELD_OUT + 1]
        measured = _measure(held_out, known, recipe.variant, folder / "held-out").astype(np.float32)
        tables["constants"][2:] = _calibrate(
            Discriminant(tables), measured, present.searchsorted(held_out.labels[known])
        )
    return tables


def deformation_matrices() -> list[Floats]:
    """Section 3.3's ten: two identities, half a block's shift each way, and four shears."""
    down, across = np.indices((PLACES, PLACES)).reshape(2, -1) - PLACES // 2
    moves: list[tuple[Floats | float, Floats | float]] = [(0, 0), (0, 0)]
    for sign in (-1, 1):
        moves += [(sign * _SHIFT, 0), (0, sign * _SHIFT), (sign * _SHEAR * across, 0), (0, sign * _SHEAR * down)]
    matrices = []
    for dy, dx in moves:  # a moved block adds to each block that it overlaps; what leaves the frame is lost
        overlap = (1 - abs(down[:, None] - (down + dy))).clip(0) * (1 - abs(across[:, None] - (across + dx))).clip(0)
        matrices.append(np.kron(np.eye(DIRECTIONS), overlap).astype(np.float32))  # equation (13)
    return matrices


def _measure(corpus: Squares, rows: Ints, variant: Variant, folder: Path) -> Floats:
    folder.mkdir(exist_ok=True)
    parts = []
    for start in tqdm(range(0, len(rows), _CHUNK), "measuring", unit="batch", disable=None):
        path = folder / f"gradient-{''.join(str(int(flag)) for flag in astuple(variant))}-{len(rows)}-{start}.npy"
        if not path.exists():
            squares = corpus.squares(rows[start : start + _CHUNK])
            with replacing(path) as file:
                np.save(file, np.array([original_features(square, variant) for square in squares], np.float16))
        parts.append(np.load(path))
    return np.concatenate(parts)


def _calibrate(discriminant: Discriminant, features: Floats, targets: Ints) -> tuple[float, float, float]:
    """The α of equation (9) that reads most, then the scale of g(X) and the g(X) of clutter that are likeliest."""
    trials = {}
    for discriminant.trust in (0.1, 0.3, 0.5, 0.7, 0.85):
        _, shortlists, distances = map(np.array, zip(*map(discriminant.match, features), strict=True))
        trials[discriminant.trust] = shortlists == targets[:, None], distances
    trust = max(trials, key=lambda key: trials[key][0][np.arange(len(targets)), trials[key][1].argmin(axis=1)].sum())
    right, distances = trials[trust]
    return trust, *calibrate(distances, right, np.geomspace(0.02, 0.6, 20))

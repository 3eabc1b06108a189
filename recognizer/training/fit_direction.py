"""Fit the dictionary of Izui's engines: each shape's mean pattern, the tree, and each engine's calibration."""

import numpy as np
from tqdm import tqdm

from recognizer.alphabet.classes import SHAPES
from recognizer.dictionaries.tables import Tables, text_table
from recognizer.papers.deform.classifier import DEFORMATIONS, USUAL_SAY, DeformingClassifier, weighed
from recognizer.papers.deform.template import mean_planes
from recognizer.papers.direction.classifier import DirectionClassifier
from recognizer.papers.direction.features import coarse_features, direction_features
from recognizer.papers.direction.tree import TREE_FEATURES, grow_tree, unit
from recognizer.support.arrays import Floats, Ints, Mask
from recognizer.training.calibration import calibrate
from recognizer.training.canonical import canonical_basis
from recognizer.training.squares import CLUTTER, Squares

_ENGINES = ("direction", "direction-tree", *DEFORMATIONS)
_MOST_HELD_OUT, _RIVALS = 500, 20
_KEPT = 160  # canonical features
_UNCALIBRATED = (100, 0.5)
_SHARPNESSES = np.geomspace(5, 600, 24)
_SAYS, _FEWEST_FOR_A_SAY = (0, 0.15, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5), 50


def fit_direction(corpus: Squares, held_out: Squares, most_samples: int | None) -> Tables:
    """The dictionary's tables, with the shapes in the tree's order.

    With no `most_samples` the corpus is real, and gives the templates. Synthetic ones are no better than the forms.
    """
    labels, present, classes = corpus.labels, corpus.shapes(), []
    for label in tqdm(present, "measuring", unit="class", disable=None):
        squares = corpus.squares(np.flatnonzero(labels == label)[:most_samples])
        classes.append(np.array([direction_features(square) for square in squares], np.float32))
    means = np.array([samples.mean(axis=0) for samples in classes])
    basis, spreads = canonical_basis(classes, means, min(_KEPT, len(means) - 1))
    basis, centred = basis / np.sqrt(spreads), means - means.mean(axis=0)
    patterns = unit(centred @ basis)
    order, forks = grow_tree(patterns[:, :TREE_FEATURES])
    tables = {
        "shapes": text_table("".join(SHAPES[label] for label in present[order])),
        "centre": means.mean(axis=0),
        "basis": basis,
        "means": patterns[order].astype(np.float16),
        "coarse": unit(coarse_features(centred))[order].astype(np.float16),
        "forks": forks,
        "engines": text_table(" ".join(_ENGINES)),
        "calibrations": np.array([_UNCALIBRATED] * len(_ENGINES), np.float32),
    }
    if most_samples is None:
        tables["templates"] = np.array(
            [mean_planes(corpus.squares(np.flatnonzero(labels == n))) for n in present[order]]
        )
    return calibrated(tables, held_out)


def calibrated(tables: Tables, held_out: Squares) -> Tables:
    """A dictionary's tables, with each engine's calibration and the say of its deformed templates."""
    first = DirectionClassifier(tables)
    labels = np.array([SHAPES.index(shape) for shape in first.shapes])
    known = np.flatnonzero(np.isin(held_out.labels, [*labels, CLUTTER]))
    known = known[:: len(known) // _MOST_HELD_OUT + 1]
    squares, truths = held_out.squares(known), held_out.labels[known, None]
    calibrations = np.array([_UNCALIBRATED] * len(_ENGINES), np.float32)
    says = np.array([USUAL_SAY * (name in DEFORMATIONS) for name in _ENGINES], np.float32)
    for number, name in enumerate(tqdm(_ENGINES if len(known) else [], "calibrating", disable=None)):
        classifier: DirectionClassifier | DeformingClassifier
        classifier = DirectionClassifier(tables, by_tree=True) if name == "direction-tree" else first
        classifier = DeformingClassifier(name, first) if name in DEFORMATIONS else classifier
        matches = [_best(*classifier.match(square)[1:]) for square in squares]
        candidates, similarities, *bent = map(np.array, zip(*matches, strict=True))
        right = (labels[candidates] == truths) & (similarities > -1)
        if bent:
            says[number] = _best_say(similarities, bent[0], right)
            similarities = weighed(similarities, bent[0], says[number])
        sharpness, clutter = calibrate(-similarities, right, _SHARPNESSES)
        calibrations[number] = sharpness, -clutter
    return tables | {"calibrations": calibrations, "says": says}


def _best_say(similarities: Floats, bent: Floats, right: Mask) -> float:
    """The say under which the right candidates are likeliest."""
    listed = right.any(axis=1)
    if listed.sum() < _FEWEST_FOR_A_SAY:
        return USUAL_SAY

    def surprise(say: float) -> float:
        log_odds = _SHARPNESSES[:, None, None] * weighed(similarities[listed], bent[listed], say)
        return float((np.logaddexp.reduce(log_odds, axis=2) - log_odds[:, right[listed]]).mean(axis=1).min())

    return min(_SAYS, key=surprise)


def _best(candidates: Ints, *stages: Floats) -> tuple[Floats, ...]:
    """The same number for every sample, by the first stage's similarities."""
    best = np.argsort(-stages[0])[:_RIVALS]
    missing = (0, _RIVALS - len(best))
    return np.pad(candidates[best], missing), *(np.pad(each[best], missing, constant_values=-1) for each in stages)

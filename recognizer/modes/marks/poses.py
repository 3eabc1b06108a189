"""Weigh the ways that a graded sheet may lie, by its print and writing, and by its △ and ✓."""

import numpy as np

from recognizer.detect.line import TURNS
from recognizer.modes.marks.sheet import Findings
from recognizer.modes.marks.similarity import Similarity, describe
from recognizer.recognize.page import Page
from recognizer.recognize.poses import weigh_poses
from recognizer.support.arrays import Floats

_BY_CHANCE = 3.0  # nats: what scraps of ink may give some pose, so that writing has to give more
_ODD_MARK = 0.1  # how often a mark is drawn askew; one alone must not turn a sheet
_MOST_MARKS = 12


def weigh_by_writing(page: Page) -> Floats:
    """The evidence for each pose."""
    return np.logaddexp(weigh_poses(page) - _BY_CHANCE, 0)


def weigh_by_marks(found: Findings, similarity: Similarity) -> Floats:
    """Nats to add to each pose, none to the one that suits the marks best. ○ and × suit them all."""
    weights = np.zeros(2 * TURNS)
    for mark in found.marks[:_MOST_MARKS]:
        points = mark.points @ [1, 1j]
        posed = [each * (-1j) ** turns for each in (points, -points.conj()) for turns in range(TURNS)]
        described = np.array([describe(np.column_stack([each.real, each.imag])) for each in posed])
        weights += np.log(similarity.of(described).max(axis=1) + _ODD_MARK)
    return weights - weights.max()

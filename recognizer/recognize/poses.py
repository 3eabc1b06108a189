"""Weigh the eight ways that writing may lie, by how upright and how clear its characters are in each."""

import numpy as np

from recognizer.detect.line import TURNS
from recognizer.recognize import design
from recognizer.recognize.page import Page
from recognizer.support.arrays import Floats

CLEAR = 7.0  # nats: with so much evidence for one pose, the others need not be tried

_PREFERRED = np.log([0.86, 0.04, 0.04, 0.04, 0.014, 0.002, 0.002, 0.002])
_ANY = np.log([0.24] * TURNS + [0.01] * TURNS)
_LINES = 3  # enough to weigh by
_UPRIGHT_ODDS = np.log(13)  # in the recogniser's training
_UPRIGHT_SAY, _CLARITY_SAY, _MOST = 0.6, 0.5, 4.0  # and nats for one character


def log_priors(orientation: str) -> Floats:
    """How likely each pose is before anything is seen."""
    return _ANY if orientation == "any" else _PREFERRED


def shares_of(weights: Floats) -> Floats:
    """Probabilities from log weights."""
    return np.exp(weights - np.logaddexp.reduce(weights))


def evidence_for(page: Page, pose: int) -> float:
    """In nats. Ink that is no writing has none, or less."""
    total = 0.0
    for number in range(min(len(page.lines), _LINES)):
        found = page.look(number, pose).glimpse
        poses, best = (
            found.outputs[:, design.POSE],
            np.exp(np.partition(found.classes[:, :-1], -2)[:, -2:]).sum(axis=1).clip(1e-3, 0.995),
        )
        upright = poses[:, 0] - np.logaddexp.reduce(poses[:, 1:], axis=1) - _UPRIGHT_ODDS
        total += found.chances**2 @ (_UPRIGHT_SAY * upright + _CLARITY_SAY * (np.log(best / (1 - best)) - 1)).clip(
            -_MOST, _MOST
        )
    return total


def weigh_poses(page: Page, *, every_turn: bool = False) -> Floats:
    """The evidence for each pose. Once one or its reverse is clear, the rest are not tried, but for `every_turn`."""
    evidence = np.full(2 * TURNS, np.nan)
    for pair in np.reshape([0, 2, 1, 3, *range(TURNS, 2 * TURNS)], (-1, 2)).tolist():
        evidence[pair] = [evidence_for(page, pose) for pose in pair]
        if np.nanmax(evidence) > CLEAR and (pair[0] or not every_turn):
            break
    return np.nan_to_num(evidence, nan=0.0)

"""Weigh the line model's evidence against an engine's, for one character. Costs are in nats."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from recognizer.engines.look_alikes import first_alike
from recognizer.recognize.line_model.evidence import Frames
from recognizer.support.arrays import Floats, Mask

NAME = "line-model"  # the engine of a character on which it overruled ours


class Trust(NamedTuple):
    """The least evidence that each case is given, where the model's own reading has 1."""

    misread: float = 3e-5  # another class, where it reads one character
    misread_kana: float = 0.2
    miscounted: float = 1e-5  # any class, where it reads none or several; for each character size of ink
    unknown: float = 1.0  # no class at all, since it has no reject
    # Two readers often misread alike. These multiples of the engine's doubt stay in the confidence regardless.
    doubt_kept: float = 0.3
    kana_doubt_kept: float = 1.5  # its agreeing on a kana proves nothing
    proposal: float = 0.007  # of the engine's "no class", which any class may claim if the model reads it


TRUST = Trust()


class Weighed(NamedTuple):
    costs: Floats
    unknown: float
    nothing: float  # what is added to the cost of there being no writing
    overruled: bool


def weigh(costs: Floats, unknown: float, frames: Frames, length: float, classes: str) -> Weighed:
    """An engine's costs of each class and of none, for ink of `length` character sizes that lies under `frames`."""
    (one, evidence), is_kana, groups = frames.saying_one(), _is_kana(classes), first_alike(classes)
    least = TRUST.misread * one + _miscounted(length)
    own = np.where(np.isfinite(costs), np.minimum(costs, unknown - np.log(TRUST.proposal)), np.inf)
    fused = own - np.log(evidence + least + TRUST.misread_kana * one * is_kana)
    best = int(fused.argmin())
    kept = TRUST.kana_doubt_kept if is_kana[best] else TRUST.doubt_kept
    doubt = kept * evidence[best] * np.exp(-costs[groups != groups[best]].astype(float)).sum()
    doubt += np.exp(-unknown) * (TRUST.unknown * one + least)
    nothing = -float(np.log(frames.blank.prod() + least))
    return Weighed(fused, -float(np.log(doubt + 1e-300)), nothing, groups[best] != groups[costs.argmin()])


def _miscounted(length: float) -> float:
    """It falls with the ink, or a line that the model cannot read would be cheapest in the fewest characters."""
    return TRUST.miscounted ** max(length, 0.5)


@lru_cache(maxsize=2)
def _is_kana(classes: str) -> Mask:
    return np.array(["ぁ" <= char <= "ヶ" for char in classes])

"""What every engine offers."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from recognizer._arrays import Floats, Ints, Levels, Mask

SHORTLIST = 20


@dataclass(frozen=True)
class Scores:
    """Calibrated probabilities in the order of KANA, and the first stage's candidates as indices into it.

    What the probabilities lack of 1 is the probability that the glyph is no kana at all.
    """

    probabilities: Floats
    shortlist: Ints


class Engine(Protocol):
    """A classifier of one character at a time."""

    name: str

    def score(self, glyph: Levels) -> Scores:
        """Judge the 16-level ink of one character, cropped to its box."""

    def skeleton(self, glyph: Levels) -> Mask:
        """The thinned character as this engine sees it, marked as by `_skeleton.skeleton`."""


def two_stage_scores(first: Floats, shortlist: Ints, final: Floats, rejection: float) -> Scores:
    """Scores from log odds: `first` for every class, `final` for the shortlist, `rejection` for "no kana"."""
    odds = np.exp(np.append(final, rejection) - max(final.max(), rejection))
    # The rest keep the first stage's order, so that a narrow character set still has a best guess.
    probabilities = 1e-12 * np.exp((first - first.max()).astype(np.float64).clip(-200))
    probabilities[shortlist] += odds[:-1] / odds.sum()
    return Scores(probabilities / max(1.0, probabilities.sum()), shortlist)

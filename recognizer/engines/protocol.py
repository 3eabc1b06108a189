"""What every engine offers."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from recognizer.support.arrays import Floats, Ints, Levels, Mask
from recognizer.support.kernels import kernel

SHORTLIST = 20
CLUTTER_ODDS = 380.0  # how much more often clutter is expected than any one kanji
_OUTSIDE = 25.0  # nats


@dataclass(frozen=True)
class Scores:
    """Calibrated probabilities of the engine's classes, its first stage's candidates as indices, and who answered.

    What the probabilities lack of 1 is the probability that the glyph is none of the classes. `recalled` is how
    far the answer comes from a lesson, from 0 to 1.
    """

    probabilities: Floats
    shortlist: Ints | None
    engine: str
    recalled: float = 0.0

    @property
    def candidates(self) -> Ints:
        """The shortlist; or from an engine of one stage, which has none, as many of the likeliest."""
        return np.argsort(-self.probabilities)[:SHORTLIST] if self.shortlist is None else self.shortlist


class Engine(Protocol):
    """A classifier of one character at a time."""

    classes: str  # the 142 kana first

    def score(self, glyph: Levels) -> Scores:
        """Judge the 16-level ink of one character, cropped to its box."""

    def skeleton(self, glyph: Levels) -> Mask:
        """The thinned character as this engine sees it, marked as by `skeleton.skeleton`."""


class Wrapper:
    """An engine that stands before another, and passes on whatever it does not change."""

    def __init__(self, engine: Engine) -> None:
        self._engine, self.classes = engine, engine.classes

    def skeleton(self, glyph: Levels) -> Mask:
        return self._engine.skeleton(glyph)


class ShapeClassifier(Protocol):
    """The heart of a large engine. `shares` is how often it expects each of its shapes, and last clutter."""

    shapes: str
    shares: Floats

    def log_odds(self, square: Levels) -> Floats:
        """Of each shape, and last of clutter."""


def two_stage_scores(engine: str, first: Floats, shortlist: Ints, final: Floats, rejection: float) -> Scores:
    """Scores from log odds: `first` for every class, `final` for the shortlist, `rejection` for "no kana"."""
    return Scores(_two_stage_probabilities(first, shortlist, final, rejection), shortlist, engine)


@kernel
def _two_stage_probabilities(first: Floats, shortlist: Ints, final: Floats, rejection: float) -> Floats:
    # The rest keep the first stage's order, so that a narrow character set still has a best guess.
    probabilities, best, top = np.empty(len(first)), first[0], rejection
    for score in first:  # .max() would take longer to compile than all the rest
        best = max(best, score)
    for score in final:
        top = max(top, score)
    for k in range(len(first)):
        probabilities[k] = 1e-12 * np.exp(max(float(first[k] - best), -200.0))
    total, whole = np.exp(rejection - top), 0.0
    for score in final:
        total += np.exp(score - top)
    for place in range(len(shortlist)):
        probabilities[shortlist[place]] += np.exp(final[place] - top) / total
    for probability in probabilities:
        whole += probability
    for k in range(len(first)):
        probabilities[k] /= max(1.0, whole)
    return probabilities


def even_shares(shapes: str) -> Floats:
    """For a ShapeClassifier that favours no shape, and whose odds of clutter are calibrated as they stand."""
    return np.append(np.ones(len(shapes)), CLUTTER_ODDS)


def shortlist_log_odds(rough: Floats, shortlist: Ints, final: Floats, clutter: float) -> Floats:
    """For a ShapeClassifier of two stages. Shapes off the shortlist trail it, in the order of their `rough` scores."""
    log_odds = np.append(final.min() - _OUTSIDE + rough - rough.max(), clutter)
    log_odds[shortlist] = final
    return log_odds

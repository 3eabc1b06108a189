"""Several engines as one. Their probabilities are averaged, so that where they disagree none is sure."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from recognizer.alphabet.classes import shape_of
from recognizer.engines.protocol import Engine, Scores, Wrapper
from recognizer.support.arrays import Ints, Levels

_SURE, _HOPELESS = 0.985, 0.1  # for the best shape; under the second, no mean would be accepted
_KANA_LIKE = 0.05  # with less than this for all kana, it does not matter which


@dataclass(frozen=True)
class Member:
    """Unless it `knows_others`, it has seen neither ヴ nor what is no kana."""

    engine: Engine
    say: float
    knows_others: bool = True


class Panel(Wrapper):
    """For kana mode. The first member answers what it is sure of, and all are asked about the rest."""

    def __init__(self, members: Sequence[Member]) -> None:
        super().__init__(members[0].engine)
        self.engines = [member.engine for member in members]
        self._shapes = shape_numbers(self.classes)
        is_other = np.array([*(char == "ヴ" for char in self.classes), True])
        say = np.array([member.say * (member.knows_others | ~is_other) for member in members])
        self._say = say / say.sum(axis=0)

    def score(self, glyph: Levels) -> Scores:
        first = self._engine.score(glyph)
        if not _HOPELESS < np.bincount(self._shapes, first.probabilities).max() < _SURE:
            return first
        opinions = [first, *(engine.score(glyph) for engine in self.engines[1:])]
        table = np.empty(self._say.shape)
        table[:, :-1] = [opinion.probabilities for opinion in opinions]
        table[:, -1] = np.abs(1 - table[:, :-1].sum(axis=1))
        odds = (self._say * table).sum(axis=0)
        return Scores(odds[:-1] / odds.sum(), None, opinions[-1].engine)


class KanaOpinion(Wrapper):
    """For the other modes. `engine` says whether a glyph is a kana, and `kana` has a say in which."""

    def __init__(self, engine: Engine, kana: Engine) -> None:
        super().__init__(engine)
        self.engines, self._kana = [engine, kana], kana
        self._asked = np.array([n for n, char in enumerate(kana.classes) if char != "ー"])  # that is 一 and - too
        self._places = np.array([self.classes.index(kana.classes[n]) for n in self._asked])

    def score(self, glyph: Levels) -> Scores:
        scores = self._engine.score(glyph)
        own = scores.probabilities[self._places]
        if (mass := own.sum()) < _KANA_LIKE:
            return scores
        odds = own + self._kana.score(glyph).probabilities[self._asked]  # each counts as far as it sees a kana
        probabilities = scores.probabilities.copy()
        probabilities[self._places] = odds * (mass / odds.sum())
        return replace(scores, probabilities=probabilities)


def shape_numbers(classes: str) -> Ints:
    return np.unique([*map(shape_of, classes)], return_inverse=True)[1]

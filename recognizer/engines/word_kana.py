"""The small kana and ー, for engines that do not know them or cannot be sure of them."""

from dataclasses import replace

import numpy as np

from recognizer.alphabet.classes import shape_of
from recognizer.alphabet.kana import KANA, WORD_KANA
from recognizer.engines.protocol import Engine, Scores, Wrapper
from recognizer.engines.shape_engine import expected_frequencies
from recognizer.support.arrays import FULL_INK, Levels, Mask

_FLAT, _CURVED = 0.2, 0.3  # height over width: below the first a stroke is surely ー, and above the second it is not
_SOLID = 0.5  # of its box: only one bold stroke fills so much
_BAR = WORD_KANA.index("ー")


class WordKana:
    """A small kana takes a share of its large form, and a flat stroke is ー. Nothing is ever ヴ."""

    classes = WORD_KANA

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._sources = np.array([KANA.find(char if char in KANA else shape_of(char)) for char in WORD_KANA])
        expected = expected_frequencies(WORD_KANA) * (self._sources >= 0)
        self._shares = expected / np.bincount(self._sources.clip(0), expected)[self._sources]

    def score(self, glyph: Levels) -> Scores:
        scores = self._engine.score(glyph)
        probabilities = scores.probabilities[self._sources] * self._shares
        if (bar := _flatness(glyph)) > 0:
            probabilities[_BAR] = bar * (1 - probabilities.sum())  # a flat へ stays one
        return Scores(probabilities, scores.shortlist, scores.engine)

    def skeleton(self, glyph: Levels) -> Mask:
        return self._engine.skeleton(glyph)


class BoldBars(Wrapper):
    """A network sees a glyph stretched towards a square, where a marker's ー is a blot. Its proportions tell."""

    def score(self, glyph: Levels) -> Scores:
        scores = self._engine.score(glyph)
        if (bar := _flatness(glyph)) <= 0 or glyph.mean() < _SOLID * FULL_INK:
            return scores
        probabilities = scores.probabilities.copy()
        probabilities[_BAR] += bar * (1 - probabilities.sum())
        return replace(scores, probabilities=probabilities)


def _flatness(glyph: Levels) -> float:
    return min((_CURVED - len(glyph) / glyph.shape[1]) / (_CURVED - _FLAT), 1.0)

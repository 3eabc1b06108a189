"""`auto`: the network, and in kana mode the 4 kB dictionary before it."""

import logging
from pathlib import Path

import numpy as np

from recognizer.alphabet.classes import shape_of
from recognizer.engines.large import LargeEngine
from recognizer.engines.network.adapted import AdaptedNetwork
from recognizer.engines.network.dictionary import TEXT_NETWORK
from recognizer.engines.network.forward import load_network
from recognizer.engines.protocol import Engine, Scores
from recognizer.engines.structural.engine import StructuralEngine
from recognizer.engines.taught import Taught
from recognizer.engines.word_kana import WordKana
from recognizer.support.arrays import Levels, Mask

_log = logging.getLogger(__name__)

_SURE, _SURELY_NO_KANA = 0.99, 1e-4
_FIRST_OPINION = 0.4  # its weight in the geometric mean of the two
_LEAST = 0.01  # however sure it is, `structural` can only tip the network's choice
_RIVAL = 2.7  # in a stranger's hand, the runner-up is right more often than on synthetic faults


def auto_engine(dictionaries: Path | None, kana_only: bool, second_opinion: bool, taught: list[Taught]) -> Engine:
    """The best engine for a mode."""
    has_network = dictionaries is None or (dictionaries / TEXT_NETWORK.format.file_name).exists()
    if kana_only and not (second_opinion and has_network):
        if taught:
            _log.warning("the taught samples are not in use: they need the second opinion of the network")
        return WordKana(StructuralEngine(dictionaries))
    network = load_network(dictionaries)
    if taught:  # `structural` knows nothing of these, so its being sure would prove nothing
        chars = "".join(sample.char for sample in taught)
        return LargeEngine("network", AdaptedNetwork(network, taught), kana_only=kana_only, taught=chars)
    large = LargeEngine("network", network, kana_only=kana_only)
    return SecondOpinion(WordKana(StructuralEngine(dictionaries)), large) if kana_only else large


class SecondOpinion:
    """The first engine answers what it is sure of. For the rest, the second has most of the say."""

    def __init__(self, first: Engine, second: Engine) -> None:
        self._first, self.second = first, second
        self.classes = first.classes
        self._shapes = np.unique([*map(shape_of, self.classes)], return_inverse=True)[1]
        self._known_to_first = np.array([char != "ヴ" for char in self.classes])

    def score(self, glyph: Levels) -> Scores:
        first = self._first.score(glyph)
        total = first.probabilities.sum()
        if total < _SURELY_NO_KANA or np.bincount(self._shapes, first.probabilities).max() > _SURE:
            return first
        second = self.second.score(glyph)
        shared = second.probabilities * self._known_to_first
        odds = (first.probabilities + _LEAST) ** _FIRST_OPINION * shared ** (1 - _FIRST_OPINION)
        shapes = np.bincount(self._shapes, odds) + 1e-300
        rival, best = np.argsort(shapes)[-2:]
        odds[self._shapes == rival] *= min(_RIVAL, np.sqrt(shapes[best] / shapes[rival]))
        # The first has never seen a digit or ヴ, so it may speak against its own classes but not for them.
        odds *= shared.sum() * (min(total, 1.0) + _SURELY_NO_KANA) ** _FIRST_OPINION / (odds.sum() + 1e-300)
        odds += second.probabilities - shared
        no_kana = max(0.0, 1 - second.probabilities.sum())
        return Scores(odds / (odds.sum() + no_kana), second.shortlist, second.engine, second.stranger)

    def skeleton(self, glyph: Levels) -> Mask:
        return self._first.skeleton(glyph)

"""Words as they are spelt in kana. A card is as often a name or a drill as a word, so they can only tip a doubt."""

import zlib
from dataclasses import replace
from functools import cache

import numpy as np

from recognizer.alphabet.kana import WORD_KANA, fold_twins
from recognizer.dictionaries.container import Format, Payload
from recognizer.dictionaries.tables import BYTE_CHANCES, unpack_arrays
from recognizer.recognize.lattice import Cell
from recognizer.support.arrays import Floats

VOCABULARY_FORMAT = Format("text-kana-words.ymd", kind=13, version=1)
LENGTHS = range(2, 9)

_MOST_ODDS = 10.0  # for a word: what is clearly written otherwise stays as it is
_SCRIPTS = 2
_CANDIDATES, _LEAST, _SPELLINGS = 3, 0.005, 48  # for each character, the least share of one, and for a line


def key_of(word: str) -> int:
    return zlib.crc32(fold_twins(word).encode())


class Vocabulary:
    """Sorted keys, and for each the cost of its word's share among all words."""

    def __init__(self, payload: Payload) -> None:
        tables = unpack_arrays(payload)
        self._keys, self._costs = tables["keys"], tables["costs"]
        if not 0 < len(self._keys) == len(self._costs):
            raise ValueError("the keys and the costs do not pair up")

    def odds(self, spellings: list[str]) -> Floats:
        """How much likelier each is than in a drill, if half of all lines are words. They are of one length."""
        wanted = np.array([key_of(spelling) for spelling in spellings], self._keys.dtype)
        places = self._keys[:-1].searchsorted(wanted)
        shares = (self._keys[places] == wanted) * BYTE_CHANCES[self._costs[places]]
        drills = len(LENGTHS) * _SCRIPTS * (len(WORD_KANA) / _SCRIPTS) ** len(spellings[0])
        return np.minimum(1 + shares * drills, _MOST_ODDS)

    def weighed(self, line: list[Cell], classes: str) -> list[Cell]:
        """A line with each cell's probability shared anew. The doubt that it is a kana, or rightly cut, stays."""
        masses = [float(cell.probabilities.sum()) for cell in line]
        if len(line) not in LENGTHS or min(masses) <= 0:
            return line
        spellings = _likeliest([cell.probabilities / mass for cell, mass in zip(line, masses, strict=True)])
        odds = self.odds(["".join(classes[index] for index in spelling) for _, spelling in spellings])
        gains = (odds - 1) * [share for share, _ in spellings]
        if not gains.any():
            return line
        places = np.array([spelling for _, spelling in spellings]).T
        extras = (mass * np.bincount(own, gains, len(classes)) for mass, own in zip(masses, places, strict=True))
        return [
            replace(cell, probabilities=(cell.probabilities + extra) / (1 + gains.sum()))
            for cell, extra in zip(line, extras, strict=True)
        ]


def _likeliest(shares: list[Floats]) -> list[tuple[float, tuple[int, ...]]]:
    """Ways to take one class from each row, with the product of their shares."""
    spellings: list[tuple[float, tuple[int, ...]]] = [(1.0, ())]
    for row in shares:
        best = sorted((row > _LEAST).nonzero()[0].tolist() or [int(row.argmax())], key=row.item)[-_CANDIDATES:]
        longer = ((share * row.item(index), (*spelling, index)) for share, spelling in spellings for index in best)
        spellings = sorted(longer, reverse=True)[:_SPELLINGS]
    return spellings


@cache
def shipped_vocabulary() -> Vocabulary:
    return VOCABULARY_FORMAT.build(Vocabulary)

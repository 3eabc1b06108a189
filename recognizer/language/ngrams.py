"""How likely each character is after the last three, which is enough to know most words."""

from functools import cache

import numpy as np

from recognizer.alphabet.classes import CLASSES
from recognizer.dictionaries.container import Format, Payload
from recognizer.dictionaries.tables import BYTE_CHANCES, table_text, unpack_arrays
from recognizer.language.bigrams import NOTHING, shipped_bigrams
from recognizer.support.arrays import Floats, Ints

NGRAM_FORMAT = Format("text-ngrams.ymd", kind=12, version=1)
LONGEST = 4  # characters

# A history is the last few classes as one number, the latest in its low bits. So a class is one too, as is NOTHING.
_BITS = 16
_LATEST = (1 << _BITS) - 1


def extended(histories: Ints, classes: Ints) -> Ints:
    """Each history after one more class. After NOTHING there is none."""
    kept = (histories + 1) & ((1 << _BITS * (LONGEST - 2)) - 1)
    return np.where(classes == NOTHING, NOTHING, kept << _BITS | classes)


def latest(histories: Ints, back: int = 0) -> Ints:
    """The last class of each history, or that so many before it; or NOTHING."""
    return (((histories + 1) >> _BITS * back) & _LATEST) - 1


class Ngrams:
    """A tree of strings, a level for each length from 2. A key is its parent's place times the classes, plus its own.

    The chance of a character is that the string goes on so, plus what is left times its chance after a shorter one.
    """

    def __init__(self, payload: Payload) -> None:
        tables = unpack_arrays(payload)
        if table_text(tables["classes"]) != CLASSES:
            raise ValueError("they are for another list of classes")
        self._keys = {length: tables[f"keys{length}"] for length in range(2, LONGEST + 1)}
        self._goes_on = {length: tables[f"goes_on{length}"] for length in range(3, LONGEST + 1)}
        self._left = {length: tables[f"left{length}"] for length in range(2, LONGEST)}

    def chances(self, histories: Ints, following: Ints) -> Floats:
        """A row for each history and a column for each following class. Taught symbols in a history are as NOTHING."""
        before = np.array([latest(histories, back) for back in range(LONGEST - 1)])
        before[before >= len(CLASSES)] = NOTHING
        chances = shipped_bigrams().chances(before[0], following)
        for length in range(2, LONGEST):
            places = before[length - 1]
            for level in range(2, length + 1):
                places = self._children(level, places, before[length - level])
            children = self._children(length + 1, places[:, None], following)
            chances *= np.where(places < 0, 1, BYTE_CHANCES[self._left[length][places]])[:, None]
            chances += (children >= 0) * BYTE_CHANCES[self._goes_on[length + 1][children]]
        return chances

    def _children(self, length: int, parents: Ints, classes: Ints) -> Ints:
        keys, wanted = self._keys[length], parents * len(CLASSES) + classes
        places = keys[:-1].searchsorted(wanted.astype(keys.dtype))
        return np.where((keys[places] == wanted) & (classes >= 0), places, NOTHING)


@cache
def shipped_ngrams() -> Ngrams:
    return NGRAM_FORMAT.build(Ngrams)

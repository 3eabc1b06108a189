"""How likely each character is after the last three, which is enough to know most words."""

from functools import cache

import numpy as np

from recognizer.alphabet.classes import CLASSES
from recognizer.decode.bigrams import NOTHING, shipped_bigrams
from recognizer.dictionaries.container import Format, Payload
from recognizer.dictionaries.tables import BYTE_CHANCES, table_text, unpack_arrays
from recognizer.support.arrays import Floats, Ints
from recognizer.support.kernels import kernel

NGRAM_FORMAT = Format("text-ngrams.ymd", kind=12, version=1)
LONGEST = 4  # characters

# A history is the last few classes as one number, the latest in its low bits. So a class is one too, as is NOTHING.
_BITS = 16
_LATEST = (1 << _BITS) - 1
_COUNT = len(CLASSES)
_ByLength = tuple[Ints, ...]


def extended(histories: Ints, classes: Ints) -> Ints:
    """Each history after one more class. After NOTHING there is none."""
    kept = (histories + 1) & ((1 << _BITS * (LONGEST - 2)) - 1)
    return np.where(classes == NOTHING, NOTHING, kept << _BITS | classes)


def latest(histories: Ints) -> Ints:
    """The last class of each history, or NOTHING."""
    return ((histories + 1) & _LATEST) - 1


class Ngrams:
    """A tree of strings, a level for each length from 2. A key is its parent's place times the classes, plus its own.

    The chance of a character is that the string goes on so, plus what is left times its chance after a shorter one.
    """

    def __init__(self, payload: Payload) -> None:
        tables = unpack_arrays(payload)
        if table_text(tables["classes"]) != CLASSES:
            raise ValueError("they are for another list of classes")
        self._keys = tuple(tables[f"keys{length}"] for length in range(2, LONGEST + 1))
        self._goes_on = tuple(tables[f"goes_on{length}"] for length in range(3, LONGEST + 1))
        self._left = tuple(tables[f"left{length}"] for length in range(2, LONGEST))

    def chances(self, histories: Ints, following: Ints) -> Floats:
        """A row for each history and a column for each following class. Taught symbols in a history are as NOTHING."""
        previous = latest(histories)
        chances = shipped_bigrams().chances(np.where(previous < len(CLASSES), previous, NOTHING), following)
        return _with_longer(np.ascontiguousarray(chances), histories, following, self._keys, self._goes_on, self._left)


@kernel
def _with_longer(
    chances: Floats, histories: Ints, following: Ints, keys: _ByLength, goes_on: _ByLength, left: _ByLength
) -> Floats:
    """From the chances after one character to those after each longer string that is known."""
    for row, history in enumerate(histories):
        for length in range(2, LONGEST):
            place = _class_in(history, length - 1)
            for level in range(2, length + 1):
                place = _child(keys[level - 2], place, _class_in(history, length - level))
            for column in range(len(following) if place >= 0 else 0):
                child = _child(keys[length - 1], place, following[column])
                chances[row, column] *= BYTE_CHANCES[left[length - 2][place]]
                chances[row, column] += BYTE_CHANCES[goes_on[length - 2][child]] * (child >= 0)
    return chances


@kernel
def _class_in(history: int, back: int) -> int:
    found = (((history + 1) >> _BITS * back) & _LATEST) - 1
    return found if found < _COUNT else NOTHING


@kernel
def _child(keys: Ints, parent: int, char: int) -> int:
    wanted, low, high = parent * _COUNT + char, 0, len(keys) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if keys[middle] < wanted else (low, middle)
    return low if keys[low] == wanted and min(parent, char) >= 0 else NOTHING


@cache
def shipped_ngrams() -> Ngrams:
    return NGRAM_FORMAT.build(Ngrams)

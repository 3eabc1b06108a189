"""How likely each character is after another, from a list of words and their frequencies."""

from functools import cache

import numpy as np

from recognizer.alphabet.classes import CLASSES, DIGITS, FURTHER_KANJI, KANJI, LATIN, PUNCTUATION
from recognizer.dictionaries.container import Format, Payload
from recognizer.dictionaries.tables import table_text, unpack_arrays
from recognizer.support.arrays import Floats, Ints

BIGRAM_FORMAT = Format("text-bigrams.ymd", kind=7, version=1)
NOTHING = -1  # in place of a class: the start of a line, or a taught symbol

# The word list says nothing of what follows a word, so that goes by script. Rows and columns are hiragana,
# katakana, kanji, digits, letters and punctuation, and the last row is for the start of a line.
_NEXT_SCRIPT = np.array(
    [
        [0.47, 0.06, 0.32, 0.02, 0.005, 0.125],
        [0.46, 0.24, 0.16, 0.03, 0.01, 0.10],
        [0.58, 0.03, 0.29, 0.025, 0.005, 0.07],
        [0.03, 0.01, 0.16, 0.66, 0.02, 0.12],
        [0.07, 0.02, 0.04, 0.08, 0.69, 0.10],
        [0.22, 0.10, 0.40, 0.19, 0.04, 0.05],
        [0.27, 0.14, 0.42, 0.10, 0.04, 0.03],
    ]
)
SCRIPTS = 6


def script_of(char: str) -> int:
    """An index into the scripts above."""
    if "ぁ" <= char <= "ん":
        return 0
    if "ァ" <= char <= "ヶ" or char == "ー":
        return 1
    groups = (KANJI + FURTHER_KANJI + "々〇", DIGITS, LATIN, PUNCTUATION)
    return next(script for script, group in enumerate(groups, 2) if char in group)


class Bigrams:
    """P(next | previous) is that the word goes on so, plus that it ends and another starts so."""

    def __init__(self, payload: Payload) -> None:
        tables = unpack_arrays(payload)
        if table_text(tables["classes"]) != CLASSES:
            raise ValueError("they are for another list of classes")
        self._pairs, self._goes_on = tables["pairs"].astype(np.int64), tables["goes_on"].astype(np.float32)
        self._scripts = np.append(tables["scripts"], SCRIPTS)
        self._ends, self._starts = np.append(tables["ends"], 1), np.append(tables["starts"], 1)

    def chances(self, previous: Ints, following: Ints) -> Floats:
        """A row for each previous class and a column for each following one, which may not be NOTHING."""
        wanted = previous[:, None] * len(CLASSES) + following
        places = self._pairs.searchsorted(wanted).clip(0, len(self._pairs) - 1)
        afresh = _NEXT_SCRIPT[self._scripts[previous][:, None], self._scripts[following]] * self._starts[following]
        return (self._pairs[places] == wanted) * np.exp(self._goes_on[places]) + self._ends[previous][:, None] * afresh


@cache
def shipped_bigrams() -> Bigrams:
    return BIGRAM_FORMAT.build(Bigrams)

"""Narrow an engine's probabilities to the characters that may be answered."""

import unicodedata

import numpy as np

from recognizer._arrays import Floats
from recognizer._errors import OptionError
from recognizer._kana import DAKUTEN, HANDAKUTEN, HIRAGANA, KANA, KATAKANA, fold_twins

_NAMED = {"kana": KANA, "hiragana": HIRAGANA, "katakana": KATAKANA}
_SPACING_MARKS = str.maketrans("゛゜", DAKUTEN + HANDAKUTEN)
# How often a character outside the set is expected all the same. At 0, a clear ア would be a sure あ.
_INTRUDER_ODDS = 0.03


class Charset:
    """A set given by name, as a comma list of names, or as its characters."""

    def __init__(self, spec: str) -> None:
        chars = _parse(spec)
        self.allowed = np.array([char in chars for char in KANA])
        self._heirs = [
            (index, heir)
            for index, char in enumerate(KANA)
            for heir, twin in enumerate(KANA)
            if char not in chars and twin in chars and fold_twins(char) == fold_twins(twin)
        ]

    def narrow(self, probabilities: Floats) -> Floats:
        """Probabilities given the set: zero outside it, and low if the character clearly is outside it."""
        inside = probabilities * self.allowed
        for index, heir in self._heirs:
            inside[heir] += probabilities[index]
        outside = probabilities.sum() - inside.sum()
        return inside / (1 - (1 - _INTRUDER_ODDS) * outside)


def _parse(spec: str) -> set[str]:
    typed = unicodedata.normalize("NFKC", spec.translate(_SPACING_MARKS))
    chars: set[str] = set()
    for part in typed.replace(",", " ").replace("、", " ").split():
        members = _NAMED.get(part.lower(), part)
        if not set(members) <= set(KANA):
            strangers = part if part.isascii() else "".join(dict.fromkeys(c for c in part if c not in KANA))
            raise OptionError(
                f"charset: kana mode cannot read {strangers!r}; expected kana, hiragana, katakana, "
                "a comma list of those, or some of the 142 kana"
            )
        chars.update(members)
    if not chars:
        raise OptionError("charset is empty; expected kana, hiragana, katakana or some of the 142 kana")
    return chars

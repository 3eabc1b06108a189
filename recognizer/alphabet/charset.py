"""Narrow an engine's probabilities to the characters that may be answered."""

import difflib
from functools import lru_cache

import numpy as np

from recognizer.alphabet.classes import CLASSES, DIGITS, KANJI, LATIN, look_alikes
from recognizer.alphabet.kana import HIRAGANA, KANA, KATAKANA
from recognizer.alphabet.typed import as_typed
from recognizer.errors import OptionError
from recognizer.support.arrays import Floats

_NAMED = {"kana": KANA, "hiragana": HIRAGANA, "katakana": KATAKANA, "kanji": KANJI, "digits": DIGITS, "latin": LATIN}
# How often a character outside the set is expected all the same. At 0, a clear ア would be a sure あ.
_INTRUDER_ODDS = 0.03


class Charset:
    """Some of an engine's `classes`: by name, as a comma list, or as the characters themselves. None is all.

    If `within` is given, only those that are also in it.
    """

    def __init__(self, spec: str | None, classes: str = KANA, within: str | None = None) -> None:
        chars = set(classes) if spec is None else _parse(spec, classes)
        if within is not None and not (chars := chars.intersection(within)):
            raise OptionError("charset: it has no character that the pattern allows")
        self.classes = classes
        self.allowed = np.array([char in chars for char in classes])
        self.has_kana, self.has_kanji = (not chars.isdisjoint(script) for script in (KANA, KANJI))
        self._is_everything = bool(self.allowed.all())
        mixed = [group for group in look_alikes(classes) if 0 < self.allowed[list(group)].sum() < len(group)]
        self._alike = np.array([index for group in mixed for index in group], int)
        self._groups = np.repeat(np.arange(len(mixed)), [len(group) for group in mixed]).astype(int)

    def allows(self, char: str) -> bool:
        return char in self.classes and bool(self.allowed[self.classes.index(char)])

    def narrow(self, probabilities: Floats) -> Floats:
        """Probabilities given the set: zero outside it, and low if the character clearly is outside it."""
        if self._is_everything:
            return probabilities.copy()
        inside = probabilities * self.allowed
        if len(self._alike):  # among digits, an O is a 0
            own = inside[self._alike] + 1e-300 * self.allowed[self._alike]
            kept, whole = (np.bincount(self._groups, some) for some in (own, probabilities[self._alike]))
            inside[self._alike] += (whole - kept).clip(0)[self._groups] * (own / kept[self._groups])
        outside = probabilities.sum() - inside.sum()
        return inside / (1 - (1 - _INTRUDER_ODDS) * outside)


charset_of = lru_cache(maxsize=8)(Charset)


def _parse(spec: str, classes: str) -> set[str]:
    text_mode = classes.startswith(CLASSES)
    names = ", ".join(_NAMED) if text_mode else "kana, hiragana, katakana"
    typed, chars = as_typed(spec), set[str]()
    for word in typed.replace(",", " ").split():
        parts = word.split("、")
        # 、 parts a list of names, or anything in kana mode. Elsewhere it is one of the characters.
        for part in parts if not text_mode or any(part.lower() in _NAMED for part in parts) else [word]:
            members = _NAMED.get(part.lower(), part)
            if unknown := "".join(dict.fromkeys(char for char in members if char not in classes)):
                mode = "text mode" if text_mode else "kana mode"
                raise OptionError(
                    f"charset: {mode} cannot read {part if part.isascii() else unknown!r}; expected {names}, "
                    "a comma list of those, or characters that the mode knows or has been taught"
                )
            if part.isascii() and part.islower() and part not in _NAMED and (guess := _misspelt(part)):
                raise OptionError(f"charset: did you mean {guess}? To allow these letters, put commas between them")
            chars.update(members)
    if not chars:
        raise OptionError(f"charset is empty; expected {names} or some characters")
    return chars


def _misspelt(word: str) -> str | None:
    return next(iter(difflib.get_close_matches(word, _NAMED, 1, 0.75)), None)

"""How well a box suits each class. This is what tells っ from つ, 。 from O, and half a kanji from a whole one."""

from functools import cache

import numpy as np

from recognizer.alphabet.classes import DIGITS, LATIN, PUNCTUATION, SMALL_KANA, TURNED_IN_COLUMNS
from recognizer.alphabet.forms import shipped_forms
from recognizer.support.arrays import Floats

_KANJI_SIDE = 0.78  # of the square that the forms are drawn in
_KANA_SIZE, _SMALL_KANA_SIZE, _NARROWED, _DIGIT_HEIGHT = 0.92, 0.75, 0.8, 0.95  # by hand, beside print
_SOFT = 0.15  # character sizes, added before a logarithm
_SPREADS = np.array([[0.5], [0.4], [0.3]], np.float32)  # of the three misfits: beyond these, more counts for less
_STOPS = "、。,."
# These have gaps within them as wide as those between characters: in a row, and in a column.
_GAPPED = ("いりけにはほがぱばぽぼげふハバパルリ川八小心州", "二三ニミこごうえテデラ")
_KANA = "".join(map(chr, range(ord("ぁ"), ord("ヶ") + 1)))


def _kinds(vertical: bool) -> tuple[str, ...]:
    """Classes that take their place in a line alike. One that is in none, as most kanji are, is of kind 0."""
    marks = ("1lI!()/", "、,", "。", ".", "・", ":", "ー〜", "-", "一", "「」")
    return "", _GAPPED[vertical], *marks, SMALL_KANA, _KANA, DIGITS, LATIN, PUNCTUATION.replace("々", "")


KINDS = len(_kinds(False))
MISFITS = len(_SPREADS)


class Geometry:
    """The kind of each class; and its usual proportions, extent and distance from the line's middle."""

    def __init__(self, classes: str, vertical: bool) -> None:
        def among(chars: str) -> Floats:
            return np.array([char in chars for char in classes])

        self.kinds = np.argmax([among(chars) for chars in _kinds(vertical)], axis=0)
        boxes = shipped_forms().boxes(classes)
        sides, offsets = (boxes[:, 2:] - boxes[:, :2]) / _KANJI_SIDE, (boxes[:, 1] + boxes[:, 3] - 1) / 2 / _KANJI_SIDE
        sides[among(_KANA)] *= _KANA_SIZE
        sides[among(SMALL_KANA)] *= _SMALL_KANA_SIZE
        sides[among(DIGITS + LATIN + "()/!?"), 0] *= _NARROWED
        sides[among(DIGITS), 1] = _DIGIT_HEIGHT
        offsets[among(_STOPS)] *= _NARROWED
        if vertical:
            sides = np.where(among(TURNED_IN_COLUMNS)[:, None], sides, sides[:, ::-1])
            offsets = np.where(among(SMALL_KANA + _STOPS), -offsets, offsets * among(TURNED_IN_COLUMNS))
        self._usual = _measures(sides[:, 0], sides[:, 1], offsets)

    def misfits(self, length: float, breadth: float, offset: float) -> Floats:
        """A row for each of the three, and a column for each class. Lengths are in character sizes."""
        return np.log(1 + (_measures(*np.array([[length], [breadth], [offset]])) - self._usual) ** 2)


def _measures(lengths: Floats, breadths: Floats, offsets: Floats) -> Floats:
    along, across = np.log(lengths + _SOFT), np.log(breadths + _SOFT)
    return np.array([along - across, np.maximum(along, across), offsets], np.float32) / _SPREADS


geometry_of = cache(Geometry)

"""How well a box suits each class. This is what tells っ from つ, 。 from O, and half a kanji from a whole one."""

import math
from functools import cache

import numpy as np

from recognizer.alphabet.classes import DIGITS, LATIN, PUNCTUATION, SMALL_KANA, STOPS, TURNED_IN_COLUMNS
from recognizer.alphabet.forms import shipped_forms
from recognizer.support.arrays import Floats

_KANJI_SIDE = 0.78  # of the square that the forms are drawn in
_KANA_SIZE, _SMALL_KANA_SIZE, _NARROWED, _DIGIT_HEIGHT = 0.92, 0.75, 0.8, 0.95  # by hand, beside print
_SOFT = 0.15  # character sizes, added before a logarithm
_SHAPE_SPREAD, _EXTENT_SPREAD, _OFFSET_SPREAD = 0.5, 0.4, 0.3  # of a misfit: beyond these, more counts for less
# These have gaps within them as wide as those between characters: in a row, and in a column.
_GAPPED = ("いりけにはほがぱばぽぼげふハバパルリ川八小心州", "二三ニミこごうえテデラ")
_KANA = "".join(map(chr, range(ord("ぁ"), ord("ヶ") + 1)))


def _kinds(vertical: bool) -> tuple[str, ...]:
    """Classes that take their place in a line alike. One that is in none, as most kanji are, is of kind 0."""
    marks = ("1lI!()/", "、,", "。", ".", "・", ":", "ー〜", "-", "一", "「」")
    return "", _GAPPED[vertical], *marks, SMALL_KANA, _KANA, DIGITS, LATIN, PUNCTUATION.replace("々", "")


KINDS, MISFITS = len(_kinds(False)), 3


class Geometry:
    """The kind of each class; and the measures of its usual box."""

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
        offsets[among(STOPS)] *= _NARROWED
        if vertical:
            sides = np.where(among(TURNED_IN_COLUMNS)[:, None], sides, sides[:, ::-1])
            offsets = np.where(among(SMALL_KANA + STOPS), -offsets, offsets * among(TURNED_IN_COLUMNS))
        self.usual = np.array([*map(measures_of, *sides.T.tolist(), offsets.tolist())], np.float32)


def measures_of(length: float, breadth: float, offset: float) -> tuple[float, float, float]:
    """A box's proportions, extent and distance from the line's middle, each in spreads. It is in character sizes."""
    along, across = math.log(length + _SOFT), math.log(breadth + _SOFT)
    return (along - across) / _SHAPE_SPREAD, max(along, across) / _EXTENT_SPREAD, offset / _OFFSET_SPREAD


geometry_of = cache(Geometry)

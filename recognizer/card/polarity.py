"""Chalk on a board is read as ink on paper."""

import cv2
import numpy as np

from recognizer.card.picture import Picture
from recognizer.card.sheet import Sheet, find_sheet
from recognizer.support.arrays import Grey
from recognizer.support.shrink import shrink

_SEARCH_SIDE, _WINDOW = 640, 21  # pixels
_CLEARLY, _CUBES = 2.0, np.arange(256, dtype=np.float32) ** 3
_LEAST_FRAME = 200  # pixels: a smaller picture is more often a crop
_WHOLE_CARD = 0.75  # the share of its sheet that is paper
_SAMPLES = 64  # each way
_CHALK = 1.5  # times as light as its board, at least


def find_dark_on_light(picture: Picture, *, trimmed: bool = False) -> tuple[Picture, Sheet]:
    """The picture, or its negative if the writing is lighter than what it is on; and the sheet in that."""
    sheet = find_sheet(picture, trimmed=trimmed)
    if _may_be_board(sheet, picture) and _is_light_on_dark(picture.grey):
        negative = Picture(255 - picture.grey, picture.scale, may_be_turned=picture.may_be_turned)
        return negative, find_sheet(negative, trimmed=trimmed)
    return picture, sheet


def _may_be_board(sheet: Sheet, picture: Picture) -> bool:
    """Whether there is no card, or one that may only be chalk strokes and what they enclose."""
    if sheet.paper is None:
        return True
    if picture.card:  # or the hand at the end of a followed sleeve would be chalk
        return False
    whole = picture.grey
    if min(whole.shape) < _LEAST_FRAME and (min(sheet.grey.shape) < 2 * _WINDOW or sheet.paper.mean() < _WHOLE_CARD):
        return True
    (paper, lightest), ground = _middle_and_most(sheet.grey), _middle_and_most(whole)[0]
    return lightest > _CHALK * paper and paper < (ground + lightest) / 2


def _middle_and_most(grey: Grey) -> tuple[int, int]:
    some = np.sort(grey[:: 1 + len(grey) // _SAMPLES, :: 1 + grey.shape[1] // _SAMPLES], None, kind="stable")
    return int(some[len(some) // 2]), int(some[-1])


def _is_light_on_dark(grey: Grey) -> bool:
    small = shrink(grey, max(1, round(max(grey.shape) / _SEARCH_SIDE)))
    usual, window = cv2.medianBlur(small, _WINDOW), np.ones((_WINDOW, _WINDOW), np.uint8)
    # A stroke both differs from what is usual around it, which a gap between strokes does not, and is thin.
    light = cv2.min(cv2.subtract(small, usual), cv2.morphologyEx(small, cv2.MORPH_TOPHAT, window))
    dark = cv2.min(cv2.subtract(usual, small), cv2.morphologyEx(small, cv2.MORPH_BLACKHAT, window))
    # The gaps in bold writing are as thin as its strokes. Then a crop's rim says which is the ground.
    rim = np.median(np.concatenate([small[0], small[-1], small[:, 0], small[:, -1]]))
    on_dark = min(grey.shape) < _LEAST_FRAME and rim < small.mean() < (rim + small.max()) / 2
    margin = 1 / _CLEARLY if on_dark else _CLEARLY
    return cv2.sumElems(cv2.LUT(light, _CUBES))[0] > margin * cv2.sumElems(cv2.LUT(dark, _CUBES))[0]

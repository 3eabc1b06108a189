"""Faults of the picture that a person can put right."""

import cv2
import numpy as np

from recognizer.image.components import Components, gaps_between
from recognizer.image.ink import Ink
from recognizer.image.sheet import Sheet
from recognizer.support.arrays import Ints, Levels

DARK_PAPER = 45  # of 255
BURNT_LEVEL, BURNT_SHARE = 252, 0.02  # more of a picture than this, at that level, is glare
_TINY, _SMALL = 11, 20  # a character's size in pixels
_REACH = 1.5  # character sizes: the next character, were it hidden, would lie within this
_HIDING = 0.75  # likewise: a thumb that reaches less far onto the card has no character wholly under it
_TOUCHING = 0.3  # likewise: a voicing mark would lie within this
_UNSATURATED_PAPER = 205
_CROSS = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))
_SOFT_EDGE = 0.065  # the width of a stroke's edge, as a share of the character's size


def disqualifying_fault(sheet: Sheet, ink: Ink, components: Components, size: float, *, single: bool) -> str | None:
    """A reason to distrust even a confident reading: part of the writing may not be in the picture."""
    if size < _TINY * sheet.zoom:
        return "too small"
    if single:
        return None
    if not sheet.alone:
        return "two cards"
    if _is_rim_of_a_patch(sheet, components, size):
        return "unclear"
    # In a tight crop the strokes wall off patches of paper, which are no covers.
    is_tight = sheet.paper is None and max(_margins(sheet, components)) < _TOUCHING * size
    if not is_tight and any(_may_hide_writing(cover, components, size) for cover in sheet.hidden):
        return "covered"
    if _has_glare(sheet, ink, components, size):
        return "glare"
    return "cut off" if _is_cut_off(sheet, components, size) else None


def likely_fault(sheet: Sheet, ink: Ink, glyph: Levels, size: float) -> str | None:
    """What about the picture may explain why `glyph` could not be read."""
    if ink.brightness < DARK_PAPER:
        return "too dark"
    if size < _SMALL * sheet.zoom:
        return "too small"
    return "blurred" if is_blurred(glyph, size) else None


def is_blurred(glyph: Levels, size: float) -> bool:
    """Whether the edges of the strokes are too soft for characters of `size` pixels."""
    return _edge_width(glyph) > min(max(_SOFT_EDGE * size, 4), 7)


def _edge_width(glyph: Levels) -> float:
    """In pixels, from the 85th percentile of the steps across each pixel that has any."""
    padded = cv2.copyMakeBorder(glyph, 1, 1, 1, 1, cv2.BORDER_CONSTANT, value=(0,))
    steps = cv2.morphologyEx(padded, cv2.MORPH_GRADIENT, _CROSS, borderType=cv2.BORDER_REPLICATE)
    counts = np.bincount(steps.ravel())[1:].cumsum()
    return 2 * int(glyph.max()) / (1 + int(counts.searchsorted(0.85 * counts[-1]))) if len(counts) else 0.0


def _may_hide_writing(cover: Ints, components: Components, size: float) -> bool:
    """Whether something lies against the writing, where a line would go on, or where another line would fit."""
    gap = gaps_between(cover[None], components.edges[components.writing]).min()
    if not _TOUCHING * size < gap < _REACH * size:
        return bool(gap <= _TOUCHING * size)
    x, y, width, height = components.box(components.writing)
    for axis, length, breadth in ((0, width, height), (1, height, width)):
        across = cover[1 - axis :: 2] - (y, x)[axis]
        in_line = min(across[1], breadth) - max(across[0], 0) > _TOUCHING * size
        may_run_this_way = length > breadth or breadth < 1.5 * size or length > 1.5 * size
        if may_run_this_way and in_line and np.ptp(cover[axis::2]) > _HIDING * size:
            return True
        if may_run_this_way and np.ptp(across) > size and np.ptp(cover[axis::2]) > min(length, 2 * size):
            return True
    return False


def _is_rim_of_a_patch(sheet: Sheet, components: Components, size: float) -> bool:
    """The inside of a broad smudge is taken for shadow, and its rim then looks like ロ."""
    x, y, width, height = components.box(components.writing)
    if max(width, height) > size or min(width, height) < _TINY:
        return False
    grey, levels = (plane[y : y + height, x : x + width] for plane in (sheet.grey, components.levels))
    middle = np.s_[height // 3 : -height // 3, width // 3 : -width // 3]
    bare = grey[middle][levels[middle] == 0]
    return bool(len(bare) and bare.mean() < grey[levels == levels.max()].mean())


def _has_glare(sheet: Sheet, ink: Ink, components: Components, size: float) -> bool:
    """A burnt-out patch on or beside the writing, on paper that is otherwise far from white."""
    if ink.brightness > _UNSATURATED_PAPER:
        return False
    x, y, width, height = components.box(components.writing)
    reach = round(_REACH * size)
    near = sheet.grey[max(0, y - reach) : y + height + reach, max(0, x - reach) : x + width + reach]
    return bool(
        np.count_nonzero(near >= BURNT_LEVEL) > 0.1 * size**2 and np.median(near[::4, ::4]) < _UNSATURATED_PAPER
    )


def _margins(sheet: Sheet, components: Components) -> tuple[int, ...]:
    x, y, width, height = components.box(components.writing)
    return x, y, sheet.grey.shape[1] - x - width, sheet.grey.shape[0] - y - height


def _is_cut_off(sheet: Sheet, components: Components, size: float) -> bool:
    """Ink runs off the paper, and not because the picture is cropped tight on every side."""
    x, y, width, height = box = components.box(components.writing)
    margins = _margins(sheet, components)
    if sheet.paper is None:
        return min(margins) == 0 and max(margins) > 0.6 * size
    seen = sheet.source_box(box)
    to_frame = min(
        seen.x, seen.y, sheet.source_size[0] - seen.x - seen.width, sheet.source_size[1] - seen.y - seen.height
    )
    if to_frame * max(width, height) < 0.5 * size * max(
        seen.width, seen.height
    ):  # the next character may lie outside the frame
        return True
    window = np.s_[max(0, y - 2) : y + height + 2, max(0, x - 2) : x + width + 2]
    if sheet.paper[window].all():
        return min(margins) == 0
    brink = cv2.erode(sheet.paper[window], np.ones((3, 3), np.uint8)) == 0
    touched = components.labels[window][brink]
    return min(margins) == 0 or bool(touched.any() and np.isin(touched, components.writing).any())

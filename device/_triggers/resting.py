"""What is remembered of the card last answered, to know it again."""

import cv2
import numpy as np

from device._triggers.motion import brightness_level, fine_detail
from recognizer import Box, Reading
from recognizer._analysis import Analysis
from recognizer._arrays import Floats, Levels, Mask

_INK_SIDE = 480  # pixels of the copy on which two cards' ink is compared
_STRONG_INK, _SLACK = 8, 5  # an ink level, and a window in pixels
_OTHER_WORD, _OTHER_HAND = 0.012, 0.2  # shares of the ink: a voicing mark, and the same word written again
_SAME_PLACE = 0.008  # of the frame
_NUDGE = 0.06  # of the frame: how far the writing is followed from one frame to the next
_RECOGNISED = 0.55  # a correlation
_UNLIT, _DIMMED = 28, 0.2  # a grey value, and a fall in log brightness


class RestingCard:
    """Follows an answered card through the frames until it is known to have gone."""

    def __init__(self, reading: Reading, analysis: Analysis, small: Floats) -> None:
        self._reading = reading
        self._ink = _ink_map(analysis)
        self._place = _writing_outline(analysis)
        self._shape = small.shape
        self._writing = _grown(Box(*cv2.boundingRect(np.rint(self._place * small.shape[::-1]).astype(np.int32))), 2)
        self._patch = _cut(fine_detail(small), self._writing)
        self._card, self._around = _card_and_surround(analysis, small.shape)
        self._paper = float(np.median(small[self._card]))
        self._bench = float(np.median(small[self._around])) if self._around.any() else self._paper
        self._lost_from_sight = False

    @property
    def still_in_sight(self) -> bool:
        """Whether its writing has been seen in every frame since."""
        return bool(self._reading.characters) and not self._lost_from_sight

    def is_unlit(self, small: Floats) -> bool:
        """Whether the lamp is off. A bare black mat is as dark, but was so around the card too."""
        if small.shape != self._shape or np.mean(small > brightness_level(_UNLIT)) > 0.01:
            return False
        return not self._around.any() or bool(np.median(small[self._around]) < self._bench - _DIMMED)

    def has_gone(self, small: Floats) -> bool:
        """Watch a frame in which things move. True if the bare bench shows where the card lay."""
        if small.shape != self._shape:
            return True
        if not self._lost_from_sight:
            self._follow(small)
        step = self._paper - self._bench
        if step <= 0:  # a page with no outline leaves nothing to tell it from the bench by
            return False
        return bool(np.mean(np.abs(small[self._card] - np.median(small[self._around])) < 0.4 * step) > 0.85)

    def _follow(self, small: Floats) -> None:
        area = _grown(self._writing, round(_NUDGE * max(small.shape)))
        matches = cv2.matchTemplate(_cut(fine_detail(small), area), self._patch, cv2.TM_CCOEFF_NORMED)
        _, best, _, (x, y) = cv2.minMaxLoc(matches)
        self._writing = self._writing._replace(x=area.x + x, y=area.y + y)
        self._lost_from_sight = best < _RECOGNISED

    def is_replaced_by(self, reading: Reading, analysis: Analysis) -> bool:
        """Whether the card now at rest is another one, and not this one nudged, relit or briefly covered."""
        changed = _share_changed(self._ink, _ink_map(analysis))
        if self.still_in_sight and self._reading.status != "ok":  # better light has brought out more of the same ink
            return False
        if changed > _OTHER_WORD and reading.text != self._reading.text:
            return True
        shift = np.abs(_writing_outline(analysis).mean(axis=0) - self._place.mean(axis=0)).max()
        return bool(self._lost_from_sight and (shift > _SAME_PLACE or changed > _OTHER_HAND))


def _grown(box: Box, margin: int) -> Box:
    x, y = max(0, box.x - margin), max(0, box.y - margin)
    return Box(x, y, box.x + box.width + margin - x, box.y + box.height + margin - y)


def _cut(plane: Floats, box: Box) -> Floats:
    return plane[box.y : box.y + box.height, box.x : box.x + box.width]


def _outline(analysis: Analysis, box: Box) -> Floats:
    """The corners of a box on the sheet, as shares of the frame."""
    return (analysis.sheet.source_outline(box) / analysis.sheet.source_size).clip(0, 0.99)


def _writing_outline(analysis: Analysis) -> Floats:
    blots = analysis.blots
    return _outline(analysis, blots.box(blots.writing) if len(blots.writing) else analysis.sheet.extent)


def _card_and_surround(analysis: Analysis, shape: tuple[int, ...]) -> tuple[Mask, Mask]:
    corners = np.rint(_outline(analysis, analysis.sheet.extent) * shape[::-1]).astype(np.int32)
    card = cv2.fillConvexPoly(np.zeros(shape, np.uint8), corners, (1,))
    near, far = (cv2.dilate(card, np.ones((side, side), np.uint8)) for side in (5, 25))
    return card != 0, far > near


def _ink_map(analysis: Analysis) -> Levels:
    blots = analysis.blots
    levels = np.where(np.isin(blots.labels, blots.writing), blots.levels, 0).astype(np.uint8)
    spread = max(1, round(max(levels.shape) / _INK_SIDE))  # so that shrinking loses no thin stroke
    return cv2.resize(cv2.dilate(levels, np.ones((spread, spread), np.uint8)), (_INK_SIDE, _INK_SIDE))


def _share_changed(before: Levels, now: Levels) -> float:
    """The share of firm ink on either card that has none near it on the other, once the two are aligned."""
    if before.any() and now.any():
        (right, down), _ = cv2.phaseCorrelate(
            *(cv2.GaussianBlur(ink.astype(np.float32), (0, 0), 2) for ink in (now, before))
        )
        now = np.roll(now, (round(down), round(right)), axis=(0, 1))
    firm = np.array([before, now]) >= _STRONG_INK
    near_other = np.array([cv2.dilate(ink, np.ones((_SLACK, _SLACK), np.uint8)) for ink in (now, before)]) != 0
    return float((firm & ~near_other).sum() / max(firm.sum(axis=(1, 2)).max(), 1))

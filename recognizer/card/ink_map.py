"""The writing on a card at a glance: enough to tell that there is some, and to know it again, but not to read it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import cv2
import numpy as np

from recognizer.card.overview import Overview, least_ink
from recognizer.reading import Box
from recognizer.support.arrays import Floats, Mask, square

_RIM = 4  # pixels: ink that reaches this near the edge is a thumb's outline, or belongs to what lies behind
_RULING = 0.6  # of a side: a line this long is printed
_LEAST_COMPONENT, _LEAST_WRITING = 4, 14  # pixels
_FIRM, _TRACE = 0.5, 0.15  # shares of the darkest ink
_MARGIN, _REACH = 6, 10  # pixels of paper kept around the writing, and by which it may be found beyond a map


class Match(NamedTuple):
    """Where one map's writing lies on another: a correlation, and the shift from the first's pixels to the other's."""

    likeness: float
    shift: Floats


@dataclass(frozen=True)
class InkMap:
    """A card straightened at the overview's scale. `ink` is the darkness of the writing alone, in percent."""

    ink: Floats
    to_view: Floats
    box: Box
    amount: int  # pixels of writing
    darkest: float

    @property
    def is_written(self) -> bool:
        return self.amount >= _LEAST_WRITING

    @cached_property
    def centre(self) -> Floats:
        """The middle of the writing, on the overview."""
        return self.centre_after(np.zeros(2), self)

    @cached_property
    def _coarse(self) -> Floats:
        """Blurred, so that it still matches when the card tilts or smears."""
        padded = cv2.copyMakeBorder(self.ink, _REACH, _REACH, _REACH, _REACH, cv2.BORDER_CONSTANT, value=(0,))
        return cv2.GaussianBlur(cv2.pyrDown(padded), (3, 3), 0)

    def centre_after(self, shift: Floats, other: "InkMap") -> Floats:
        """Where on the overview the middle of this writing is, if it was matched on another map."""
        x, y, width, height = self.box
        point = other.to_view @ (x + width / 2 + shift[0], y + height / 2 + shift[1], 1)
        return point[:2] / point[2]

    def find_on(self, other: "InkMap") -> Match:
        left, top = ((side + _REACH - _MARGIN) // 2 for side in self.box[:2])
        wanted = self._coarse[top : top + self.box.height // 2 + _MARGIN, left : left + self.box.width // 2 + _MARGIN]
        if not (self.is_written and other.is_written) or np.less(other._coarse.shape, wanted.shape).any():
            return Match(0.0, np.zeros(2))
        # The dither stops bare paper, which has no variance, from matching by rounding.
        ground = other._coarse.copy()
        ground[::2, ::2] += 0.02 * other.darkest
        likeness = cv2.matchTemplate(ground, wanted, cv2.TM_CCOEFF_NORMED)
        _, best, _, (x, y) = cv2.minMaxLoc(likeness)
        return Match(best, 2 * np.array([x + _crest(likeness[y], x) - left, y + _crest(likeness[:, x], y) - top]))

    def lacking_on(self, other: "InkMap", shift: Floats) -> int:
        """How many pixels of this map's firm ink have none near them on another."""
        back = np.array([[1, 0, -shift[0]], [0, 1, -shift[1]]])
        near = cv2.dilate(cv2.warpAffine(other.ink, back, self.ink.shape[::-1]), square(3))
        return int(np.count_nonzero((self.ink > _FIRM * self.darkest) & (near <= _TRACE * other.darkest)))

    def straightened(self, plane: Floats) -> Floats:
        """A plane of any overview, placed as this map is."""
        return _warped(plane, self.to_view, self.ink.shape[::-1])


def map_ink(view: Overview, corners: Floats, ignored: Mask | None = None) -> InkMap:
    """What is written within some corners, apart from any `ignored` pixels of the overview."""
    sides = np.hypot(*(corners - corners[[1, 2, 3, 0]]).T).clip(4 * _RIM, 2 * max(view.grey.shape))
    width, height = round(float(sides[0] + sides[2]) / 2), round(float(sides[1] + sides[3]) / 2)
    flat = np.array([[0, 0], [width, 0], [width, height], [0, height]], np.float32)
    to_view = cv2.getPerspectiveTransform(flat, np.asarray(corners, np.float32))
    strokes = _warped(view.strokes, to_view, (width, height))
    inked = _without_rulings((strokes > least_ink(strokes[::4, ::4])).view(np.uint8))
    writing = _islands(inked)
    if ignored is not None:
        writing[_warped(ignored, to_view, (width, height)) != 0] = 0
    ink = strokes * cv2.dilate(writing, square(3))
    amount = cv2.countNonZero(writing)
    darkest = float(np.partition(strokes[writing.view(bool)], amount * 9 // 10)[amount * 9 // 10]) if amount else 0.0
    return InkMap(ink, to_view, Box(*cv2.boundingRect(writing)), amount, darkest)


def _warped(plane: Floats, to_view: Floats, size: tuple[int, ...]) -> Floats:
    return cv2.warpPerspective(plane, to_view, size, flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)


def _without_rulings(inked: Mask) -> Mask:
    for axis in (0, 1):
        length = inked.shape[1 - axis]
        if np.count_nonzero(inked.max(axis=axis)) < 0.9 * length:
            continue
        across, along = (
            ((3, 1), (1, round(_RULING * length) | 1)) if axis == 0 else ((1, 3), (round(_RULING * length) | 1, 1))
        )
        filled = cv2.blur(cv2.dilate(inked, np.ones(across, np.uint8)) * np.uint8(255), along[::-1])
        inked = inked * (filled < 215)
    return inked


def _islands(inked: Mask) -> Mask:
    """The components that do not reach the rim."""
    inner = inked[_RIM:-_RIM, _RIM:-_RIM]
    islands = np.zeros_like(inked)
    left, top, width, height = cv2.boundingRect(inner)
    if width:
        _, labels, stats, _ = cv2.connectedComponentsWithStats(inner[top : top + height, left : left + width])
        starts = stats[:, :2] + (left, top)
        kept = (starts > 0).all(axis=1) & (starts + stats[:, 2:4] < inner.shape[::-1]).all(axis=1)
        kept &= stats[:, cv2.CC_STAT_AREA] >= _LEAST_COMPONENT
        kept[0] = False
        islands[_RIM + top :, _RIM + left :][:height, :width] = kept.take(np.asarray(labels, np.int32))
    return islands


def _crest(values: Floats, place: int) -> float:
    """How far beyond the highest sample a parabola through it and its neighbours peaks."""
    if not 0 < place < len(values) - 1:
        return 0.0
    before, here, after = values[place - 1 : place + 2].tolist()
    return 0.5 * (after - before) / max(2 * here - before - after, 1e-6)

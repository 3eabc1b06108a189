"""A card as one frame shows it."""

from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np

from device.camera.frame import Frame
from recognizer.toolkit.arrays import Floats, Grey
from recognizer.toolkit.cards import InkMap, Outline, Overview

_OPEN_SIDE, _NO_OUTLINE = 0.75, 0.5  # what each leaves of a view's quality
_WELL_OUTLINED, _FEW_GAPS = 0.8, 0.04  # an outline's score, and a share of its length
_SMEARED = 0.55  # the edge that is left one way, as a share of the other
_IN_FRAME = 3  # pixels of the overview by which a corner may lie outside it


@dataclass(frozen=True)
class Sighting:
    """`corners` are on the overview. Without an `outline` they are a guess, from where the writing is."""

    frame: Frame
    view: Overview
    corners: Floats
    ink_map: InkMap
    outline: Outline | None = None
    others: tuple[Floats, ...] = ()  # the corners of other cards in the frame

    @property
    def time(self) -> float:
        return self.frame.time

    @property
    def span(self) -> int:
        """The overview's longer side, of which distances are given as shares."""
        return max(self.view.grey.shape)

    @cached_property
    def middle(self) -> Floats:
        return self.corners.mean(axis=0)

    @cached_property
    def is_whole(self) -> bool:
        size = np.array(self.view.grey.shape[::-1])
        inside = (np.abs(self.corners - size / 2) < size / 2 + _IN_FRAME).all(axis=1)
        return bool(inside.sum() >= 3 and (self.outline is None or self.outline.closed.all()))

    @cached_property
    def hidden_share(self) -> float:
        """Of the outline."""
        gaps, rim = (len(self.outline.gaps), len(self.outline.rim)) if self.outline else (0, 1)
        return gaps / max(gaps + rim, 1)

    @property
    def is_plainly_a_card(self) -> bool:
        """Whether the outline alone says so, whatever is written within it."""
        outline = self.outline
        if outline is None or outline.score < _WELL_OUTLINED:
            return False
        return int(outline.closed.sum()) >= 3 if self.ink_map.is_written else self.is_whole and outline.is_distinct

    @property
    def is_in_the_clear(self) -> bool:
        return self.is_whole and self.hidden_share < _FEW_GAPS

    @cached_property
    def brightness(self) -> float:
        """Of the paper, on the overview's scale."""
        points = np.rint(np.vstack([self.middle, (self.corners + self.middle) / 2])).astype(int)
        xs, ys = points.clip(0, np.array(self.view.grey.shape[::-1]) - 1).T
        return float(np.median(self.view.unwritten[ys, xs]))

    @cached_property
    def _edges(self) -> tuple[float, float]:
        """How much edge the writing has across and down, in the frame's own pixels."""
        writing = self.frame.grey[self.writing_window]
        if not self.ink_map.is_written or min(writing.shape) < 8:
            return 0.03, 0.03
        step = max(2, round(self.zoom))
        across, down = cv2.norm(writing[:, step:], writing[:, :-step]), cv2.norm(writing[step:], writing[:-step])
        paper = max(cv2.mean(writing)[0], 1)
        return across / paper, down / paper

    @property
    def sharpness(self) -> float:
        """Smear in either direction lowers it."""
        return self._edges[0] * self._edges[1]

    @property
    def is_smeared(self) -> bool:
        return min(self._edges) < _SMEARED * max(self._edges)

    @cached_property
    def quality(self) -> float:
        """Only to compare the views of one card. It knows nothing of what they read as."""
        if self.outline is None:
            return _NO_OUTLINE * self.sharpness
        return float(self.sharpness * _OPEN_SIDE ** (4 - self.outline.closed.sum()) * (1 - self.hidden_share) ** 2)

    @property
    def zoom(self) -> float:
        """The frame's pixels in one of the overview's."""
        return self.frame.grey.shape[1] / self.view.grey.shape[1]

    @cached_property
    def writing_window(self) -> tuple[slice, slice]:
        x, y, width, height = self.ink_map.box
        box = np.array(
            [[x - 2, y - 2], [x + width + 2, y - 2], [x + width + 2, y + height + 2], [x - 2, y + height + 2]]
        )
        points = self.in_frame(cv2.perspectiveTransform(box[None].astype(float), self.ink_map.to_view)[0]).clip(0)
        (left, top), (right, bottom) = points.min(axis=0).astype(int), points.max(axis=0).astype(int)
        return slice(top, bottom), slice(left, right)

    def contains(self, point: Floats) -> bool:
        return cv2.pointPolygonTest(self.corners.astype(np.float32), point.tolist(), False) >= 0

    def in_frame(self, points: Floats) -> Floats:
        return (points + 0.5) * self.zoom - 0.5

    def again_in(self, frame: Frame) -> "Sighting":
        """In a later frame, in which nothing has moved."""
        return replace(self, frame=frame)

    def without_others(self, grey: Grey) -> Grey:
        """So that the picture of a no-read shows which card it was, and can be taught."""
        if not self.others:
            return grey
        shapes = [np.rint(self.in_frame(corners)).astype(np.int32) for corners in (self.corners, *self.others)]
        covered = cv2.fillPoly(np.zeros_like(grey), shapes[1:], (1,))
        cv2.fillConvexPoly(covered, shapes[0], (0,))
        return np.where(covered, np.uint8(np.percentile(grey[::8, ::8], 20)), grey)

"""What was there before any card: a poster, a keyboard or the pattern of a cloth is not to be answered."""

from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

import cv2
import numpy as np

from device.triggers.following.sighting import Sighting
from recognizer.toolkit.arrays import Floats, Mask, square
from recognizer.toolkit.cards import InkMap, Overview, filled

_RESTS = 3  # remembered beside the first frame, since a resting hand may hide part of any one
_OLD_INK, _TRACE = 0.45, 0.4  # a correlation with what was there before, and a share of a stroke's darkness
_SAME_GROUND, _MOSTLY = 9.0, 0.85  # percent, and a share
_ASIDE = 4  # pixels either side of an edge


class _Snapshot(NamedTuple):
    """`ground` is NaN, and `strokes` 0, where a card lay."""

    ground: Floats
    strokes: Floats


class Backdrop:
    def __init__(self, first: Overview) -> None:
        self._first = _snapshot(first)
        self._rests: deque[_Snapshot] = deque(maxlen=_RESTS)

    def remember(self, view: Overview, cards: Iterable[Floats]) -> None:
        """A scene at rest, but for the cards in it."""
        self._rests.append(snapshot := _snapshot(view))
        for corners in cards:
            _erase(snapshot, corners)

    def forget(self, corners: Floats, *, from_the_start: bool) -> None:
        """What lies here has turned out to be a card."""
        for snapshot in self._snapshots if from_the_start else self._rests:
            _erase(snapshot, corners)

    def holds(self, sighting: Sighting) -> bool:
        """Whether this writing, or failing any this outline, has been here all along."""
        ink_map, outline = sighting.ink_map, sighting.outline
        if ink_map.is_written:
            if any(_correlation(ink_map, each.strokes) > _OLD_INK for each in self._snapshots):
                return True
            # The grain of a plank at the frame's edge passes for other writing each time, and only its outline stays.
            if outline is None or sighting.is_whole or sighting.is_plainly_a_card:
                return False
        if outline is None or not len(outline.rim):
            return not ink_map.is_written
        points, normals = outline.rim[:, :2], _ASIDE * outline.rim[:, 2:]
        inner, outer = _places(points + normals, sighting.view), _places(points - normals, sighting.view)
        now = sighting.view.unwritten[inner] - sighting.view.unwritten[outer]
        slack = np.maximum(_SAME_GROUND / 2, 0.3 * np.abs(now))
        steps = (each.ground[inner] - each.ground[outer] for each in self._snapshots)
        known = [step for step in steps if np.isfinite(step).mean() > 0.5]
        return (not known and not ink_map.is_written) or any(
            np.mean(np.abs(step - now)[np.isfinite(step)] < slack[np.isfinite(step)]) > 0.4 for step in known
        )

    def old_ink(self, view: Overview) -> Mask:
        darkest = self._first.strokes
        for each in self._rests:
            darkest = cv2.max(darkest, each.strokes)
        return (darkest > _TRACE * view.strokes).view(np.uint8)

    def shows_instead_of(self, card: Sighting, view: Overview) -> bool:
        """Whether the bare bench is where a card lay: as it was before, or else as it is all around."""
        inside = filled(card.corners, view.grey.shape)
        around = (cv2.dilate(inside, square(25)) > cv2.dilate(inside, square(9)))[::3, ::3]
        within, now = inside.view(bool)[::3, ::3], view.unwritten[::3, ::3]
        if not within.any() or not around.any():
            return False
        was = card.view.unwritten[::3, ::3]
        if abs(np.median(was[within]) - np.median(was[around])) < _SAME_GROUND:  # then only the writing tells
            strokes = card.ink_map.straightened(view.strokes)[card.ink_map.ink > 0]
            if strokes.size and strokes.mean() > 0.15 * card.ink_map.darkest:
                return False
        for change in (now, *(now - each.ground[::3, ::3] for each in self._snapshots)):
            known = change[around][np.isfinite(change[around])]
            if len(known) and np.mean(np.abs(change[within] - np.median(known)) < 2 * _SAME_GROUND) > _MOSTLY:
                return True
        return False

    @property
    def _snapshots(self) -> list[_Snapshot]:
        return [self._first, *self._rests]


def _snapshot(view: Overview) -> _Snapshot:
    return _Snapshot(view.unwritten.copy(), cv2.dilate(view.strokes, square(3)))


def _erase(snapshot: _Snapshot, corners: Floats) -> None:
    card = cv2.dilate(filled(corners, snapshot.ground.shape), square(7)).view(bool)
    snapshot.ground[card], snapshot.strokes[card] = np.nan, 0


def _correlation(ink_map: InkMap, strokes: Floats) -> float:
    """Darkness alone will not do: in percent, the noise on a dark mat is as strong as pencil."""
    x, y, width, height = ink_map.box
    window = np.s_[max(y - _ASIDE, 0) : y + height + _ASIDE, max(x - _ASIDE, 0) : x + width + _ASIDE]
    now, before = cv2.dilate(ink_map.ink[window], square(3)), ink_map.straightened(strokes)[window]
    if before[now > 0].mean() < _TRACE * now[now > 0].mean():
        return 0.0
    return float(cv2.matchTemplate(np.minimum(before, 2 * ink_map.darkest), now, cv2.TM_CCOEFF_NORMED)[0, 0])


def _places(points: Floats, view: Overview) -> tuple[Floats, Floats]:
    xs, ys = np.rint(points).astype(int).clip(0, np.array(view.grey.shape[::-1]) - 1).T
    return ys, xs

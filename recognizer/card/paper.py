"""Which part of a card is in view: all within its outline, less whatever lies over its edge."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from recognizer.card.outlines import Outline
from recognizer.card.overview import FAINTEST_INK, Overview, least_ink
from recognizer.support.arrays import Floats, Ints, Mask, square

_PROBE = 5  # pixels inside the outline
_SHADOW_EDGE = 17  # pixels: the widest that is bridged
_LEAST_PROBES = 3
_SAMPLED = 5  # pixels apart
_FAINT = 0.3  # of the darkest writing
_PEN = 30.0  # percent: darker than the outline of any thumb that is as light as the card
_DOUBT = 17  # pixels across a side, of which the inner half counts as covered
_EDGE, _DEEP, _BESIDE = 2, 7, 5  # pixels: the edge's own shadow, how far in a thumb comes, and its shadow's reach
_TRACE, _TRACE_OVER_GRAIN = 3.0, 4.0  # the faintest mark: in percent, and in medians of the paper's darkness
_BURNT = 250  # of 255: glare may hide writing
RIM = 5  # pixels across: the cut edge and its shadow are not writing
_MOSTLY_BARE, _LARGEST_THUMB = 0.6, 0.2  # shares of the card


@dataclass(frozen=True)
class Card:
    """Where paper was found, on a small copy of the picture."""

    corners: Floats  # clockwise from the top left
    paper: Mask  # what is in view of it; a hand makes a dent
    surely_on_bench: bool = True  # if not, the dark part may be the same page in a hard shadow
    alone: bool = True  # whether it is the only written card in the picture
    marks: Floats | None = None  # if known, the pixels of `paper` that are not surely bare, as x and y


def card_within(view: Overview, outline: Outline) -> Card:
    """A thumb hides the card's edge and a shadow does not, which is what tells them apart."""
    inside = filled(outline.corners, view.grey.shape)
    gaps = _probes(outline.gaps, inside.shape)
    paper = _level_paper(view.level & inside, _probes(outline.rim, inside.shape), gaps)
    if len(gaps[0]) >= _LEAST_PROBES:
        thumbs, written = _faint_thumbs(view.bare & inside, inside, gaps), (view.strokes > _PEN) & paper
        if 2 * np.count_nonzero(written & thumbs) <= np.count_nonzero(written):  # or a shadow's edge runs through it
            paper[thumbs] = 0
    for shadow in _thumb_shadows(view.strokes, inside, gaps):
        paper[cv2.dilate(filled(shadow, paper.shape), square(_BESIDE)) != 0] = 0
    for side in _doubtful_sides(outline):
        cv2.polylines(paper, [np.rint(side).astype(np.int32)], False, (0,), _DOUBT)
    paper &= inside
    return Card(outline.corners, paper, marks=_marks(view, cv2.erode(paper, square(RIM))))


def _marks(view: Overview, paper: Mask) -> Floats | None:
    """Far fainter than any ink that is read, so that nothing is missed. A pixel by itself is noise."""
    sample = view.strokes[::_SAMPLED, ::_SAMPLED][paper[::_SAMPLED, ::_SAMPLED] != 0]
    if not len(sample):
        return None
    marked: Mask = paper & ((view.strokes > least_ink(sample, _TRACE, _TRACE_OVER_GRAIN)) | (view.grey >= _BURNT))
    return cv2.findNonZero((cv2.boxFilter(marked, -1, (3, 3), normalize=False) * marked > 1).view(np.uint8))


def _doubtful_sides(outline: Outline) -> list[Floats]:
    """On a ground that shows edges well, a side that is mostly unseen may be a finger's, with more card beyond it."""
    sides, may_be_hidden = [], outline.is_distinct and len(outline.gaps)
    for side in (outline.corners[[n, n - 3]] for n in range(4) if may_be_hidden and outline.closed[n]):
        dx, dy = (side[1] - side[0]) / np.hypot(*(side[1] - side[0]))
        unseen, seen = (np.count_nonzero(points[:, 2:] @ (-dy, dx) > 0.9) for points in (outline.gaps, outline.rim))
        sides += [side] * bool(unseen > seen)
    return sides


def filled(corners: Floats, shape: tuple[int, ...]) -> Mask:
    return cv2.fillConvexPoly(np.zeros(shape, np.uint8), np.rint(corners).astype(np.int32), (1,))


def _probes(points: Floats, shape: tuple[int, ...]) -> tuple[Ints, Ints]:
    xs, ys = np.rint(points[:, :2] + _PROBE * points[:, 2:]).astype(int).T
    seen = (xs >= 0) & (xs < shape[1]) & (ys >= 0) & (ys < shape[0])
    return ys[seen], xs[seen]


def _level_paper(level: Mask, rim: tuple[Ints, Ints], gaps: tuple[Ints, Ints]) -> Mask:
    """The largest level ground, any other along which the card's edge shows, and all that they enclose."""
    if len(grounds := _outlines(level)) == 1:
        return _solid(grounds, level.shape)
    count, labels = cv2.connectedComponents(level, connectivity=4)
    along_rim, along_gaps = (np.bincount(labels[points], minlength=count) for points in (rim, gaps))
    kept = (along_rim >= 2 * _LEAST_PROBES) & (along_rim > 2 * along_gaps)
    kept[1 + np.bincount(labels[::3, ::3].ravel(), minlength=count + 1)[1:].argmax() if count > 1 else 0] = True
    foreign = ~kept & (along_gaps >= _LEAST_PROBES)
    kept[0] = foreign[0] = False
    paper: Mask = _pixels_of(kept, labels)
    if kept.sum() > 1:
        paper = cv2.morphologyEx(paper, cv2.MORPH_CLOSE, square(_SHADOW_EDGE))
        paper[cv2.dilate(_pixels_of(foreign, labels), square(7)) != 0] = 0
    return _solid(_outlines(paper), paper.shape)


def _faint_thumbs(bare: Mask, inside: Mask, gaps: tuple[Ints, Ints]) -> Mask:
    """A thumb as light as the card makes no step, but its outline still walls it off from the bare paper."""
    grounds = _outlines(cv2.morphologyEx(bare, cv2.MORPH_OPEN, square(5)))
    largest, area = max(grounds, key=cv2.contourArea, default=None), cv2.countNonZero(inside)
    if largest is None or cv2.contourArea(largest) < _MOSTLY_BARE * area:
        return np.zeros(inside.shape, bool)
    rest = cv2.morphologyEx(cv2.drawContours(inside.copy(), [largest], -1, (0,), cv2.FILLED), cv2.MORPH_OPEN, square(7))
    count, labels, stats, _ = cv2.connectedComponentsWithStats(rest)
    thumbs = np.bincount(labels[gaps], minlength=count) >= _LEAST_PROBES
    thumbs &= stats[:, cv2.CC_STAT_AREA] < _LARGEST_THUMB * area
    thumbs[0] = False
    return _pixels_of(thumbs, labels) != 0


def _thumb_shadows(strokes: Floats, inside: Mask, gaps: tuple[Ints, Ints]) -> Iterator[Floats]:
    """Where it is not walled off, it leaves a broad line that comes in from the card's edge, at a gap or faintly."""
    within = _inset(inside, _EDGE)
    rim = cv2.subtract(within, _inset(within, 2))
    if cv2.minMaxLoc(strokes, rim)[1] <= FAINTEST_INK or not (deep := _inset(inside, _DEEP)).any():
        return
    dark = within & (strokes > least_ink(strokes[deep != 0][::7]))
    near_gaps = np.zeros_like(inside)
    near_gaps[gaps], darkest = 1, cv2.minMaxLoc(strokes, deep)[1]
    near_gaps = cv2.dilate(near_gaps, square(2 * _BESIDE + 1))
    # Rulings are too thin to outlast the blur, and would join the thumb to the writing.
    for line in cv2.findContours(cv2.medianBlur(dark.view(np.uint8), 3), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)[0]:
        xs, ys = line[:, 0].T
        faint = strokes[ys, xs].max() < _FAINT * darkest
        comes_in = (rim[ys, xs] & (near_gaps[ys, xs] | faint)).any() and deep[ys, xs].any()
        if comes_in and max(cv2.boundingRect(line)[2:]) ** 2 < _LARGEST_THUMB * cv2.countNonZero(inside):
            yield cv2.convexHull(line)


def _pixels_of(chosen: Mask, labels: Ints) -> Mask:
    return chosen.take(labels).view(np.uint8)


def _inset(mask: Mask, pixels: int) -> Mask:
    return cv2.erode(mask, square(2 * pixels + 1))


def _outlines(mask: Mask) -> Sequence[Ints]:
    return cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]


def _solid(outlines: Sequence[Ints], shape: tuple[int, ...]) -> Mask:
    return cv2.drawContours(np.zeros(shape, np.uint8), outlines, -1, (1,), cv2.FILLED)

"""Which four-sided shapes in a picture are paper: plain inside, and a ground of their own."""

import cmath
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import cv2
import numpy as np

from recognizer.card.overview import Overview
from recognizer.card.quads import OPEN, find_quads
from recognizer.card.straight_edges import straight_edges
from recognizer.support.arrays import Floats, Ints, Mask
from recognizer.support.kernels import vector_kernel

_CANDIDATES, _CANDIDATES_BY_STEPS, _MOST_CARDS = 40, 12, 6
_LEAST_SHARE = 0.02  # of the picture
_SMALLEST_VIEW, _CORNER = 48, 6  # pixels; a corner may be rounded this far
_GRID, _RIM = 26, 5.0  # samples each way, and pixels left out along each side
_INK = 7.0  # percent: the darkness of a stroke
_OTHER_GROUND, _ASIDE, _PROBES = 3.0, 4.0, 16  # percent between the grounds, measured so many pixels to either side
_OFF_PAPER = 25.0  # percent darker than the inside as a whole
_MOST_STEPS, _MOST_INK = 0.2, 0.45  # shares of the inside
_LEAST_INK = 12.0  # pixels, for a card to count as written on
_LEAST_SCORE, _SURE_SCORE = 0.5, 0.9
_MOSTLY_PLAIN = 0.08  # the share of ink on a page; a patterned cloth has more
_DISTINCT = 0.55  # the share of an outline that must part two grounds


@dataclass(frozen=True)
class Outline:
    """Paper on an overview, clockwise from its top left. Side n starts at corner n, and is in view if `closed`."""

    corners: Floats
    closed: Mask
    score: float
    ink: float  # about how many pixels are darker than the paper
    parting: float  # the share of the outline that parts two grounds, as against being a line drawn on one
    line: float  # percent: the darkness of any such line
    rim: Floats  # points of the outline at which the edge shows, as x, y and the inward normal
    gaps: Floats  # and those at which it does not

    @property
    def is_distinct(self) -> bool:
        return self.parting >= _DISTINCT

    @property
    def is_sure(self) -> bool:
        """Whether it is whole, well outlined and written on."""
        return bool(self.score > _SURE_SCORE and self.ink >= _LEAST_INK and self.closed.all())

    @cached_property
    def area(self) -> float:
        return cv2.contourArea(self.corners)


def shared_area(one: Floats, other: Floats) -> float:
    """Of two convex shapes, given by their corners."""
    return _shared_area(np.ascontiguousarray(one, np.float32), np.ascontiguousarray(other, np.float32))


@vector_kernel
def _shared_area(one: Floats, other: Floats) -> float:
    """Cut the first by each side of the second. OpenCV's way may find nothing when two sides lie on one line."""
    turn = 0.0
    for n in range(len(other)):
        turn += other[n - 1, 0] * other[n, 1] - other[n, 0] * other[n - 1, 1]
    room, count = 2 * (len(one) + len(other)), len(one)
    points, kept = np.empty((room, 2)), np.empty((room, 2))
    for n in range(count):
        points[n, 0], points[n, 1] = one[n, 0], one[n, 1]
    for side in range(len(other)):
        x, y = other[side - 1, 0], other[side - 1, 1]
        dx, dy, found = (other[side, 0] - x) * turn, (other[side, 1] - y) * turn, 0
        for n in range(count):
            last = n - 1 if n else count - 1
            before = dx * (points[last, 1] - y) - dy * (points[last, 0] - x)
            here = dx * (points[n, 1] - y) - dy * (points[n, 0] - x)
            if (before > 0) != (here > 0) and found < room:
                for axis in range(2):
                    kept[found, axis] = (points[n, axis] * before - points[last, axis] * here) / (before - here)
                found += 1
            if here > 0 and found < room:
                kept[found, 0], kept[found, 1], found = points[n, 0], points[n, 1], found + 1
        points, kept, count = kept, points, found
    area = 0.0
    for n in range(count):
        last = n - 1 if n else count - 1
        area += points[last, 0] * points[n, 1] - points[n, 0] * points[last, 1]
    return abs(area) / 2


def top_side(corners: Floats, heading: Floats | tuple[float, float] = (1, 0)) -> int:
    """Which side of a clockwise shape runs most nearly along `heading`."""
    points, way = [complex(*corner) for corner in corners.tolist()], complex(*heading).conjugate()
    return min(range(4), key=lambda n: abs(cmath.phase((points[n - 3] - points[n]) * way)))


def find_outlines(view: Overview, *, steps_only: bool = False) -> list[Outline]:
    """The best first. None overlaps another. `steps_only` is quicker, and misses paper as light as its ground."""
    if min(view.grey.shape) < _SMALLEST_VIEW:
        return []
    edges = straight_edges(view, steps_only=steps_only)
    quads = find_quads(edges, view.grey.shape, _CANDIDATES_BY_STEPS if steps_only else _CANDIDATES)
    corners, closed = quads.corners.astype(np.float32), quads.sides != OPEN
    surveyed = _survey(corners, closed, view.unwritten, view.level, view.strokes)
    area, steps, ink, littered, parting, line, astray = surveyed.T
    scores = quads.fit - 2.5 * steps - littered + 0.15 * parting
    # Size and writing only settle which of two shapes over the same paper is the card.
    ranks = scores + 0.08 * np.log(area + 1) + 0.25 * (ink * area >= _LEAST_INK)
    ranks -= 2 * astray * ~closed.all(axis=1)  # a desk's grain may carry two sides of a whole card on to the frame
    fit = (area > _LEAST_SHARE * view.grey.size) & (steps < _MOST_STEPS) & (ink < _MOST_INK) & (scores > _LEAST_SCORE)
    fit &= closed.all(axis=1) | (parting >= _DISTINCT)
    fit &= (closed.sum(axis=1) >= 3) | (steps < _MOST_STEPS / 4)  # two sides say little: any stripe has them
    cards = np.flatnonzero(fit & closed.all(axis=1) & (scores > _SURE_SCORE) & (ink * area >= _LEAST_INK))
    found = list[Outline]()
    for n in (n for n in np.argsort(-ranks) if fit[n] and len(found) < _MOST_CARDS):
        if len(cards) > 1 and _spans_two(corners[n], corners[cards]):
            continue
        size, inked = cv2.contourArea(corners[n]), float(ink[n] * area[n])
        rivals = [each for each in found if shared_area(each.corners, corners[n]) > 0.25 * min(size, each.area)]
        may_enclose = not rivals or closed[n].sum() >= 3 or inked < _MOSTLY_PLAIN * size
        if may_enclose and all(_is_printed_on(each, corners[n], inked) for each in rivals):
            points = _rim_points(*edges, quads.sides[n], corners[n], *view.grey.shape)
            order, shows = np.arange(4) + (top_side(corners[n]) - 4), points[:, 4] != 0
            measures = float(scores[n]), inked, float(parting[n]), float(line[n])
            outline = Outline(corners[n, order], closed[n, order], *measures, points[shows, :4], points[~shows, :4])
            found = [*(each for each in found if all(each is not rival for rival in rivals)), outline]
    return found


def _spans_two(corners: Floats, cards: Floats) -> bool:
    """Cards side by side share their top and bottom lines, and so outline one more."""
    area = cv2.contourArea(corners)
    sized = ((card, cv2.contourArea(card)) for card in cards)
    parts = [
        (card, size)
        for card, size in sized
        if 0.3 * area < size < 0.6 * area and shared_area(card, corners) > 0.9 * size
    ]
    return any(
        size + other_size < 0.97 * area and shared_area(card, other) < 1
        for (card, size), (other, other_size) in combinations(parts, 2)
    )


def _is_printed_on(inner: Outline, corners: Floats, ink: float) -> bool:
    """Whether a shape is only a frame, a stamp or a label on the larger paper with these corners and this much ink."""
    area = cv2.contourArea(corners)
    if shared_area(inner.corners, corners) < 0.95 * inner.area or inner.area > 0.9 * area:
        return False
    if not inner.is_distinct:
        return ink > inner.ink + 0.6 * cv2.arcLength(inner.corners, True)
    return inner.area < 0.12 * area and ink > 2 * inner.ink + 4 * _LEAST_INK


@vector_kernel
def _rim_points(
    lines: Floats, seen: Ints, origin: int, sides: Ints, corners: Floats, height: int, width: int
) -> Floats:
    """Rows of x, y, the inward normal, and whether the edge shows there."""
    points, count = np.empty((4 * origin, 5), np.float32), 0
    for n in range(4):
        if sides[n] == OPEN:
            continue
        a, b, c = lines[sides[n], 0], lines[sides[n], 1], lines[sides[n], 2]
        start, stop = corners[n, 0] * b - corners[n, 1] * a, corners[n - 3, 0] * b - corners[n - 3, 1] * a
        for place in range(max(int(start) + origin + _CORNER, 3), min(int(stop) + origin - _CORNER, 2 * origin - 3), 2):
            x, y = c * a + (place - origin) * b, c * b - (place - origin) * a
            if 2 < x < width - 3 and 2 < y < height - 3:
                points[count, 0], points[count, 1], points[count, 2], points[count, 3] = x, y, a, b
                points[count, 4], count = seen[sides[n], place + 1] > seen[sides[n], place - 1], count + 1
    return points[:count]


@vector_kernel
def _survey(corners: Floats, closed: Mask, unwritten: Floats, level: Mask, strokes: Floats) -> Floats:
    """A row for each shape: its area in view, the shares of that with steps and with ink, the share of its margin with
    ink, `Outline.parting`, `Outline.line`, and the share of its outline that has a far darker ground on both sides.
    """
    height, width = unwritten.shape
    found, darkness = np.zeros((len(corners), 7)), np.empty(_GRID * _GRID, np.float32)
    for quad in range(len(corners)):
        c = corners[quad]
        wide, tall = np.hypot(c[1, 0] - c[0, 0], c[1, 1] - c[0, 1]), np.hypot(c[3, 0] - c[0, 0], c[3, 1] - c[0, 1])
        if min(wide, tall) < 3 * _RIM:
            continue
        inside = stepped = inked = 0
        ground = 0.0
        for sample in range(_GRID * _GRID):  # a slanted lattice, which rulings cannot fall in step with
            u = (_RIM + (wide - 2 * _RIM) * ((sample * 0.618034) % 1)) / wide
            v = (_RIM + (tall - 2 * _RIM) * sample / (_GRID * _GRID)) / tall
            x = (1 - v) * ((1 - u) * c[0, 0] + u * c[1, 0]) + v * ((1 - u) * c[3, 0] + u * c[2, 0])
            y = (1 - v) * ((1 - u) * c[0, 1] + u * c[1, 1]) + v * ((1 - u) * c[3, 1] + u * c[2, 1])
            if 0 <= x < width - 1 and 0 <= y < height - 1:
                darkness[inside] = strokes[int(y + 0.5), int(x + 0.5)]
                ground += unwritten[int(y + 0.5), int(x + 0.5)]
                inside, stepped = inside + 1, stepped + 1 - int(level[int(y + 0.5), int(x + 0.5)])
        grain, ground = 0.0, ground / max(inside, 1)
        for sample in range(inside):
            grain += min(darkness[sample], _INK) / inside
        for sample in range(inside):
            inked += int(darkness[sample] > max(_INK, 3 * grain))
        probes = parted = littered = astray = 0
        for n in range(4):
            dx, dy = c[n - 3, 0] - c[n, 0], c[n - 3, 1] - c[n, 1]
            a, b = -dy * _ASIDE / max(np.hypot(dx, dy), 1.0), dx * _ASIDE / max(np.hypot(dx, dy), 1.0)
            for probe in range(_PROBES if closed[quad, n] else 0):
                x, y = c[n, 0] + dx * (probe + 0.5) / _PROBES, c[n, 1] + dy * (probe + 0.5) / _PROBES
                if 2 * abs(a) <= x < width - 1 - 2 * abs(a) and 2 * abs(b) <= y < height - 1 - 2 * abs(b):
                    within = unwritten[int(y + b + 0.5), int(x + a + 0.5)]
                    step = within - unwritten[int(y - b + 0.5), int(x - a + 0.5)]
                    astray += int(ground - within > max(_OFF_PAPER, 4 * abs(step)))
                    probes, parted = probes + 1, parted + int(abs(step) > _OTHER_GROUND)
                    littered += int(strokes[int(y + 2 * b + 0.5), int(x + 2 * a + 0.5)] > max(_INK, 3 * grain))
                    darkest = 0.0
                    for outwards in (0.0, 0.25, 0.5, 0.75):
                        darkest = max(darkest, strokes[int(y - outwards * b + 0.5), int(x - outwards * a + 0.5)])
                    found[quad, 5] += darkest
        found[quad, 0] = wide * tall * inside / (_GRID * _GRID)
        found[quad, 1], found[quad, 2] = stepped / max(inside, 1), inked / max(inside, 1)
        found[quad, 3], found[quad, 4] = littered / max(probes, 1), parted / max(probes, 1)
        found[quad, 5], found[quad, 6] = found[quad, 5] / max(probes, 1), astray / max(probes, 1)
    return found

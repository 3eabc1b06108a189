"""Join straight edges into the four-sided shapes that a card makes, whole or running out of the picture."""

from typing import NamedTuple

import numpy as np

from recognizer.card.straight_edges import StraightEdges
from recognizer.support.arrays import Floats, Ints
from recognizer.support.kernels import vector_kernel

OPEN = -1  # in place of a side that lies outside the picture
_SQUARE, _PARALLEL = 0.4, 0.95  # cosines: the most at a corner, and the least between two sides with no corner
_SHORTEST_SIDE, _MOST_OBLONG = 22.0, 6.0  # pixels, and length over breadth
_LEAST_OF_SIDE, _LEAST_OF_ALL = 0.35, 0.62  # the shares of a side, and of the outline, that must show
_BEYOND = (3, 11)  # pixels past a corner: a card's edge ends there, and a ruling's or a shadow's goes on
_OVERSHOOT, _OPEN_SIDE = 0.14, 0.07  # what each costs, as a share of the outline
_MOST = 4000


class Quads(NamedTuple):
    """For each, its lines in clockwise order, the corner at the start of each, and how well they fit, up to 1."""

    sides: Ints
    corners: Floats
    fit: Floats


def find_quads(edges: StraightEdges, shape: tuple[int, ...], most: int) -> Quads:
    """The `most` best fitting. An OPEN side is put square to the others, just beyond all that is in view."""
    spans = _spans(edges.lines, edges.origin, *shape)
    sides, fit, length = _join(edges.lines, edges.seen, edges.origin, spans)
    best = np.argsort(-fit - 0.1 * np.log(length), kind="stable")[:most]
    return Quads(sides[best], _corners(sides[best], edges.lines, edges.origin, spans, *shape), fit[best])


@vector_kernel
def _spans(lines: Floats, origin: int, height: int, width: int) -> Floats:
    """The places at which each line enters and leaves the picture."""
    spans = np.empty((len(lines), 2))
    for n in range(len(lines)):
        a, b, c = lines[n, 0], lines[n, 1], lines[n, 2]
        first, last = 1.0 - origin, origin - 1.0
        for start, step, size in ((c * a, b, width), (c * b, -a, height)):
            if abs(step) > 1e-6:
                one, other = (2 - start) / step, (size - 3 - start) / step
                first, last = max(first, min(one, other)), min(last, max(one, other))
        first = min(first, origin - 1.0)
        spans[n, 0], spans[n, 1] = first + origin, max(first, last) + origin
    return spans


@vector_kernel
def _stretch(seen: Ints, spans: Floats, line: int, start: float, stop: float) -> tuple[float, float]:
    """How much of a line between two places is in the picture, and how much of that shows as an edge."""
    first, last = (
        int(min(max(start, spans[line, 0]), spans[line, 1])),
        int(min(max(stop, spans[line, 0]), spans[line, 1])),
    )
    return float(last - first), float(seen[line, last] - seen[line, first])


@vector_kernel
def _side(seen: Ints, spans: Floats, line: int, start: float, stop: float) -> tuple[float, float, float]:
    """Its length in view, or -1 if it is no side; how much of that shows; and at how many ends it goes on."""
    length, shown = _stretch(seen, spans, line, start, stop)
    if stop - start < _SHORTEST_SIDE or length < _SHORTEST_SIDE / 2 or shown < _LEAST_OF_SIDE * length:
        return -1.0, 0.0, 0.0
    near, far = _BEYOND
    beyond = _stretch(seen, spans, line, start - far, start - near)[1]
    return length, shown, (beyond + _stretch(seen, spans, line, stop + near, stop + far)[1]) / (far - near)


@vector_kernel
def _join(lines: Floats, seen: Ints, origin: int, spans: Floats) -> tuple[Ints, Floats, Floats]:
    """The sides, fit and length in view of every outline. Line number `count` stands for an open side."""
    count = len(lines)
    follows, meets = np.zeros((count + 1, count + 1), np.uint8), np.zeros((count + 1, count + 1, 2))
    for i in range(count):
        a, b, c = lines[i, 0], lines[i, 1], lines[i, 2]
        follows[i, count] = follows[count, i] = 1
        meets[i, count, 0], meets[count, i, 1] = spans[i, 1], spans[i, 0]
        for j in range(count):
            p, q, r = lines[j, 0], lines[j, 1], lines[j, 2]
            turn = a * q - b * p
            if turn > 0 and abs(a * p + b * q) < _SQUARE:
                x, y = (c * q - r * b) / turn, (a * r - p * c) / turn
                follows[i, j], meets[i, j, 0], meets[i, j, 1] = 1, x * b - y * a + origin, x * q - y * p + origin
    follows[count, count] = 1

    sides, fits, lengths, found = np.empty((_MOST, 4), np.int64), np.empty(_MOST), np.empty(_MOST), 0
    ring = np.empty(4, np.int64)
    for i in range(count):  # the first side is the one of lowest number
        for j in range(i + 1, count + 1):
            for k in range(i + 1, count + 1 if follows[i, j] else 0):
                if not follows[j, k] or (j < count and _side(seen, spans, j, meets[i, j, 1], meets[j, k, 0])[0] < 0):
                    continue
                if k < count and lines[i, 0] * lines[k, 0] + lines[i, 1] * lines[k, 1] > -0.75:
                    continue
                for m in range(i + 1, count + 1):
                    if follows[k, m] and follows[m, i] and found < _MOST:
                        ring[0], ring[1], ring[2], ring[3] = i, j, k, m
                        fits[found], lengths[found] = _fit(ring, lines, seen, spans, meets)
                        for n in range(4):
                            sides[found, n] = ring[n] if ring[n] < count else OPEN
                        found += fits[found] > 0
    return sides[:found], fits[:found], lengths[:found]


@vector_kernel
def _fit(ring: Ints, lines: Floats, seen: Ints, spans: Floats, meets: Floats) -> tuple[float, float]:
    """How well four lines make an outline, or 0, and its length in view."""
    count, real = len(lines), 0
    total = showing = overshoots = longest = 0.0
    shortest = 1e9
    for n in range(4):
        before, line, after, opposite = ring[n - 1], ring[n], ring[n - 3], ring[n - 2]
        if line == count:
            continue
        start, stop = meets[before, line, 1], meets[line, after, 0]
        length, shown, beyond = _side(seen, spans, line, start, stop)
        if length < 0:
            return 0.0, 0.0
        if opposite < count and (before == count or after == count):
            facing = -lines[line, 0] * lines[opposite, 0] - lines[line, 1] * lines[opposite, 1]
            if facing < _PARALLEL or -lines[line, 2] - lines[opposite, 2] < _SHORTEST_SIDE * (before == after):
                return 0.0, 0.0
        real, total, showing, overshoots = real + 1, total + length, showing + shown, overshoots + beyond
        longest, shortest = max(longest, stop - start), min(shortest, stop - start)
    if real < 2 or showing < _LEAST_OF_ALL * total or (real == 4 and longest > _MOST_OBLONG * shortest):
        return 0.0, 0.0
    return showing / total - _OVERSHOOT * overshoots - _OPEN_SIDE * (4 - real), total


@vector_kernel
def _corners(sides: Ints, lines: Floats, origin: int, spans: Floats, height: int, width: int) -> Floats:
    corners, ring = np.empty((len(sides), 4, 2)), np.empty((4, 3))
    reach = np.empty((12, 2))
    for quad in range(len(sides)):
        # All that is in view lies within the ends of the sides and the picture's own corners.
        for n in range(4):
            reach[n, 0], reach[n, 1] = (width - 1) * (n % 2), (height - 1) * (n // 2)
            line = sides[quad, n] if sides[quad, n] != OPEN else sides[quad, 0]
            for end in range(2):
                along = spans[line, end] - origin + 4 * end - 2
                reach[4 + 2 * n + end, 0] = lines[line, 2] * lines[line, 0] + along * lines[line, 1]
                reach[4 + 2 * n + end, 1] = lines[line, 2] * lines[line, 1] - along * lines[line, 0]
        for n in range(4):
            line, before, opposite = sides[quad, n], sides[quad, n - 1], sides[quad, n - 2]
            if line != OPEN:
                ring[n, 0], ring[n, 1], ring[n, 2] = lines[line, 0], lines[line, 1], lines[line, 2]
                continue
            a, b = (
                (-lines[opposite, 0], -lines[opposite, 1])
                if opposite != OPEN
                else (-lines[before, 1], lines[before, 0])
            )
            least = 1e9
            for point in range(len(reach)):
                x, y, inside = reach[point, 0], reach[point, 1], True
                for other in sides[quad]:
                    inside &= other == OPEN or x * lines[other, 0] + y * lines[other, 1] > lines[other, 2] - 1
                least = min(least, a * x + b * y) if inside else least
            ring[n, 0], ring[n, 1], ring[n, 2] = a, b, min(least, 2.0 * origin) - 1
        for n in range(4):
            a, b, c, p, q, r = ring[n - 1, 0], ring[n - 1, 1], ring[n - 1, 2], ring[n, 0], ring[n, 1], ring[n, 2]
            turn = max(a * q - b * p, 0.1)
            corners[quad, n, 0], corners[quad, n, 1] = (c * q - r * b) / turn, (a * r - p * c) / turn
    return corners

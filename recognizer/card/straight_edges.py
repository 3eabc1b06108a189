"""Straight stretches of the borders of plain ground: what may be the sides of a card.

A border is where the plainness ends, so it is found against a pattern as light as the card, where there is no step.
"""

from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np

from recognizer.card.overview import Overview
from recognizer.support.arrays import Floats, Ints, Mask, square
from recognizer.support.kernels import vector_kernel

_NARROWEST = 7  # pixels: thinner plain ground is a gap in a pattern, or a leak through a faint edge
_LEAST_SHARE = 0.008  # of the picture
_SHORT_OF_EDGE = 2.4  # pixels by which plain ground stops before the edge that ends it
_NEAR, _ALIGNED, _TANGENT = 2.2, 0.9, 4  # pixels from a line, the cosine with it, and points either way that give it
_SHORTEST, _MOST_LINES = 14, 40


class StraightEdges(NamedTuple):
    """Row i of `lines` is (a, b, c), where a x + b y = c and (a, b) points to the plain side.

    Place t on it is the point c (a, b) + (t - origin) (b, -a), which runs clockwise round a card. `seen` counts the
    places before each at which the edge shows.
    """

    lines: Floats
    seen: Ints
    origin: int


def straight_edges(view: Overview, *, steps_only: bool = False) -> StraightEdges:
    """The longest ones. Rulings and close writing leave no ground bare, so ground of one level counts too."""
    borders = [*(() if steps_only else _borders(view.bare)), *_borders(view.level)]
    origin, none = round(np.hypot(*view.grey.shape)) + 8, np.empty((0, 1, 2), np.int32)
    polygons = [cv2.approxPolyDP(border, _NEAR, True) for border in borders]
    points, sides = (
        (np.concatenate([none, *rings]).reshape(-1, 2), np.cumsum([0, *map(len, rings)]))
        for rings in (borders, polygons)
    )
    seeds = _chords(*sides)
    seeds = seeds[np.argsort(-seeds[:, 3], kind="stable")]
    along, count = _with_normals(*points, *view.grey.shape)
    return StraightEdges(*_trace(seeds, along[:, :count].copy(), origin), origin)


def _borders(plain: Mask) -> Iterator[Ints]:
    """OpenCV runs them with the plain side to the left, holes included."""
    broad = cv2.morphologyEx(plain, cv2.MORPH_OPEN, square(_NARROWEST))
    for border in cv2.findContours(broad, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)[0]:
        if len(border) > 4 * _SHORTEST and cv2.contourArea(border) > _LEAST_SHARE * plain.size:
            yield border


@vector_kernel
def _chords(corners: Ints, starts: Ints) -> Floats:
    """The line through each long enough side of some polygons, and its length."""
    chords, count = np.empty((len(corners), 4)), 0
    for ring in range(len(starts) - 1):
        for n in range(starts[ring], starts[ring + 1]):
            following = n + 1 if n + 1 < starts[ring + 1] else starts[ring]
            dx, dy = float(corners[following, 0] - corners[n, 0]), float(corners[following, 1] - corners[n, 1])
            length = np.hypot(dx, dy)
            if length >= _SHORTEST:
                a, b = dy / length, -dx / length
                chords[count, 0], chords[count, 1], chords[count, 3] = a, b, length
                chords[count, 2], count = a * corners[n, 0] + b * corners[n, 1], count + 1
    return chords[:count]


@vector_kernel
def _with_normals(points: Ints, starts: Ints, height: int, width: int) -> tuple[Floats, int]:
    """Rows of x, y and the normal's two parts, and their length. The picture's own edge is left out."""
    found, count = np.empty((4, len(points)), np.float32), 0
    for ring in range(len(starts) - 1):
        first, size = starts[ring], starts[ring + 1] - starts[ring]
        for n in range(first, first + size):
            ahead, behind = n + _TANGENT, n - _TANGENT
            ahead, behind = ahead - size * (ahead >= first + size), behind + size * (behind < first)
            dx, dy = float(points[ahead, 0] - points[behind, 0]), float(points[ahead, 1] - points[behind, 1])
            x, y, length = points[n, 0], points[n, 1], max(np.sqrt(dx * dx + dy * dy), 1.0)
            if 0 < x < width - 1 and 0 < y < height - 1:
                found[0, count], found[1, count], found[2, count], found[3, count] = x, y, dy / length, -dx / length
                count += 1
    return found, count


@vector_kernel
def _trace(seeds: Floats, points: Floats, origin: int) -> tuple[Floats, Ints]:
    """Fit a line to the points along each seed, if enough are on no line yet, and note where along it they lie."""
    lines, seen = np.empty((_MOST_LINES, 3)), np.zeros((_MOST_LINES, 2 * origin + 2), np.int32)
    xs, ys, across, down = points[0], points[1], points[2], points[3]
    free, near, count = np.ones(len(xs), np.uint8), np.empty(len(xs), np.uint8), 0
    for seed in range(min(len(seeds), 3 * _MOST_LINES)):
        a, b, c = np.float32(seeds[seed, 0]), np.float32(seeds[seed, 1]), np.float32(seeds[seed, 2])
        fresh = 0
        for fitting in range(3):
            fresh = 0
            for n in range(len(xs)):
                close = abs(xs[n] * a + ys[n] * b - c) < np.float32(_NEAR)
                near[n] = close & (across[n] * a + down[n] * b > np.float32(_ALIGNED))
                fresh += near[n] & free[n]
            if fresh < max(0.7 * _SHORTEST, 0.3 * seeds[seed, 3]):
                fresh = 0
                break
            if fitting < 2:
                a, b, c = _fitted(xs, ys, near, a, b)
        if not fresh:
            continue
        row = seen[count]
        for n in range(len(xs)):
            if near[n]:
                place = int(xs[n] * b - ys[n] * a + origin)
                row[place + 1] = row[place + 2] = 1  # a slanting line has fewer pixels than places
                free[n] = 0
        for place in range(1, len(row)):
            row[place] += row[place - 1]
        lines[count, 0], lines[count, 1], lines[count, 2], count = a, b, c - _SHORT_OF_EDGE, count + 1
        if count == _MOST_LINES:
            break
    return lines[:count], seen[:count]


@vector_kernel
def _fitted(
    xs: Floats, ys: Floats, members: Mask, a: np.float32, b: np.float32
) -> tuple[np.float32, np.float32, np.float32]:
    """The line of least squares, with its normal to the same side as (a, b)."""
    count = x = y = xx = xy = yy = 0.0
    for n in range(len(xs)):
        u, v = np.float64(xs[n] * members[n]), np.float64(ys[n] * members[n])
        count, x, y, xx, xy, yy = count + members[n], x + u, y + v, xx + u * u, xy + u * v, yy + v * v
    angle = 0.5 * np.arctan2(2 * (xy - x * y / count), xx - x * x / count - yy + y * y / count) + np.pi / 2
    sign = 1.0 if np.cos(angle) * a + np.sin(angle) * b > 0 else -1.0
    p, q = sign * np.cos(angle), sign * np.sin(angle)
    return np.float32(p), np.float32(q), np.float32((p * x + q * y) / count)

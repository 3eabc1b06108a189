"""Deform a pattern by ever smaller quarters: shifted, stretched, or set by their moments (chapter 5)."""

import cv2
import numpy as np

from recognizer.support.arrays import Floats, Ints
from recognizer.support.kernels import kernel

# Table 5.1, from level 2 down.
_SHIFTS, _STRETCHES, _LIKENESSES = np.array([3, 1, 1, 1]), np.array([2, 2, 2, 1, 1]), (0.3, 0.4, 0.6, 0.8)
_LEAST_VARIANCE = 30  # equation (5.14)
MARGIN = 16  # around the input, for all that a region may move


def centroid_shift(pattern: Floats, target: Floats) -> Ints:
    """Level 1: the whole pixels, down and right, that bring the centroids together."""
    if pattern.shape != target.shape or pattern.ndim != 3:
        raise ValueError(f"a pattern and its target are planes of one shape, not {pattern.shape} and {target.shape}")
    moments = [cv2.moments(cv2.transform(planes, np.ones((1, planes.shape[2])))) for planes in (pattern, target)]
    before, after = (np.array([m["m01"], m["m10"]]) / max(m["m00"], 1e-9) for m in moments)
    return np.rint(after - before).clip(-4, 4).astype(np.int64)


def padded(planes: Floats) -> Floats:
    return cv2.copyMakeBorder(planes, MARGIN, MARGIN, MARGIN, MARGIN, cv2.BORDER_CONSTANT)


def by_search(pattern: Floats, target: Floats) -> Floats:
    """HPDA/SE: each quarter moves to where it is most like the input."""
    offsets = centroid_shift(pattern, target).reshape(1, 1, 2) + MARGIN
    rows, around = pattern.reshape(len(pattern), -1), padded(target).reshape(len(target) + 2 * MARGIN, -1)
    for limit in _SHIFTS:
        offsets = _shifted(rows, around, offsets.repeat(2, axis=0).repeat(2, axis=1), limit)
    return _pasted(pattern, offsets)[MARGIN:-MARGIN, MARGIN:-MARGIN]


def by_stretching(pattern: Floats, target: Floats) -> Floats:
    """HPDA/EL: the lines that quarter each region move, so the pattern stays in one piece."""
    down, right = centroid_shift(pattern, target) + MARGIN
    side = len(pattern)
    regions = np.array([[0, 0, side, down, right, down + side, right + side]])
    return _stretched(pattern, padded(target), regions, _STRETCHES)[MARGIN:-MARGIN, MARGIN:-MARGIN]


def by_moments(pattern: Floats, target: Floats) -> Floats:
    """HPDA/CG: both are quartered at their centroids, and each part takes its counterpart's centroid and variance."""
    own, other = (np.argwhere(planes[::2, ::2].max(axis=2) > 0.05) * 2 for planes in (pattern, target))
    values, others = pattern[own[:, 0], own[:, 1]], target[other[:, 0], other[:, 1]]
    places, nodes, other_nodes = own.astype(float), np.zeros(len(own), int), np.zeros(len(other), int)
    moving = np.ones(1, bool)
    for likeness in (0.0, *_LIKENESSES):
        count = len(moving)
        ys, xs = np.rint(places).astype(int).clip(0, len(target) - 1).T
        energies = [np.bincount(n, (v**2).sum(axis=1), count) for n, v in ((nodes, values), (other_nodes, others))]
        products = np.bincount(nodes, (values * target[ys, xs]).sum(axis=1), count)
        moving &= products > likeness * np.sqrt(energies[0] * energies[1])
        moving &= energies[1] > 0
        (centres, variances), (aims, wanted) = (
            _moments(places, values, nodes, count),
            _moments(other, others, other_nodes, count),
        )
        steady = np.minimum(variances, wanted).min(axis=1, keepdims=True) > _LEAST_VARIANCE
        away = places - centres[nodes]
        scales = np.where(steady, np.sqrt(wanted / variances.clip(1e-6)), 1)
        places = np.where(moving[nodes, None], away * scales[nodes] + aims[nodes], places)
        nodes, other_nodes = 4 * nodes + (away > 0) @ (2, 1), 4 * other_nodes + (other > aims[other_nodes]) @ (2, 1)
        moving = moving.repeat(4)
    moved = np.zeros_like(pattern)
    np.add.at(moved, tuple(np.rint(places).astype(int).clip(0, len(pattern) - 1).T), values)
    return 4 * cv2.GaussianBlur(moved, (5, 5), 1.2)


def _moments(places: Floats, values: Floats, nodes: Ints, count: int) -> tuple[Floats, Floats]:
    weights = values.sum(axis=1)
    totals = np.bincount(nodes, weights, count).clip(1e-9)
    first, second = (
        np.array([np.bincount(nodes, weights * axis**n, count) / totals for axis in places.T]).T for n in (1, 2)
    )
    return first, second - first**2


@kernel
def _shifted(pattern: Floats, target: Floats, offsets: Ints, limit: int) -> Ints:
    """Equation (5.3) for every region. Rows hold all the planes of each pixel. Of equals, the least move wins."""
    side, planes = len(pattern) // len(offsets), pattern.shape[1] // len(pattern)
    moved, sums = offsets.copy(), np.empty((2, side * planes), np.float32)
    for region in range(len(offsets) ** 2):
        row, column = divmod(region, len(offsets))
        best = 0.0
        for shift in range((2 * limit + 1) ** 2):
            dy, dx = shift // (2 * limit + 1) - limit, shift % (2 * limit + 1) - limit
            top, left = (
                row * side + offsets[row, column, 0] + dy,
                (column * side + offsets[row, column, 1] + dx) * planes,
            )
            sums[:] = 0
            for y in range(side):
                own, other = pattern[row * side + y, column * side * planes :], target[top + y, left:]
                for x in range(side * planes):
                    sums[0, x] += own[x] * other[x]
                    sums[1, x] += other[x] * other[x]
            fit = sums[0].sum() / np.sqrt(sums[1].sum() + 1e-6) * (1 - 1e-5 * (dy * dy + dx * dx))
            if fit > best:
                best, moved[row, column] = fit, offsets[row, column] + np.array([dy, dx])
    return moved


@kernel
def _pasted(pattern: Floats, offsets: Ints) -> Floats:
    side = len(pattern) // len(offsets)
    pasted = np.zeros((len(pattern) + 2 * MARGIN, len(pattern) + 2 * MARGIN, pattern.shape[2]), np.float32)
    for y in range(len(pattern)):
        for x in range(len(pattern)):
            row, column = y + offsets[y // side, x // side, 0], x + offsets[y // side, x // side, 1]
            for plane in range(pattern.shape[2]):
                pasted[row, column, plane] = max(pasted[row, column, plane], pattern[y, x, plane])
    return pasted


@kernel
def _source(place: int, start: int, cut: int, stop: int, side: int) -> int:
    """Where a place of the input falls in a region of the pattern whose middle has been moved to `cut`."""
    if place < cut:
        return (2 * (place - start) + 1) * (side // 2) // (2 * (cut - start))
    return side // 2 + (2 * (place - cut) + 1) * (side // 2) // (2 * (stop - cut))


@kernel
def _stretched(pattern: Floats, target: Floats, regions: Ints, limits: Ints) -> Floats:
    """Equation (5.7), level by level. A region is its corner and side in the pattern, and its edges in the input."""
    result, columns = np.zeros_like(target), np.empty(len(target), np.int64)
    waiting = [(0, r[0], r[1], r[2], r[3], r[4], r[5], r[6]) for r in regions]
    while waiting:
        level, y0, x0, side, top, left, bottom, right = waiting.pop()
        is_leaf = level == len(limits) or min(side, bottom - top, right - left) < 4
        limit, step = 0 if is_leaf else limits[level], 2 if side > 8 else 1  # the planes are blurred
        best, best_y, best_x = -1.0, (top + bottom) // 2, (left + right) // 2
        for shift in range(0 if is_leaf else (2 * limit + 1) ** 2):
            dy, dx = shift // (2 * limit + 1) - limit, shift % (2 * limit + 1) - limit
            cut_y, cut_x = (top + bottom) // 2 + dy, (left + right) // 2 + dx
            if not (top < cut_y < bottom and left < cut_x < right):
                continue
            for x in range(left, right, step):
                columns[x] = x0 + _source(x, left, cut_x, right, side)
            product, energy = 0.0, 1e-6
            for y in range(top, bottom, step):
                row = y0 + _source(y, top, cut_y, bottom, side)
                for x in range(left, right, step):
                    for plane in range(pattern.shape[2]):
                        value = pattern[row, columns[x], plane]
                        product, energy = product + value * target[y, x, plane], energy + value * value
            fit = product / np.sqrt(energy) - 1e-6 * (dy * dy + dx * dx)
            if fit > best:
                best, best_y, best_x = fit, cut_y, cut_x
        for y in range(top, bottom if is_leaf else top):
            for x in range(left, right):
                row, column = y0 + (y - top) * side // (bottom - top), x0 + (x - left) * side // (right - left)
                result[y, x] = pattern[row, column]
        for quarter in range(0 if is_leaf else 4):
            lower, later, half = quarter // 2, quarter % 2, side // 2
            ys, xs = (best_y, bottom) if lower else (top, best_y), (best_x, right) if later else (left, best_x)
            waiting.append((level + 1, y0 + lower * half, x0 + later * half, half, ys[0], xs[0], ys[1], xs[1]))
    return result

"""The network's input: how much edge runs in each of eight directions at each place. Nothing here is learned."""

import numpy as np

from recognizer.engines.square import SIDE
from recognizer.support.arrays import FULL_INK, Floats, Levels
from recognizer.support.kernels import vector_kernel

GRID, DIRECTIONS = SIDE // 2, 8
_ROOT_2, _SCALE = np.float32(np.sqrt(2)), np.float32(1 / (12 * FULL_INK))


def direction_planes(square: Levels) -> Floats:
    """GRID x GRID x DIRECTIONS values, from 0 to about 1."""
    if square.shape != (SIDE, SIDE):
        raise ValueError(f"a square is {SIDE} x {SIDE}, not {square.shape}")
    return _pool_edges(np.ascontiguousarray(square, np.uint8))


@vector_kernel
def _pool_edges(square: Levels) -> Floats:
    """Split each Sobel gradient between the two directions that enclose it, and add up blocks of 2 x 2."""
    plane, sums = np.zeros((SIDE + 2, SIDE + 2), np.float32), np.zeros((DIRECTIONS, GRID, SIDE), np.float32)
    for y in range(SIDE):
        for x in range(SIDE):
            plane[y + 1, x + 1] = square[y, x]
    across, down, zero = np.empty(SIDE, np.float32), np.empty(SIDE, np.float32), np.float32(0)
    for y in range(SIDE):
        for x in range(SIDE):
            falling, rising = plane[y + 2, x + 2] - plane[y, x], plane[y, x + 2] - plane[y + 2, x]
            across[x] = falling + rising + np.float32(2) * (plane[y + 1, x + 2] - plane[y + 1, x])
            down[x] = falling - rising + np.float32(2) * (plane[y + 2, x + 1] - plane[y, x + 1])
        for quarter in range(4):
            straight, diagonal = sums[2 * quarter, y // 2], sums[2 * quarter + 1, y // 2]
            for x in range(SIDE):
                dx, dy = across[x], down[x]
                straight[x] += max(dx - abs(dy), zero)
                diagonal[x] += _ROOT_2 * max(min(dx, dy), zero)
                across[x], down[x] = dy, -dx
    pairs, pooled = sums.reshape(-1), np.empty(DIRECTIONS * GRID * GRID, np.float32)
    for n in range(len(pooled)):
        pooled[n] = np.sqrt((pairs[2 * n] + pairs[2 * n + 1]) * _SCALE)
    planes = np.empty((GRID * GRID, DIRECTIONS), np.float32)
    for place in range(GRID * GRID):
        for direction in range(DIRECTIONS):
            planes[place, direction] = pooled[direction * GRID * GRID + place]
    return planes.reshape(GRID, GRID, DIRECTIONS)

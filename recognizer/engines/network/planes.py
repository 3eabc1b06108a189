"""The network's input: how much edge runs in each of eight directions at each place. Nothing here is learned."""

import numpy as np

from recognizer.engines.square import SIDE
from recognizer.support.arrays import FULL_INK, Floats, Levels
from recognizer.support.kernels import kernel

GRID, DIRECTIONS = SIDE // 2, 8


def direction_planes(square: Levels) -> Floats:
    """GRID x GRID x DIRECTIONS values, from 0 to about 1."""
    if square.shape != (SIDE, SIDE):
        raise ValueError(f"a square is {SIDE} x {SIDE}, not {square.shape}")
    return np.sqrt(_pool_edges(np.ascontiguousarray(square, np.uint8)) * np.float32(1 / (12 * FULL_INK)))


@kernel
def _pool_edges(square: Levels) -> Floats:
    """Split each Sobel gradient between the two directions that enclose it, and add up blocks of 2 x 2."""
    plane = np.zeros((SIDE + 2, SIDE + 2), np.float32)
    for y in range(SIDE):
        for x in range(SIDE):
            plane[y + 1, x + 1] = square[y, x]
    planes = np.zeros((GRID, GRID, DIRECTIONS), np.float32)
    for y in range(SIDE):
        for x in range(SIDE):
            falling, rising = plane[y + 2, x + 2] - plane[y, x], plane[y, x + 2] - plane[y + 2, x]
            dx = falling + rising + np.float32(2) * (plane[y + 1, x + 2] - plane[y + 1, x])
            dy = falling - rising + np.float32(2) * (plane[y + 2, x + 1] - plane[y, x + 1])
            axis = (0 if dx > 0 else 4) if abs(dx) > abs(dy) else (2 if dy > 0 else 6)
            diagonal = (1 if dx > 0 else 3) if dy > 0 else (7 if dx > 0 else 5)
            planes[y // 2, x // 2, axis] += abs(abs(dx) - abs(dy))
            planes[y // 2, x // 2, diagonal] += np.float32(1.41421356) * min(abs(dx), abs(dy))
    return planes

"""What `structural` measures in each zone of a character. Nothing here is learned."""

import cv2
import numpy as np

from recognizer._arrays import Floats, Ints, Levels, Mask
from recognizer._kernels import kernel
from recognizer.engines._resample import normalise
from recognizer.engines._skeleton import END, NODE, skeleton

SIDE, ZONES = 48, 12
DIRECTIONS = 8
_ENDS, _NODES, _RINGS, _PIECES = range(DIRECTIONS, DIRECTIONS + 4)
PLANES = DIRECTIONS + 4

_STROKE = 0.3  # of the darkest ink
_RING_REACH = 5  # pixels: the radius of a large handakuten


def zone_features(glyph: Levels) -> Floats:
    """ZONES x ZONES x PLANES values: eight edge directions, then end points, nodes, rings and separate pieces."""
    square = normalise(glyph, SIDE)
    shape = stroke_shape(square)
    _, pieces = cv2.connectedComponents(shape)
    return _measure(square, skeleton(shape), pieces)


def stroke_shape(square: Floats) -> Mask:
    """The pixels of a normalised glyph that are thinned."""
    return (square > _STROKE).astype(np.uint8)


@kernel
def _spread(zones: Floats, y: int, x: int, plane: int, amount: float) -> None:
    """Share an amount between the four nearest zones. `zones` has a spare border."""
    at_y, at_x = (y + 0.5) * ZONES / SIDE + 0.5, (x + 0.5) * ZONES / SIDE + 0.5
    row, column = int(at_y), int(at_x)
    down, right = at_y - row, at_x - column
    zones[row, column, plane] += amount * (1 - down) * (1 - right)
    zones[row, column + 1, plane] += amount * (1 - down) * right
    zones[row + 1, column, plane] += amount * down * (1 - right)
    zones[row + 1, column + 1, plane] += amount * down * right


@kernel
def _padded(square: Floats, border: int) -> Floats:
    plane = np.zeros((SIDE + 2 * border, SIDE + 2 * border), np.float32)
    plane[border:-border, border:-border] = square
    return plane


@kernel
def _add_edges(zones: Floats, square: Floats) -> None:
    """Split each Sobel gradient between the two of the eight directions that enclose it."""
    plane = _padded(square, 1)
    for y in range(SIDE):
        for x in range(SIDE):
            falling, rising = plane[y + 2, x + 2] - plane[y, x], plane[y, x + 2] - plane[y + 2, x]
            dx = falling + rising + 2 * (plane[y + 1, x + 2] - plane[y + 1, x])
            dy = falling - rising + 2 * (plane[y + 2, x + 1] - plane[y, x + 1])
            if dx == 0 and dy == 0:
                continue
            axis = (0 if dx > 0 else 4) if abs(dx) > abs(dy) else (2 if dy > 0 else 6)
            diagonal = (1 if dx > 0 else 3) if dy > 0 else (7 if dx > 0 else 5)
            _spread(zones, y, x, axis, abs(abs(dx) - abs(dy)))
            _spread(zones, y, x, diagonal, 1.41421356 * min(abs(dx), abs(dy)))


@kernel
def _add_rings(zones: Floats, square: Floats) -> None:
    """How much darker it gets nearby in all directions but one. Unlike a hole, this finds an open or blurred ring."""
    plane = _padded(square, _RING_REACH)
    walls = np.empty((3, SIDE), np.float32)
    wall, lowest, next_lowest = walls[0], walls[1], walls[2]
    for y in range(SIDE):
        walls[:] = 1
        for down, right in ((0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1)):
            wall[:] = 0
            for step in range(1, _RING_REACH + (0 if down and right else 1)):
                ray = plane[y + _RING_REACH + step * down, _RING_REACH + step * right :]
                for x in range(SIDE):
                    wall[x] = max(wall[x], ray[x])
            for x in range(SIDE):
                next_lowest[x] = min(next_lowest[x], max(lowest[x], wall[x]))
                lowest[x] = min(lowest[x], wall[x])
        for x in range(SIDE):
            depth = max(lowest[x] - square[y, x], 0) + max(next_lowest[x] - square[y, x], 0)
            if depth > 0:
                _spread(zones, y, x, _RINGS, depth / 12)


@kernel
def _measure(square: Floats, kinds: Mask, pieces: Ints) -> Floats:
    zones = np.zeros((ZONES + 2, ZONES + 2, PLANES), np.float32)
    _add_edges(zones, square)
    _add_rings(zones, square)
    area = np.bincount(pieces.ravel())
    for y in range(SIDE):
        for x in range(SIDE):
            kind, piece = kinds[y + 1, x + 1], pieces[y, x]
            if kind in (END, NODE):
                _spread(zones, y, x, _ENDS if kind == END else _NODES, 1.0)
            if piece:  # every piece weighs alike, so a detached tick stands out from a long stroke
                _spread(zones, y, x, _PIECES, 3 / (area[piece] + 6))
    features = zones[1:-1, 1:-1].copy()
    # Dividing by the total takes out the ink's darkness.
    features[:, :, :DIRECTIONS] *= 60 / (features[:, :, :DIRECTIONS].sum() + 1e-6)
    return np.sqrt(features)

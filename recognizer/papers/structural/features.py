"""What `structural` measures in each zone of a character. Nothing here is learned."""

import cv2
import numpy as np

from recognizer.engines.resample import normalise
from recognizer.engines.skeleton import END, NODE, skeleton
from recognizer.support.arrays import Floats, Ints, Levels, Mask
from recognizer.support.kernels import vector_kernel

SIDE, ZONES = 48, 12
DIRECTIONS = 8
_ENDS, _NODES, _RINGS, _PIECES = range(DIRECTIONS, DIRECTIONS + 4)
PLANES = DIRECTIONS + 4

_STROKE = 0.3  # of the darkest ink
_RING_REACH = 5  # pixels: the radius of a large handakuten
_WIDE, _ZONE = SIDE + 2 * _RING_REACH, SIDE // ZONES
_TENT = (1 - np.abs(np.arange(2 * _ZONE) + 0.5 - _ZONE) / _ZONE).astype(np.float32)
_ROOT_2, _NONE = np.float32(np.sqrt(2)), np.float32(0)


def zone_features(glyph: Levels) -> Floats:
    """ZONES x ZONES x PLANES values: eight edge directions, then end points, nodes, rings and separate pieces."""
    square = normalise(glyph, SIDE)
    shape = stroke_shape(square)
    return np.sqrt(_measure(square, skeleton(shape), cv2.connectedComponents(shape)[1]))


def stroke_shape(square: Floats) -> Mask:
    """The pixels of a normalised glyph that are thinned."""
    return (square > np.float32(_STROKE)).view(np.uint8)


@vector_kernel
def _measure(square: Floats, kinds: Mask, pieces: Ints) -> Floats:
    padded = np.zeros((_WIDE + 1, _WIDE), np.float32)
    for y in range(SIDE):
        for x in range(SIDE):
            padded[y + _RING_REACH, x + _RING_REACH] = square[y, x]
    area = np.zeros(SIDE * SIDE // 4 + 1, np.float32)
    for piece in pieces.reshape(-1):
        if piece:
            area[piece] += 1
    weights = np.float32(3) / (area + np.float32(6))  # every piece weighs alike, so a detached tick stands out
    weights[0] = 0

    rings = _rings(padded.reshape(-1))
    row, bands = np.empty((PLANES, SIDE), np.float32), np.zeros((ZONES + 2, PLANES * SIDE), np.float32)
    for y in range(SIDE):
        _edges(row, padded, y)
        for x in range(SIDE):
            row[_ENDS, x], row[_NODES, x] = kinds[y + 1, x + 1] == END, kinds[y + 1, x + 1] == NODE
            row[_RINGS, x] = rings[y * _WIDE + x]
        for x in range(SIDE):
            row[_PIECES, x] = weights[np.uint32(pieces[y, x])]
        band, lower, values = (y + _ZONE // 2) // _ZONE, _TENT[(y + _ZONE // 2) % _ZONE], row.reshape(-1)
        for i in range(PLANES * SIDE):  # each pixel is shared between the nearest zones
            bands[band, i] += (np.float32(1) - lower) * values[i]
            bands[band + 1, i] += lower * values[i]
    return _zones(bands[1:-1])


@vector_kernel
def _zones(bands: Floats) -> Floats:
    """Share each band's columns between the nearest zones, as its rows were. It takes _ZONE to be 4."""
    values, count = bands.reshape(-1), ZONES * PLANES * ZONES
    own, forward, back = np.empty(count, np.float32), np.empty(count, np.float32), np.empty(count, np.float32)
    for i in range(count):
        a, b, c, d = values[4 * i], values[4 * i + 1], values[4 * i + 2], values[4 * i + 3]
        own[i] = _TENT[2] * (a + d) + _TENT[3] * (b + c)
        forward[i], back[i] = _TENT[0] * c + _TENT[1] * d, _TENT[1] * a + _TENT[0] * b
    zones, edges = np.empty((ZONES, ZONES, PLANES), np.float32), np.float32(1e-6)
    for band in range(ZONES):
        for plane in range(PLANES):
            for zone in range(ZONES):
                i = (band * PLANES + plane) * ZONES + zone
                total = own[i] + (forward[i - 1] if zone else _NONE) + (back[i + 1] if zone < ZONES - 1 else _NONE)
                zones[band, zone, plane] = total
                edges += total if plane < DIRECTIONS else _NONE
    scale = np.float32(60) / edges  # dividing by the total takes out the ink's darkness
    for band in range(ZONES):
        for zone in range(ZONES):
            for plane in range(DIRECTIONS):
                zones[band, zone, plane] *= scale
    return zones


@vector_kernel
def _edges(row: Floats, padded: Floats, y: int) -> None:
    """Split each Sobel gradient of a row between the two of the eight directions that enclose it."""
    corner, zero = _RING_REACH - 1, np.float32(0)
    above, level, below = padded[y + corner, corner:], padded[y + corner + 1, corner:], padded[y + corner + 2, corner:]
    for x in range(SIDE):
        falling, rising = below[x + 2] - above[x], above[x + 2] - below[x]
        dx = falling + rising + np.float32(2) * (level[x + 2] - level[x])
        dy = falling - rising + np.float32(2) * (below[x + 1] - above[x + 1])
        row[0, x], row[4, x] = max(dx - abs(dy), zero), max(-dx - abs(dy), zero)
        row[2, x], row[6, x] = max(dy - abs(dx), zero), max(-dy - abs(dx), zero)
        row[1, x], row[3, x] = _ROOT_2 * max(min(dx, dy), zero), _ROOT_2 * max(min(-dx, dy), zero)
        row[5, x], row[7, x] = _ROOT_2 * max(min(-dx, -dy), zero), _ROOT_2 * max(min(dx, -dy), zero)


@vector_kernel
def _rings(padded: Floats) -> Floats:
    """How much darker it gets nearby in all directions but one. Unlike a hole, this finds an open or blurred ring."""
    start, count, zero = _RING_REACH * (_WIDE + 1), SIDE * _WIDE, np.float32(0)
    lowest, next_lowest = np.ones(count, np.float32), np.ones(count, np.float32)
    for down, right in ((0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1)):
        step, reach = down * _WIDE + right, _RING_REACH - (down * right != 0)
        a, b, c = padded[start + step :], padded[start + 2 * step :], padded[start + 3 * step :]
        d, e = padded[start + 4 * step :], padded[start + reach * step :]
        for i in range(count):
            wall = max(a[i], b[i], c[i], d[i], e[i])
            next_lowest[i], lowest[i] = min(next_lowest[i], max(lowest[i], wall)), min(lowest[i], wall)
    here = padded[start:]
    for i in range(count):
        lowest[i] = (max(lowest[i] - here[i], zero) + max(next_lowest[i] - here[i], zero)) / np.float32(12)
    return lowest

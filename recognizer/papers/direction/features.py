"""Four planes of edge directions and four of the centres of white runs, at 8 x 8 (section 3.2)."""

import cv2
import numpy as np

from recognizer.engines.square import SIDE
from recognizer.papers.direction.tree import unit
from recognizer.papers.line_density import equalise
from recognizer.papers.slant import shear
from recognizer.support.arrays import FULL_INK, Floats, Levels, Mask
from recognizer.support.kernels import kernel

ZONES, PLANES = 8, 8
FEATURES = ZONES * ZONES * PLANES

_INK = 0.4 * FULL_INK
_MASKS = np.array(  # figure 3.5
    [
        [[1, 1, 0], [1, 0, -1], [0, -1, -1]],
        [[1, 0, -1], [1, 0, -1], [1, 0, -1]],
        [[0, 1, 1], [-1, 0, 1], [-1, -1, 0]],
        [[1, 1, 1], [0, 0, 0], [-1, -1, -1]],
    ],
    np.float32,
)
_EDGE, _NOISE = 3, 0.5  # the thesis's P1, and what is taken off a zone as noise
_WHITE_RUNS = 0.7  # their weight beside the directions
# Each pixel is shared between the nearest zones, which is chapter 7's blur.
_SHARES = (1 - np.abs((np.arange(SIDE) + 0.5) * ZONES / SIDE - 0.5 - np.arange(ZONES)[:, None])).clip(0).astype("f4")


def direction_features(square: Levels, slant: float = 0.0) -> Floats:
    """By plane, row and column. With a `slant`, directions are taken from the levelled character and sheared back."""
    even = equalise(square, square > _INK, SIDE)
    if slant:
        room = SIDE // 2
        level = _binary(shear(np.pad(even, ((room, room), (0, 0))), -slant))
        planes = np.array([shear(plane, slant)[room:-room] for plane in _planes(level)])
    else:
        planes = _planes(_binary(even))
    sums = _SHARES @ planes @ _SHARES.T
    directions, runs = unit(np.sqrt((sums - _NOISE).clip(0)).reshape(2, -1))
    return unit(np.concatenate([directions, _WHITE_RUNS * runs]))


def coarse_features(features: Floats) -> Floats:
    """Equation (3.11): the 2 x 2 of one or many characters."""
    return (
        features.reshape(*features.shape[:-1], PLANES, 2, 4, 2, 4).sum(axis=(-1, -3)).reshape(*features.shape[:-1], -1)
    )


def _binary(levels: Levels) -> Mask:
    """Without isolated points (section 3.2.2)."""
    ink = (levels > _INK).astype(np.uint8)
    return ink * (cv2.filter2D(ink, -1, np.ones((3, 3), np.float32)) > 1)


def _planes(ink: Mask) -> Floats:
    edges = [np.abs(cv2.filter2D(ink, cv2.CV_32F, mask)) >= _EDGE for mask in _MASKS]
    return np.concatenate([edges, _white_run_centres(np.ascontiguousarray(ink))], dtype=np.float32)


@kernel
def _white_run_centres(ink: Mask) -> Mask:
    """For each of four scans, the points midway between one stroke and the next."""
    height, width = ink.shape
    centres = np.zeros((4, height, width), np.uint8)
    for plane, (down, right) in enumerate(((1, 1), (0, 1), (1, -1), (1, 0))):
        for y in range(height):
            for x in range(width):
                run = 1
                while ink[y, x] and 0 <= x + run * right < width and y + run * down < height:
                    if ink[y + run * down, x + run * right]:
                        centres[plane, y + run // 2 * down, x + run // 2 * right] |= run > 1
                        break
                    run += 1
    return centres

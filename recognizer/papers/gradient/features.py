"""The 392 original features of Sawa et al., section 2: eight directions at 7 x 7 places."""

import math
from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np

from recognizer.papers.line_density import equalise
from recognizer.support.arrays import FULL_INK, Floats, Ints, Levels
from recognizer.support.kernels import kernel

DIRECTIONS, PLACES = 8, 7
FEATURES = DIRECTIONS * PLACES**2

_OVERLAP = 0.295598  # equation (6): neighbouring Gaussians then add up to a nearly level sum
_POWER = 0.4
_INK = 0.4 * FULL_INK


@dataclass(frozen=True)
class Variant:
    """A cell of the paper's table 1."""

    enlarged: bool = True  # 147 x 147 and smoothed three times, rather than 78 x 78 and once
    fine: bool = True  # 49 x 49 blocks under a 31 x 31 Gaussian, rather than 13 x 13 under a 5 x 5
    chain_code: bool = False  # the directions of the outline, rather than of the gradient


def original_features(square: Levels, variant: Variant) -> Floats:
    """Steps (1) to (10) of section 2.1, by direction, row and column."""
    side, blocks = 147 if variant.enlarged else 78, 49 if variant.fine else 13
    image = equalise(cv2.blur(square.astype(np.float32), (2, 2)), square > _INK, side)
    strengths, angles = _chain_code(image) if variant.chain_code else _gradient(image, 3 if variant.enlarged else 1)
    directions = _direction_filter(16 if variant.chain_code else 32)
    histogram = _block_histogram(strengths, angles, _block_of(side, blocks), directions)
    gaussians = _gaussians(blocks)
    places = gaussians @ (gaussians @ histogram.reshape(blocks, -1)).reshape(PLACES, blocks, DIRECTIONS)
    return places.transpose(2, 0, 1).ravel() ** np.float32(_POWER)


def _gradient(image: Floats, smoothings: int) -> tuple[Floats, Floats]:
    """The strength of the Roberts gradient at each pixel, and its angle."""
    for _ in range(smoothings):
        image = cv2.blur(image, (3, 3))
    strengths, angles = cv2.cartToPolar(image[1:, 1:] - image[:-1, :-1], image[1:, :-1] - image[:-1, 1:])
    # Step (4) sets the mean to 0 and the peak to 1, which only scales a gradient. Roberts' axes are the diagonals.
    return strengths / np.float32(max(image.max() - cv2.mean(image)[0], 1e-6)), angles + np.float32(np.pi / 4)


def _chain_code(image: Floats) -> tuple[Floats, Floats]:
    """1 at each pixel of an outline, and the angle of the two steps through it."""
    strengths, angles = np.zeros((2, *image.shape), np.float32)
    for contour in cv2.findContours((image > _INK).astype(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)[0]:
        points = contour.reshape(-1, 2)
        (xs, ys), (dx, dy) = points.T, (np.roll(points, -1, axis=0) - np.roll(points, 1, axis=0)).T
        strengths[ys, xs], angles[ys, xs] = 1, np.arctan2(dy, dx) % (2 * np.pi)
    return strengths, angles


@kernel
def _block_histogram(strengths: Floats, angles: Floats, block_of: Ints, directions: Floats) -> Floats:
    """Steps (6) to (8). Filtering the directions pixel by pixel comes to the same as block by block."""
    kinds, blocks = len(directions), block_of[-1] + 1
    histogram = np.zeros((blocks, blocks, DIRECTIONS), np.float32)
    for y in range(strengths.shape[0]):
        for x in range(strengths.shape[1]):
            if strengths[y, x] > 1e-3:
                kind = int(angles[y, x] * (kinds / (2 * np.pi)) + 0.5) & (kinds - 1)
                for direction in range(DIRECTIONS):
                    histogram[block_of[y], block_of[x], direction] += strengths[y, x] * directions[kind, direction]
    return histogram


@cache
def _block_of(side: int, blocks: int) -> Ints:
    """Equation (1), for a side that the blocks do not divide."""
    pixels = np.arange(side)
    return pixels * blocks // side if side % blocks == 0 else np.rint(pixels * (blocks - 1) / (side - 1)).astype(int)


@cache
def _gaussians(blocks: int) -> Floats:
    """One axis of the filter at each of the seven places, with the variance of equation (7)."""
    period = (blocks - 1) // (PLACES - 1)
    away = np.arange(blocks) - period * np.arange(PLACES)[:, None]
    variance = -(period**2) / (4 * math.log(_OVERLAP))
    return np.exp(-(away**2) / (2 * variance), dtype=np.float32) * (np.abs(away) <= (15 if blocks == 49 else 2))


@cache
def _direction_filter(kinds: int) -> Floats:
    """Step (8): [1 4 6 4 1] on every other of 32 directions, then [1 2 1] on every other of 16."""
    weights = np.eye(kinds)
    for taps in ([1, 4, 6, 4, 1], [1, 2, 1])[kinds == 16 :]:
        shifted = [tap * np.roll(weights, shift - len(taps) // 2, axis=1) for shift, tap in enumerate(taps)]
        weights = np.sum(shifted, axis=0)[:, ::2] / sum(taps)
    return weights.astype(np.float32)

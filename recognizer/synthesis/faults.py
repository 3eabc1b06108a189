"""What paper and a camera do to a character."""

import cv2
import numpy as np
from numpy.random import Generator

from recognizer.support.arrays import Floats, Grey
from recognizer.synthesis.shapes import crop, stroke_width


def photograph(ink: Floats, rng: Generator, *, dense: bool = False) -> Grey:
    """A small grey picture of ink coverage: perhaps faint, broken, tiny, specked, soft or noisy.

    A `dense` character is kept larger and sharper, since nobody could read it otherwise.
    """
    ink = crop(ink)
    if rng.random() < 0.4:
        ink = ink * _pressure(ink.shape, rng)
    size = rng.uniform(17, 30) if rng.random() < (0.17 if dense else 0.25) else rng.uniform(30, 80)
    size *= 1.15 if dense else 1
    height, width = (max(2, round(side * size / max(ink.shape))) for side in ink.shape)
    margin = round(size / 4)
    ink = np.pad(cv2.resize(ink, (width, height), interpolation=cv2.INTER_AREA), margin)
    if rng.random() < 0.7:
        ink = cv2.GaussianBlur(ink, (0, 0), rng.uniform(0.3, 0.4 + size / 100 if dense else 0.5 + size / 55))
    ink /= max(float(ink.max()), 1e-6)
    if rng.random() < 0.12:
        _add_specks(ink, size, rng)
    if rng.random() < 0.15:  # a scanner or a phone's filter that clips to black and white
        ink = np.clip((ink - rng.uniform(0.25, 0.45)) * rng.uniform(3, 20) + 0.5, 0, 1)
    contrast = rng.uniform(0.25, 0.95)
    noise = rng.standard_normal(ink.shape, np.float32) * rng.uniform(0, 0.045 * contrast)
    return (rng.uniform(150, 240) * (1 - contrast * ink + noise)).clip(0, 255).astype(np.uint8)


def sprinkle(ink: Floats, rng: Generator) -> Floats:
    """A canvas with flecks of the paper on it, the first often where a voicing mark would be.

    They are round, and either smaller than the pen or paler. Two in that place would be a quick hand's ゛.
    """
    left, top, width, height = cv2.boundingRect((ink > 0.3).astype(np.uint8))
    flecks, pen = np.zeros(ink.shape, np.uint8), min(stroke_width(ink), 7.0)
    for number in range(rng.choice([1, 1, 2, 2, 3, 5])):
        place = rng.normal([0.92, 0.12], 0.17) if not number and rng.random() < 0.5 else rng.uniform(-0.15, 1.15, 2)
        size = rng.uniform(0.5, 1.4)
        axes = np.maximum(1.5, pen * size * rng.uniform(0.75, 1.3, 2))
        centre = (left + place[0] * width, top + place[1] * height)
        darkness = 255 * rng.uniform(0.3, 1 if size < 0.9 else 0.65)
        cv2.ellipse(flecks, (centre, tuple(axes), rng.uniform(0, 180)), (darkness,), -1, cv2.LINE_AA)
    return np.maximum(ink, flecks / np.float32(255))


def _pressure(shape: tuple[int, ...], rng: Generator) -> Floats:
    """Uneven darkness, at its worst enough to break a stroke."""
    knots = rng.integers(4, 16)
    field = rng.normal(0.9, rng.uniform(0.1, 0.35), (knots, knots)).astype(np.float32)
    return cv2.resize(field, (shape[1], shape[0]), interpolation=cv2.INTER_CUBIC).clip(0.12, 1)


def _add_specks(ink: Floats, size: float, rng: Generator) -> None:
    """Specks anywhere, or the tip of a neighbour's stroke at an edge: what the layout's cleaning may miss."""
    for _ in range(rng.integers(1, 3)):
        start = rng.uniform(0.05, 0.95, 2)
        length = 0.015
        if rng.random() < 0.4:
            start[rng.integers(2)], length = rng.choice([0.04, 0.96]), 0.05
        start *= ink.shape[::-1]
        line = np.array([start, start + rng.normal(0, length * size, 2)]).astype(np.int32)
        cv2.polylines(ink, [line], False, (rng.uniform(0.4, 1),), max(1, round(size * rng.uniform(0.01, 0.04))))

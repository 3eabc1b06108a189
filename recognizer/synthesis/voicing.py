"""Add ゛ or ゜ to an unvoiced kana, in the many ways people write them."""

import cv2
import numpy as np
from numpy.random import Generator

from recognizer.alphabet.kana import DAKUTEN
from recognizer.support.arrays import Floats
from recognizer.synthesis.pen import CANVAS, EM, draw_strokes
from recognizer.synthesis.shapes import stroke_width
from recognizer.synthesis.strokes import Strokes, respace


def add_mark(base: Floats, mark: str, rng: Generator, scale: float = 1.0, darkness: float = 1.0) -> Floats:
    """The canvas `base` with a voicing mark near its top right corner."""
    width = float(np.clip(0.85 * stroke_width(base) - 0.6, 1, 6))
    strokes = _dakuten(rng, width / EM, scale) if mark == DAKUTEN else _handakuten(rng, width / EM, scale)
    reach = float(np.abs(np.vstack(strokes)).max()) * EM + width / 2
    centre = (_free_spot(base, reach, rng) - CANVAS / 2) / EM + 0.5
    drawn = draw_strokes([stroke + centre for stroke in strokes], rng, width)
    return np.maximum(base, drawn * (darkness * rng.uniform(0.75, 1)))


def _dakuten(rng: Generator, width: float, scale: float) -> Strokes:
    heading, length = rng.normal(0.95, 0.38), width / 2 + scale * np.exp(rng.normal(np.log(0.13), 0.3))
    sideways = (heading - np.pi / 2) * rng.uniform(0.3, 1) + rng.normal(0, 0.15)
    apart = np.array([np.cos(sideways), np.sin(sideways)]) * (width + rng.uniform(0.045, 0.125)) / 2
    ticks = []
    for side in (-1, 1):
        angle = heading + rng.normal(0, 0.15)
        half = np.array([np.cos(angle), np.sin(angle)]) * length * rng.uniform(0.4, 0.6)
        ticks.append(respace(np.array([side * apart - half, side * apart + half])))
    return [np.vstack(ticks)] if rng.random() < 0.08 else ticks


def _handakuten(rng: Generator, width: float, scale: float) -> Strokes:
    angles = rng.uniform(0, 2 * np.pi) + np.linspace(0, 2 * np.pi * rng.uniform(0.78, 1.15), 20)
    radius = (width / 2 + scale * rng.uniform(0.035, 0.1)) * np.linspace(1, rng.uniform(0.85, 1.15), 20)[:, None]
    return [np.column_stack([np.cos(angles), np.sin(angles + rng.normal(0, 0.2))]) * radius * rng.uniform(0.8, 1.2, 2)]


def _free_spot(base: Floats, reach: float, rng: Generator) -> Floats:
    """A point near the top right that is close to the strokes and usually clear of them."""
    shape = (base > 0.3).astype(np.uint8)
    x, y, width, height = cv2.boundingRect(shape)
    distance = cv2.distanceTransform(1 - shape, cv2.DIST_L2, 3)
    aim = np.array([x + width * rng.uniform(0.75, 1.08), y + height * rng.uniform(-0.05, 0.27)])
    spots = np.clip(aim + rng.normal(0, 10, (40, 2)), reach + 6, CANVAS - reach - 6).astype(int)
    clearance = distance[spots[:, 1], spots[:, 0]] - reach
    return spots[np.argmin(3 * np.abs(clearance - rng.uniform(0.5, 9)) + 0.5 * np.hypot(*(spots - aim).T))]

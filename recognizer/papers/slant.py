"""A writer's rising strokes (Izui, chapter 7)."""

from collections.abc import Iterable

import cv2
import numpy as np

from recognizer.engines.resample import resample
from recognizer.support.arrays import Floats, Levels

LEAST_CHARACTERS = 20  # with fewer, the spectrum says more about them than about the writer

_SIDE, _PADDED = 64, 128
_ANGLES = np.radians(np.arange(-35, 35.5, 0.5))
_RADII = np.arange(12, 44)  # above the frequencies of a character's outline


def estimate_slant(glyphs: Iterable[Levels]) -> float | None:
    """In radians, how level strokes rise to the right: where the summed power spectrum reaches furthest.

    None if there are too few characters.
    """
    power, count = np.zeros((_PADDED, _PADDED)), 0
    for count, glyph in enumerate(glyphs, 1):  # noqa: B007
        middle, span = (glyph.shape[1] / 2, glyph.shape[0] / 2), (max(glyph.shape),) * 2  # stretching would bend angles
        spectrum = np.abs(np.fft.fft2(resample(glyph, middle, span, _SIDE, level=True), power.shape)) ** 2
        power += np.fft.fftshift(spectrum) / max(spectrum.sum(), 1e-9)
    if count < LEAST_CHARACTERS:
        return None
    xs, ys = (np.float32(_PADDED / 2 + np.outer(trig(_ANGLES), _RADII)) for trig in (np.sin, np.cos))
    rays = cv2.remap(power.astype(np.float32), np.asarray(xs), np.asarray(ys), cv2.INTER_LINEAR) @ _RADII
    return float(_ANGLES[cv2.GaussianBlur(rays[None], (0, 0), 5).argmax()])


def shear(planes: Floats, slant: float) -> Floats:
    """Raise the right side of a plane, or of several, and lower the left (equation 7.6). The frame stays as it is."""
    rise = np.tan(slant)
    matrix = np.array([[1, 0, 0], [-rise, 1, rise * (planes.shape[1] - 1) / 2]])
    return cv2.warpAffine(planes, matrix, planes.shape[1::-1])

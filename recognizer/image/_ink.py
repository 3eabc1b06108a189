"""Flatten the light on paper and reduce what is written on it to 16 levels."""

from dataclasses import dataclass

import cv2
import numpy as np

from recognizer._arrays import FULL_INK, Floats, Grey, Levels, Mask

FAINTEST_LEVEL = 3  # below this, a pixel is paper
_FAINTEST_INK = 0.07  # as a share of the paper's brightness
_NOISE_MARGIN = 3.5  # standard deviations
_PAPER = 220  # the value that flattened paper gets, leaving room for noise to either side
_BACKGROUND_SIDE = 13  # the closing that finds the paper runs on a copy shrunk until its window is this small


@dataclass(frozen=True)
class Ink:
    """A 16-level plane, with the paper's brightness (0 to 255) and the share of it that full ink takes away."""

    levels: Levels
    brightness: float
    contrast: float


def separate_ink(grey: Grey, paper: Mask | None = None, *, single: bool = False) -> Ink:
    """The ink in `grey`, within `paper` if that is given. `single` says that one character may fill the picture."""
    background = _background(grey, _widest_stroke(grey.shape, single))
    darkness = cv2.bitwise_not(cv2.divide(grey, cv2.max(background, np.ones_like(background)), scale=_PAPER))
    counts = _histogram(darkness, paper)
    if _noise(counts) > 3 and min(grey.shape) >= 64:
        darkness = cv2.GaussianBlur(darkness, (0, 0), 0.8)
        counts = _histogram(darkness, paper)
    noise = _noise(counts)
    blank = _percentile(counts, 0.25) + 0.7 * noise
    strength = _ink_darkness(counts, blank) - blank
    brightness = float(cv2.mean(background, paper)[0])

    if strength < max(_PAPER * _FAINTEST_INK, 1.6 * _NOISE_MARGIN * noise):
        return Ink(np.zeros_like(grey), brightness, 0.0)
    above = np.arange(256) - blank
    table = np.clip(np.rint(FULL_INK * above / strength), 0, FULL_INK)
    table[(table < FAINTEST_LEVEL) | (above < _NOISE_MARGIN * noise)] = 0
    levels = cv2.LUT(darkness, table.astype(np.uint8))
    if paper is not None:
        levels[paper == 0] = 0
    return Ink(levels, brightness, strength / _PAPER)


def _widest_stroke(shape: tuple[int, ...], single: bool) -> float:
    """Anything dark and wider than this is taken for shadow."""
    if single:
        return 0.7 * max(shape)
    return max(min(shape) / 6, min(min(shape) / 2, 48))


def _background(grey: Grey, window: float) -> Grey:
    """The paper as it would look unwritten. A closing fills strokes yet keeps the edges of shadows in place."""
    height, width = grey.shape
    shrink = int(np.clip(window // _BACKGROUND_SIDE, 1, 4))
    small = cv2.resize(grey, (max(1, width // shrink), max(1, height // shrink)), interpolation=cv2.INTER_AREA)
    side = int(window / shrink) | 1
    closed = cv2.morphologyEx(small, cv2.MORPH_CLOSE, np.ones((side, side), np.uint8))
    if shrink > 1:  # enlarging smears a shadow's edge, and its dark side must not pass for a stroke
        closed = cv2.erode(closed, np.ones((3, 3), np.uint8))
    return cv2.resize(closed, (width, height), interpolation=cv2.INTER_LINEAR)


def _histogram(darkness: Grey, paper: Mask | None) -> Floats:
    return cv2.calcHist([darkness], [0], paper, [256], [0, 256]).ravel().astype(np.float64)


def _percentile(counts: Floats, share: float) -> float:
    running = counts.cumsum()
    return float(running.searchsorted(share * running[-1]))


def _noise(counts: Floats) -> float:
    """One standard deviation of the paper's pixels, from their bright side, where there is no ink."""
    return _percentile(counts, 0.25) - _percentile(counts, 0.05)


def _ink_darkness(counts: Floats, blank: float) -> float:
    """How dark the core of a stroke is. The darkest few pixels are passed over: they may be dust."""
    few = max(3.0, counts.sum() / 5000)
    peak = 255 - counts[::-1].cumsum().searchsorted(few)
    start = int(np.clip(blank + 0.4 * (peak - blank), 0, 255))
    return start + _percentile(counts[start:], 0.75)

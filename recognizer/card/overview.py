"""The small copy of a picture on which cards are looked for."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from recognizer.support.arrays import Floats, Grey, Mask, square
from recognizer.support.kernels import vector_kernel
from recognizer.support.shrink import shrink

_SIDE = 320  # pixels
_LOG = (100 * np.log(np.arange(256) + 16.0)).astype(np.float32)  # the offset keeps noise in the shadows small
_WIDEST_STROKE = 9  # pixels
_SHADE, _STEP = 0.25, 2.2  # percent a pixel: the steepest slope of bare ground, and of level ground
_BLOCK, _CALMEST, _ABOVE_NOISE = 8, 0.05, 2.8  # pixels, a share of the blocks, and a multiple of their slope
_MOST_NOISE, _NOISE_BINS = 1.5, 100  # grey levels a pixel
FAINTEST_INK, _NOISE_MARGIN = 7.0, 3.0  # percent, and medians of the paper's own grain


@dataclass(frozen=True)
class Overview:
    """Its planes are logarithmic, in percent, so that an edge or a stroke is as strong in shadow as in light."""

    grey: Grey

    @property
    def corners(self) -> Floats:
        height, width = self.grey.shape
        return np.array([[0, 0], [width, 0], [width, height], [0, height]], np.float32)

    @cached_property
    def light(self) -> Floats:
        return cv2.LUT(self.grey, _LOG)

    @cached_property
    def unwritten(self) -> Floats:
        """With everything thin and dark filled in."""
        return cv2.LUT(cv2.morphologyEx(self.grey, cv2.MORPH_CLOSE, square(_WIDEST_STROKE)), _LOG)

    @cached_property
    def strokes(self) -> Floats:
        """How much darker each pixel is than the ground around it."""
        return self.unwritten - self.light

    @cached_property
    def bare(self) -> Mask:
        """Where there is nothing but noise and gradual shade."""
        return _bare(cv2.GaussianBlur(self.grey.astype(np.float32), (3, 3), 0))

    @cached_property
    def level(self) -> Mask:
        """Where the ground does not step to another level, whatever is written on it."""
        return _level(self.unwritten)


def overview(grey: Grey) -> Overview:
    return Overview(shrink(grey, max(1, round(max(grey.shape) / _SIDE))))


def least_ink(strokes: Floats, faintest: float = FAINTEST_INK, margin: float = _NOISE_MARGIN) -> float:
    """How dark a pixel must be to count as ink, among these samples of `Overview.strokes` on one paper."""
    return max(faintest, margin * float(np.partition(strokes, strokes.size // 2, None)[strokes.size // 2]))


@vector_kernel
def _slopes(plane: Floats) -> Floats:
    """The square of the change in a pixel, by Sobel's weights."""
    height, width = plane.shape
    slopes = np.zeros((height, width), np.float32)
    for y in range(1, height - 1):
        above, here, below, row = plane[y - 1], plane[y], plane[y + 1], slopes[y]
        for x in range(width - 2):
            falling, rising = below[x + 2] - above[x], above[x + 2] - below[x]
            across = falling + rising + np.float32(2) * (here[x + 2] - here[x])
            down = falling - rising + np.float32(2) * (below[x + 1] - above[x + 1])
            row[x + 1] = (across * across + down * down) * np.float32(1 / 64)
        row[0], row[-1] = row[1], row[-2]
    for x in range(width):
        slopes[0, x], slopes[-1, x] = slopes[1, x], slopes[-2, x]
    return slopes


@vector_kernel
def _level(unwritten: Floats) -> Mask:
    slopes, level = _slopes(unwritten).reshape(-1), np.empty(unwritten.size, np.uint8)
    for n in range(len(level)):
        level[n] = slopes[n] < np.float32(_STEP**2)
    return level.reshape(unwritten.shape)


@vector_kernel
def _bare(smooth: Floats) -> Mask:
    slopes, (height, width) = _slopes(smooth), smooth.shape
    # The noise is that of the calmest blocks, leaving out those that are burnt out or black.
    counts = np.zeros(_NOISE_BINS + 1, np.int64)
    for top in range(0, height - _BLOCK + 1, _BLOCK):
        for left in range(0, width - _BLOCK + 1, _BLOCK):
            total = np.float32(0)
            for y in range(top, top + _BLOCK, 2):
                for x in range(left, left + _BLOCK):
                    total += slopes[y, x]
            if 12 < smooth[top, left] < 245:
                counts[min(int(np.sqrt(2 * total) / _BLOCK * _NOISE_BINS / _MOST_NOISE), _NOISE_BINS)] += 1
    calmest, wanted = 0, _CALMEST * counts.sum()
    while counts[calmest] < wanted:
        calmest, wanted = calmest + 1, wanted - counts[calmest]
    noise, bare = np.float32(_ABOVE_NOISE * calmest * _MOST_NOISE / _NOISE_BINS), np.empty((height, width), np.uint8)
    for y in range(height):
        for x in range(width):
            most = noise + np.float32(_SHADE / 100) * (smooth[y, x] + np.float32(16))
            bare[y, x] = slopes[y, x] < most * most
    return bare

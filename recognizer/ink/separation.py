"""Flatten the light on paper and reduce what is written on it to 16 levels."""

from dataclasses import dataclass

import cv2
import numpy as np

from recognizer.support.arrays import FULL_INK, Floats, Grey, Levels, Mask, square
from recognizer.support.kernels import kernel, vector_kernel
from recognizer.support.shrink import shrink

_FAINTEST_LEVEL = 3  # below this, a pixel is paper
_FAINTEST_INK = 0.07  # as a share of the paper's brightness
_NOISE_MARGIN = 3.5  # standard deviations
_PAPER = 220  # the value that flattened paper gets, leaving room for noise to either side
_BACKGROUND_SIDE = 13  # the closing that finds the paper runs on a copy shrunk towards a window this small
_BROADEST_STROKE, _LEAST_WINDOW = 6, 15  # pens, and pixels
_FINEST_SMOOTHED = 3  # pixels: smoothing would blot out a finer pen
_LANES = 4
_SAMPLED_ROWS = 64  # about so many show how bright the paper is
_ALL_PAPER = np.empty((0, 0), np.uint8)  # in place of None, for which numba would compile a second kernel
_CORE_LEVEL, _MOST_HAZE = 8, 2.0  # a stroke's core, and how many fainter pixels to each core pixel its edges explain


@dataclass(frozen=True)
class Tone:
    """Darkness under an even light: bare paper's mean and deviation, and how far above it a stroke's core lies."""

    darkness: Grey
    blank: float
    noise: float
    strength: float

    def levels(self, strength: float) -> Levels:
        """The 16 levels for a pen of that strength."""
        return _levels(self.darkness, self.blank, self.noise, float(strength))


@dataclass(frozen=True)
class Ink:
    """A 16-level plane, the brightness (0 to 255) of the paper under it, and the tone that it was cut from."""

    levels: Levels
    brightness: float
    tone: Tone | None = None


def separate_ink(grey: Grey, paper: Mask | None = None, *, single: bool = False) -> Ink:
    """The ink in `grey`, within `paper` if that is given. `single` says that one character may fill the picture."""
    if single:
        return _separate(grey, paper, 0.7 * max(grey.shape), shaded_rim=False)
    broad = _separate(grey, paper, _page_window(grey))
    x, y, width, height = cv2.boundingRect(broad.levels)
    if not width:
        return broad
    written = broad.levels[max(0, y - 1) : y + height + 1, max(0, x - 1) : x + width + 1]
    pen = pen_width(written)
    window = max(_LEAST_WINDOW, round(_BROADEST_STROKE * pen)) | 1
    if paper is not None and pen >= _FINEST_SMOOTHED and _is_all_strokes(written, window):  # a plain card
        return broad
    # Anything much broader than the pen is a shadow, a band of flicker, a punched hole or a picture.
    fine = _separate(grey, paper, window, may_smooth=pen >= _FINEST_SMOOTHED)
    # The rim of a solid patch is as sharp as a stroke, and has to go with it.
    solid = cv2.erode((broad.levels >= _CORE_LEVEL).astype(np.uint8), square(window), borderValue=(0,))
    if cv2.countNonZero(solid):
        fine.levels[cv2.dilate(solid, square(2 * window + 1)) != 0] = 0
    return fine


def _is_all_strokes(levels: Levels, window: int) -> bool:
    core = cv2.countNonZero((levels >= _CORE_LEVEL).view(np.uint8))
    if cv2.countNonZero(levels) - core > _MOST_HAZE * core:
        return False
    return not cv2.countNonZero(cv2.erode(levels, square(window), borderValue=(0,)))


def pen_width(levels: Levels) -> float:
    """The width of the strokes in pixels, from their area and their outline."""
    core = (levels >= _CORE_LEVEL).view(np.uint8)
    area = cv2.countNonZero(core)
    return 2 * area / max(area - cv2.countNonZero(cv2.erode(core, square(3))), 1)


def _page_window(grey: Grey) -> float:
    return max(min(grey.shape) / 6, min(min(grey.shape) / 2, 48))


def _separate(grey: Grey, paper: Mask | None, window: float, shaded_rim: bool = True, may_smooth: bool = True) -> Ink:
    """Anything dark and wider than `window` is taken for shadow. With `shaded_rim`, so is a darkening along an edge."""
    background = _background(grey, window, shaded_rim)
    darkness = _darkness(np.ascontiguousarray(grey), background)
    blank, noise, strength = _measure(darkness, paper)
    if may_smooth and noise > 3 and min(grey.shape) >= 64:
        darkness = cv2.GaussianBlur(darkness, (0, 0), 0.8)
        blank, noise, strength = _measure(darkness, paper)
    apart = 1 + min(grey.shape) // _SAMPLED_ROWS
    brightness = float(cv2.mean(background[::apart], None if paper is None else paper[::apart])[0])

    if strength < max(_PAPER * _FAINTEST_INK, 1.6 * _NOISE_MARGIN * noise):
        return Ink(np.zeros_like(grey), brightness)
    levels = _levels(darkness, blank, noise, strength)
    return Ink(levels if paper is None else levels * paper, brightness, Tone(darkness, blank, noise, strength))


def _background(grey: Grey, window: float, shaded_rim: bool) -> Grey:
    """The paper as it would look unwritten. A closing fills strokes yet keeps the edges of shadows in place."""
    height, width = grey.shape
    factor = int(min(max(window // _BACKGROUND_SIDE, 1), 4))
    small, side = shrink(grey, factor), int(window / factor) | 1
    padded = cv2.copyMakeBorder(small, side, side, side, side, cv2.BORDER_REPLICATE) if shaded_rim else small
    closed = cv2.morphologyEx(padded, cv2.MORPH_CLOSE, square(side))
    if shaded_rim:
        closed = closed[side:-side, side:-side]
    if factor > 1:  # enlarging smears a shadow's edge, and its dark side must not pass for a stroke
        closed = cv2.erode(closed, square(3))
    return cv2.resize(closed, (width, height), interpolation=cv2.INTER_LINEAR)


def _measure(darkness: Grey, paper: Mask | None) -> tuple[float, float, float]:
    """The paper's mean and standard deviation, and how much darker than it the core of a stroke is."""
    return _statistics(darkness, _ALL_PAPER if paper is None else np.ascontiguousarray(paper))


@vector_kernel
def _darkness(grey: Grey, background: Grey) -> Grey:
    """255 less the grey that the paper would have under an even light."""
    darkness = np.empty_like(background)
    for y in range(len(grey)):
        for x in range(grey.shape[1]):
            flat = np.float32(grey[y, x]) * np.float32(_PAPER) / max(np.float32(background[y, x]), np.float32(1))
            darkness[y, x] = np.uint8(np.float32(255) - min(np.rint(flat), np.float32(255)))
    return darkness


@kernel
def _histograms(darkness: Grey, paper: Mask) -> tuple[Floats, Floats]:
    """Of all the paper, and of a card without its rim, which is not typical of it."""
    height, width = darkness.shape
    tallies = np.zeros((2, _LANES, 256), np.uint32)  # neighbours are alike, and would queue for one counter
    if paper.size:
        top, left = height // 12, width // 12
        for y in range(height):
            spans = (0, left, 0), (left, width - left, int(top <= y < height - top)), (width - left, width, 0)
            for start, stop, plain in spans:
                lanes, values, counted = tallies[plain], darkness[y, start:stop], paper[y, start:stop]
                for x in range(len(values)):
                    lanes[np.uint32(x % _LANES), values[x]] += counted[x]
    else:
        values = darkness.reshape(-1)
        for group in range(len(values) // _LANES):
            for lane in range(_LANES):
                tallies[1, lane, values[np.uint32(group * _LANES + lane)]] += 1
        for value in values[len(values) // _LANES * _LANES :]:
            tallies[1, 0, value] += 1
    counts = np.zeros((2, 256))
    for lane in range(_LANES):
        for value in range(256):
            counts[0, value] += tallies[0, lane, value] + tallies[1, lane, value]
            counts[1, value] += tallies[1, lane, value]
    return counts[0], counts[1]


@kernel
def _reaching(counts: Floats, value: int, step: int, amount: float) -> int:
    """The first bin from `value` on at which the running total reaches `amount`, or else one beyond the last."""
    total = counts[value]
    while total < amount and 0 <= value + step < len(counts):
        value += step
        total += counts[value]
    return value if total >= amount else value + step


@kernel
def _total(counts: Floats, start: int) -> float:
    total = 0.0
    for value in range(start, len(counts)):
        total += counts[value]
    return total


@kernel
def _statistics(darkness: Grey, paper: Mask) -> tuple[float, float, float]:
    counts, plain_counts = _histograms(darkness, paper)
    first, up = int(np.int64(0)), int(np.int64(1))  # numba would compile the helpers again for each literal
    total, plain = _total(counts, first), _total(plain_counts, first)
    # The paper is judged from the bright side of its spread, where there is no ink.
    quartile = _reaching(plain_counts, first, up, 0.25 * plain)
    noise = float(quartile - _reaching(plain_counts, first, up, 0.05 * plain))
    blank = quartile + 0.7 * noise
    # The darkest few pixels are passed over: they may be specks.
    peak = _reaching(counts, first + 255, -up, max(3.0, total / 5000))
    start = int(min(max(blank + 0.4 * (peak - blank), 0), 255))
    return blank, noise, _reaching(counts, start, up, 0.75 * _total(counts, start)) - blank


@kernel
def _levels(darkness: Grey, blank: float, noise: float, strength: float) -> Levels:
    """Counting the thresholds that a pixel passes vectorises, as looking it up in a table does not."""
    thresholds = np.full(FULL_INK, 255, np.uint8)  # the most darkness that falls short of each level
    for value in range(255, 0, -1):
        level = min(round(FULL_INK * (value - blank) / strength), FULL_INK)
        if level >= _FAINTEST_LEVEL and value - blank >= _NOISE_MARGIN * noise:
            thresholds[:level] = value - 1
    values, levels = darkness.reshape(-1), np.empty(darkness.size, np.uint8)
    for i in range(len(values)):
        passed = np.uint8(0)
        for level in range(FULL_INK):
            passed = np.uint8(passed + (values[i] > thresholds[level]))
        levels[i] = passed
    return levels.reshape(darkness.shape)

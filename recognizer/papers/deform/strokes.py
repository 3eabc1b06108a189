"""Find the straight strokes of a character that exists only as a picture (appendix 4.1)."""

import cv2
import numpy as np

from recognizer.support.arrays import Floats, Ints, Mask
from recognizer.support.kernels import kernel

_STEPS = np.array([(1, 0), (1, -1), (0, 1), (1, 1)])  # down and right
_SHORTEST = 4  # pixels


def extract_strokes(ink: Mask) -> Floats:
    """(strokes, 2 ends, x and y). A blank picture has one, of no length."""
    if ink.ndim != 2:
        raise ValueError(f"ink has two dimensions, not {ink.ndim}")
    runs, numbers = _runs((ink != 0).astype(np.uint8))
    longest = np.argmax([cv2.dilate(run, np.ones((3, 3), np.uint8)) for run in runs], axis=0)
    strokes = []
    for direction, lines in enumerate(numbers):
        # A pixel passes its direction on along its whole run, which carries a stroke through those that cross it.
        seeds = (ink != 0) & (longest == direction) & (runs[direction] >= _SHORTEST)
        count, labels = cv2.connectedComponents(np.isin(lines, lines[seeds]).astype(np.uint8))
        strokes += [labels == label for label in range(1, count)]
    ends = [_ends(stroke) for stroke in _without_noise(strokes)]
    return np.array(ends or [np.full((2, 2), len(ink) / 2)])


def _without_noise(strokes: list[Mask]) -> list[Mask]:
    """A corner passes for a short slanting stroke. It has little ink of its own, so nothing parts when it goes."""
    kept = sorted(strokes, key=np.count_nonzero, reverse=True)
    cover = np.sum(kept, axis=0)
    for number in reversed(range(len(kept))):
        if (cover[kept[number]] == 1).mean() < 0.3:
            cover -= kept.pop(number)
    return kept


def _ends(stroke: Mask) -> Floats:
    points = np.argwhere(stroke)[:, ::-1] + 0.5
    centre = points.mean(axis=0)
    axis = np.linalg.eigh((points - centre).T @ (points - centre))[1][:, 1]
    along = (points - centre) @ axis
    return centre + np.outer([along.min(), along.max()], axis)


@kernel
def _runs(ink: Mask) -> tuple[Floats, Ints]:
    """For each direction and black pixel, the length of its run, and a number for that run."""
    height, width = ink.shape
    lengths, numbers, count = np.zeros((4, height, width), np.float32), np.zeros((4, height, width), np.int64), 0
    for direction in range(4):
        down, right = _STEPS[direction]
        for place in range(height * width):
            y, x = divmod(place, width)
            if ink[y, x] and not numbers[direction, y, x]:
                run, count = 0, count + 1
                while y + run * down < height and 0 <= x + run * right < width and ink[y + run * down, x + run * right]:
                    run += 1
                for n in range(run):
                    lengths[direction, y + n * down, x + n * right] = run * np.hypot(down, right)
                    numbers[direction, y + n * down, x + n * right] = count
    return lengths, numbers

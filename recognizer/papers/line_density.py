"""Yamada's non-linear normalisation: stretch a character where its lines crowd, so that they come out evenly spaced."""

import cv2
import numpy as np

from recognizer.support.arrays import Floats, Mask
from recognizer.support.kernels import kernel

_BLANK = 0.22  # of the mean density, added everywhere so that empty margins shrink rather than vanish


def equalise(image: Floats, shape: Mask, side: int) -> Floats:
    """`image` at side x side, with the line density of `shape` made equal along each axis."""
    if image.ndim != 2 or image.shape != shape.shape:
        raise ValueError(f"an image and its shape are planes of one size, not {image.shape} and {shape.shape}")
    ink = (shape != 0).astype(np.uint8)
    across, down = _intervals(ink), _intervals(np.ascontiguousarray(ink.T)).T
    density = np.where(across + down < 6, 1 / np.minimum(across, down), 0)
    density += _BLANK * density.mean() + 1e-6
    source_x, source_y = np.meshgrid(_stops(density.sum(axis=0), side), _stops(density.sum(axis=1), side))
    return cv2.remap(image.astype(np.float32), source_x, source_y, cv2.INTER_LINEAR)


def _stops(projection: Floats, count: int) -> Floats:
    """Where the middles of `count` equal shares of a projection lie."""
    running = np.concatenate([[0], projection.cumsum()])
    shares = (np.arange(count) + 0.5) * running[-1] / count
    return (np.interp(shares, running, np.arange(len(running))) - 0.5).astype(np.float32)


@kernel
def _intervals(ink: Mask) -> Floats:
    """For each pixel, the distance between the lines on either side of it, in widths of the picture.

    It is measured from left edge to left edge and from right edge to right edge. With a line on one side only it
    is 2, and with none in the row 4.
    """
    height, width = ink.shape
    intervals = np.full((height, width), 4, np.float32)
    for y in range(height):
        total, count = np.zeros(width), np.zeros(width)
        for into in range(2):
            last = -1
            for x in range(width + 1):
                before, here = x > 0 and ink[y, x - 1] != 0, x < width and ink[y, x] != 0
                if before != here and here == (into == 1):
                    for between in range(last if last >= 0 else x, x):
                        total[between] += x - last
                        count[between] += 1
                    last = x
        for x in range(width if last >= 0 else 0):
            intervals[y, x] = total[x] / count[x] / width if count[x] else 2
    return intervals

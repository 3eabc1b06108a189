"""Names for kinds of array."""

from functools import lru_cache
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

# OpenCV's stubs return arrays of any element type, so these names document rather than enforce.
Grey = NDArray[Any]  # uint8 (height, width), 0 is black
Levels = NDArray[Any]  # uint8 (height, width), 0 is paper and 15 is full ink
Mask = NDArray[Any]  # uint8 or bool, non-zero where something is
Floats = NDArray[Any]
Ints = NDArray[Any]

FULL_INK = 15


@lru_cache(maxsize=32)
def square(side: int) -> Mask:
    """A window for OpenCV's morphology. It is shared, so it must not be changed."""
    return np.ones((side, side), np.uint8)


def chance_of(log_odds: Floats) -> Floats:
    return 0.5 + 0.5 * np.tanh(0.5 * log_odds)


def grown(mask: Mask, side: int) -> Mask:
    """A mask of 0 and 1, dilated by a square."""
    return cv2.dilate(mask.view(np.uint8), square(side))

import cv2
import numpy as np

from recognizer.support.arrays import FULL_INK, Grey, Levels

HEIGHT, SIZE = 40, 27  # pixels across a strip, and across its writing
_WIDEST_STROKE = np.ones((17, 17), np.uint8)
_INKED = 30  # pixels that even the least writing darkens fully
_LEAST_CONTRAST = 14
_GAMMA = 0.8  # so that a pale stroke keeps more levels


def flattened(grey: Grey) -> Grey:
    """A picture at a strip's scale, as a share of its paper's brightness."""
    paper = cv2.blur(cv2.morphologyEx(grey, cv2.MORPH_CLOSE, _WIDEST_STROKE), (3, 3))
    return np.asarray(cv2.divide(cv2.max(grey, np.ones_like(grey)), cv2.max(paper, np.ones_like(grey)), scale=255), np.uint8)


def quantised(flat: Grey) -> Levels:
    """A flattened strip as 16 levels, from its paper to the darkest ink along its middle."""
    middle = flat[HEIGHT // 5 : -HEIGHT // 5] if len(flat) == HEIGHT else flat[:, HEIGHT // 5 : -HEIGHT // 5]
    darker = np.bincount(middle.ravel(), minlength=256).cumsum()
    ink, paper = darker.searchsorted([_INKED, 0.65 * middle.size])
    shares = ((paper - np.arange(256)) / max(paper - ink, _LEAST_CONTRAST)).clip(0, 1)
    return np.asarray(cv2.LUT(flat, np.rint(FULL_INK * shares**_GAMMA).astype(np.uint8)), np.uint8)

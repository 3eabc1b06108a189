"""Average several frames of one card into its best one. Noise falls, and the card is still read only once."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from recognizer.support.arrays import Floats, Grey

_QUIET = 0.012  # noise, as a share of the ink's contrast, that is not worth the work
_ALIGNED = 0.85  # a correlation
_STRAY = 5.0  # deviations of the noise: a pixel that differs by more shows a hand, a glint, or other writing
_LIGHT_WINDOW = (41, 41)
_ALIGNING_SIDE, _ALIGNING = 320, (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 12, 1e-3)


class View(NamedTuple):
    """A frame, with the card's corners and the middle of its writing."""

    grey: Grey
    corners: Floats
    centre: Floats


def fuse(best: View, others: Sequence[View], writing: tuple[slice, slice]) -> Grey:
    """The best frame, with the card in it averaged over the others that can be laid exactly on it."""
    target = best.grey[writing]
    if not others or min(target.shape) < 16:
        return best.grey
    noise = 1.25 * float(np.median(cv2.absdiff(target[:, 2:], target[:, :-2])[::2]) + 0.25) / np.sqrt(2)
    if noise < _QUIET * np.ptp(np.percentile(target[::2, ::2], [1, 70])):
        return best.grey
    x, y, width, height = cv2.boundingRect(best.corners.clip(0, np.array(best.grey.shape[::-1]) - 1).astype(np.int32))
    card = best.grey[y : y + height, x : x + width].astype(np.float32)
    total, count = np.zeros_like(card), np.ones_like(card)
    for other in others:
        if (warp := _alignment(best, other, writing)) is not None:
            laid = _laid(other.grey, warp @ _shift(x, y), (width, height)).astype(np.float32)
            difference = laid * cv2.blur(card + 1, _LIGHT_WINDOW) / cv2.blur(laid + 1, _LIGHT_WINDOW) - card
            agrees = np.abs(cv2.blur(difference, (3, 3))) < _STRAY * noise / 2
            total += difference * agrees
            count += agrees
    fused = best.grey.copy()
    fused[y : y + height, x : x + width] = np.rint(card + total / count).clip(0, 255)
    return fused


def _alignment(best: View, other: View, writing: tuple[slice, slice]) -> Floats | None:
    """From the best frame's pixels to the other's."""
    if np.array_equal(best.corners, other.corners):
        return np.eye(3)
    turn = np.subtract(*(np.arctan2(*(view.corners[1] - view.corners[0])[::-1]) for view in (best, other)))
    rough = _shift(*(other.centre - best.centre))
    rough = rough @ np.vstack([cv2.getRotationMatrix2D(best.centre.tolist(), np.degrees(turn), 1), [0, 0, 1]])
    target, origin = best.grey[writing], _shift(writing[1].start, writing[0].start)
    shrink = max(1, round(max(target.shape) / _ALIGNING_SIDE))
    pair = (target, _laid(other.grey, rough @ origin, target.shape[::-1]))
    small, other_small = (
        cv2.resize(each, None, fx=1 / shrink, fy=1 / shrink, interpolation=cv2.INTER_AREA) for each in pair
    )
    try:
        likeness, fine = cv2.findTransformECC(
            small, other_small, np.eye(2, 3, dtype=np.float32), cv2.MOTION_AFFINE, _ALIGNING
        )
    except cv2.error:  # it does not converge on other writing
        return None
    scale = np.diag([shrink, shrink, 1.0])
    exact = rough @ origin @ scale @ np.vstack([fine, [0, 0, 1]]) @ np.linalg.inv(origin @ scale)
    return exact if likeness > _ALIGNED else None


def _shift(x: float, y: float) -> Floats:
    return np.array([[1, 0, x], [0, 1, y], [0, 0, 1.0]])


def _laid(grey: Grey, warp: Floats, size: tuple[int, ...]) -> Grey:
    flags = cv2.INTER_CUBIC | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(grey, warp[:2], size, flags=flags, borderMode=cv2.BORDER_REPLICATE)

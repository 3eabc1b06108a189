"""Find strokes on paper so mottled that they pass for its noise, or that its blotches pass for ink.

Few grey levels, as in old scans, make both likelier: the quantiles by which noise is first measured then jump.
"""

import cv2
import numpy as np

from recognizer.ink.separation import Ink, Tone
from recognizer.support.arrays import FULL_INK, Floats, Grey, grown

_HAZY, _SPREAD = 1.5, 0.06  # pale pixels for each dark one; and their share of the paper, away from any stroke
_CORE, _EDGE, _CLEAR = 3.6, 1.5, 4.4  # in deviations of the paper: a stroke's least core and edge, and its usual core
_FAINTEST = 0.15  # of the paper's brightness
_SCALE, _SEARCH_SIDE = 200, 96


def is_mottled(ink: Ink) -> bool:
    """The cheap test: no ink has been found at all, or pale ink lies all over the paper."""
    if ink.tone is None:
        return True
    dark = cv2.countNonZero(cv2.threshold(ink.levels, FULL_INK // 2, 1, cv2.THRESH_BINARY)[1])
    if (pale := cv2.countNonZero(ink.levels) - dark) < _HAZY * dark or pale < _SPREAD * ink.levels.size:
        return False
    apart = ink.levels * (1 - grown(ink.levels > FULL_INK // 2, 7))
    return cv2.countNonZero(apart) > _SPREAD * ink.levels.size


def ink_on_mottle(picture: Grey, brightness: float) -> Ink | None:
    """Only what is darker than any blotch, with its edges. None if nothing is."""
    if min(picture.shape) < 16:
        return None
    grey = cv2.GaussianBlur(picture, (3, 3), 0.7).astype(np.float32)
    darkness = 1 - grey / np.maximum(_usual_grey(picture), 8)
    sample = darkness[::2, ::2].ravel()
    if not sample.size or sample.max() < _FAINTEST:
        return None
    blank, noise = float(np.median(sample)), float(sample.std())
    for _ in range(4):
        plain = sample[np.abs(sample - blank) <= 2.3 * noise]
        blank, noise = float(plain.mean()), 1.1 * float(plain.std()) + 1e-3
    cores = sample[sample > blank + _CORE * noise] - blank
    if len(cores) < max(6, len(sample) / 1500) or (strength := float(np.quantile(cores, 0.8))) < max(
        _CLEAR * noise, _FAINTEST
    ):
        return None
    darkness -= blank
    edge = max(_EDGE * noise, 0.2 * strength)
    firm = (darkness > max((_CORE - 1) * noise, 0.4 * strength)).view(np.uint8)
    count, found = cv2.connectedComponents(firm)
    labels = found.astype(np.int32, copy=False)
    seeded = np.bincount(labels[darkness > max(_CORE * noise, 0.55 * strength)], minlength=count) > 2
    seeded[0] = False
    strokes = grown(seeded[labels], 3)
    scaled = ((darkness - edge / 2) * (_SCALE / (strength - edge / 2))).clip(0, 255) * strokes * (darkness > edge)
    tone = Tone(scaled.astype(np.uint8), 0.0, 1.0, _SCALE)
    return Ink(tone.levels(_SCALE), brightness, tone)


def _usual_grey(picture: Grey) -> Floats:
    height, width = picture.shape
    factor = max(1, max(height, width) // _SEARCH_SIDE)
    small = cv2.resize(picture, (max(1, width // factor), max(1, height // factor)), interpolation=cv2.INTER_AREA)
    window = max(3, min(small.shape) // (2 if factor == 1 else 5)) | 1
    usual = cv2.medianBlur(np.pad(small, window, "symmetric"), window)
    usual = cv2.blur(usual.astype(np.float32), (window // 2 + 1,) * 2)[window:-window, window:-window]
    return cv2.resize(usual, (width, height))

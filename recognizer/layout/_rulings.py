"""Take printed lines off a page and leave the strokes that cross them."""

import cv2
import numpy as np

from recognizer._arrays import Levels, Mask

_LEAST_SPAN = 0.6  # of the page
_LEAST_LENGTH, _LEAST_SLENDERNESS = 200, 45  # pixels, and length over thickness: a pen stroke is stouter
_MOST_LINES = 400


def without_rulings(levels: Levels) -> Levels:
    """`levels` less any long, thin, straight lines within about 10 degrees of level or upright."""
    for _ in range(2):
        levels = cv2.transpose(_without_level_lines(levels))
    return levels


def _without_level_lines(levels: Levels) -> Levels:
    width = levels.shape[1]
    least = max(_LEAST_LENGTH, _LEAST_SPAN * width)
    if np.count_nonzero(levels.max(axis=0)) < 0.8 * least:
        return levels
    ink = (levels > 0).astype(np.uint8)
    thick = cv2.morphologyEx(ink, cv2.MORPH_OPEN, np.ones((int(least / _LEAST_SLENDERNESS) + 1 | 1, 1), np.uint8))
    lines = _straight_lines(ink - thick, least)
    if lines is None:
        return levels
    thickness = int(np.ceil(np.count_nonzero(ink & lines & ~thick) / max(np.count_nonzero(lines[:, ::4]) * 4 / 9, 1)))
    # What is taller than the line is a stroke that crosses or touches it.
    strokes = cv2.morphologyEx(ink, cv2.MORPH_OPEN, np.ones((thickness + 2 | 1, 1), np.uint8))
    darker = levels > np.median(levels[(ink & lines) != 0]) + 7
    return np.where((lines != 0) & (strokes == 0) & ~darker, 0, levels).astype(np.uint8)


def _straight_lines(thin: Mask, least: float) -> Mask | None:
    """A band nine pixels tall along each line, right across the page."""
    middles = thin & ~np.roll(thin, 1, axis=0)  # one pixel a column is enough, and much faster
    tilt = np.radians(10)
    found = cv2.HoughLines(middles, 2, np.pi / 1440, int(0.3 * least), None, 0, 0, np.pi / 2 - tilt, np.pi / 2 + tilt)
    if found is None:
        return None
    height, width = thin.shape
    xs = np.arange(width)
    near = cv2.dilate(thin, np.ones((3, 1), np.uint8))
    bands = np.zeros_like(thin)
    for distance, angle in found.reshape(-1, 2)[:_MOST_LINES]:
        ys = np.rint((distance - xs * np.cos(angle)) / np.sin(angle) + 1).astype(int).clip(0, height - 1)
        if np.count_nonzero(near[ys, xs] & ~bands[ys, xs]) > 0.85 * least:
            for offset in range(-4, 5):
                bands[(ys + offset).clip(0, height - 1), xs] = 1
    return bands if bands.any() else None

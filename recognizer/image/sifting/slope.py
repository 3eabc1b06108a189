"""Set a page straight when its lines slope more than the following of lines allows for."""

from dataclasses import replace

import cv2
import numpy as np

from recognizer.image.components import Components, find_components
from recognizer.image.decode import Picture
from recognizer.image.sifting.aside import Doubt
from recognizer.image.sifting.sieve import Sifted

_ANGLES = np.radians(np.arange(-42, 43, 2))
_LEAST_SLOPE = np.radians(7)
_SHORTEST, _THINNEST = 3.2, 1.7  # in character sizes: less writing has no slope of its own, or lies straight
_SHARPER = 1.2
_POINTS, _BINS = 1200, 4  # and so many bins to a character's size


def slope_of(components: Components) -> float:
    """The angle in radians, clockwise, along which the writing falls most sharply into rows or columns; or 0."""
    if not len(components.writing):
        return 0.0
    size, (_, _, width, height) = components.text_size, components.box(components.writing)
    if max(width, height) < _SHORTEST * size or min(width, height) < _THINNEST * size:
        return 0.0
    step = max(1, int(size / 12))
    rows, columns = np.nonzero(np.isin(components.labels[::step, ::step], components.writing, kind="table"))
    points = (columns + 1j * rows)[:: 1 + len(rows) // _POINTS] * step
    if len(points) < 2:
        return 0.0
    turned = (points - points.mean()) * np.exp(-1j * _ANGLES)[:, None] * _BINS / size
    bins = np.vstack([turned.imag, turned.real])
    bins = (bins - bins.min()).astype(int) + _BINS
    length = bins.max() + _BINS + 1
    counts = np.bincount((bins + length * np.arange(len(bins))[:, None]).ravel(), minlength=length * len(bins))
    sharpness = (cv2.blur(counts.reshape(-1, length).astype(np.float32), (_BINS - 1, 1)) ** 2).sum(axis=1)
    best = int(sharpness.argmax())
    angle, place = float(_ANGLES[best % len(_ANGLES)]), turned[best % len(_ANGLES)]
    along, across = (np.ptp(place.real), np.ptp(place.imag))[:: 1 if best < len(_ANGLES) else -1]
    if along < 2.2 * across and len(components.writing) < 25:  # the strokes of a few large characters
        return 0.0
    level = sharpness[np.abs(np.tile(_ANGLES, 2)) < _LEAST_SLOPE / 2].max()
    return angle if abs(angle) >= _LEAST_SLOPE and sharpness[best] > _SHARPER * level else 0.0


def levelled(picture: Picture, sifted: Sifted, angle: float) -> Sifted:
    """The sheet and its ink, turned back by that angle on a plane that holds all of it."""
    height, width = sifted.sheet.grey.shape
    placing = np.vstack([cv2.getRotationMatrix2D((0, 0), np.degrees(angle), 1), (0, 0, 1)])
    corners = np.array([[0, 0], [width, 0], [0, height], [width, height]]) @ placing[:2, :2].T
    placing[:2, 2] = -corners.min(axis=0)
    size = np.ceil(np.ptp(corners, axis=0)).astype(int).tolist()
    fine = cv2.warpAffine(sifted.ink.levels * np.uint8(16), placing[:2], size, flags=cv2.INTER_CUBIC)
    levels = cv2.convertScaleAbs(fine, alpha=1 / 16).clip(0, 15) * (fine >= 40)
    sheet, aside = sifted.sheet.redrawn(picture, placing, size), sifted.aside
    if aside.kinds is not None:
        aside = replace(aside, kinds=cv2.warpAffine(aside.kinds, placing[:2], size, flags=cv2.INTER_NEAREST))
    x, y, across, down = sifted.components.box(sifted.components.writing)
    margins = x, y, width - x - across, height - y - down
    if sheet.paper is None and min(margins) == 0 and max(margins) > sifted.components.text_size:
        aside = aside.doubting(Doubt(0.5, "cut off"))  # the picture's edge no longer shows
    return Sifted(sheet, replace(sifted.ink, levels=levels, tone=None), find_components(levels), aside)

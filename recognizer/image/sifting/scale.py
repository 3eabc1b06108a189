"""Judge a page at the scale of its writing: enlarge small characters, and find their ink stroke by stroke."""

import cv2
import numpy as np

from recognizer.image.components import Components, find_components, weighted_quantile
from recognizer.image.decode import Picture
from recognizer.image.ink import Ink, Tone, pen_width
from recognizer.image.sheet import Sheet
from recognizer.support.arrays import Floats

_SMALL, _WANTED = 26, 42  # a character's size in pixels
# In character sizes.
_SHARPENED, _PAPER_WINDOW, _PEN_WINDOW, _RULING = 0.06, 0.8, 0.7, 2.5
_SHARPENING, _CORE, _HAZE = 0.5, 0.75, 0.03  # the last two are shares of the darkest ink nearby
_FIRM = 7  # of 12 levels
_MOST_PIXELS = 2_500_000
_THUMBNAIL = 480  # pixels: on a smaller sheet, writing may be so dense that it passes for the paper's noise
_FEWEST_COMPONENTS, _A_PAGE = 3, 20
_LEAST_SIZE = 9.0
_FAINTEST = 0.1  # of the paper's brightness
_STRENGTH = 200


def small_writing(sheet: Sheet, ink: Ink, components: Components) -> float | None:
    """The size of the characters in pixels, if they are too small to be read as they are."""
    if ink.tone is None:
        return _SMALL / 2 if max(sheet.grey.shape) < _THUMBNAIL and _has_strokes(sheet) else None
    if len(writing := components.writing) < _FEWEST_COMPONENTS:
        return None
    size = components.text_size
    if len(writing) > _A_PAGE:  # blur joins small characters up along their line, which leaves its thickness to go by
        breadths = (components.edges[writing, 2:] - components.edges[writing, :2]).min(axis=1).astype(float)
        size = max(min(size, 1.3 * weighted_quantile(breadths, components.mass[writing], 0.5)), _LEAST_SIZE)
    return size if size < _SMALL and pen_width(components.levels) < size / 1.7 else None


def enlarged(picture: Picture, sheet: Sheet, size: float) -> tuple[Sheet, Ink] | None:
    """The sheet drawn anew from the picture, and its ink; or None if it is as large as memory allows."""
    zoom = min(_WANTED / size, (_MOST_PIXELS / sheet.grey.size) ** 0.5)
    if zoom < 1.2:
        return None
    height, width = sheet.grey.shape
    placing = np.array([[zoom, 0, (zoom - 1) / 2], [0, zoom, (zoom - 1) / 2], [0, 0, 1]])
    large = sheet.redrawn(picture, placing, (round(zoom * width), round(zoom * height)))
    return large, _fine_ink(large, size * zoom)


def _has_strokes(sheet: Sheet) -> bool:
    """Strokes make the darkest pixels lie much further from the usual than the lightest do, and noise does not."""
    depth = cv2.subtract(cv2.medianBlur(sheet.grey, 15), sheet.grey, dtype=cv2.CV_16S)
    depth = depth if sheet.paper is None else depth[sheet.paper != 0]
    lightest, darkest = np.quantile(depth, (0.01, 0.99)) if depth.size else (0, 0)
    return bool(darkest > max(-2.2 * lightest, _FAINTEST * sheet.grey.mean()))


def _fine_ink(sheet: Sheet, size: float) -> Ink:
    """Each stroke is sharpened, and measured against the paper and the darkest ink within about a character."""
    grey = sheet.grey.astype(np.float32)
    paper = _at_coarse_scale(grey, size, closing=True)
    darkness = 1 - grey / np.maximum(paper, 8)
    if sheet.paper is not None:
        darkness *= sheet.paper
    sample = darkness[::3, ::3] if sheet.paper is None else darkness[::3, ::3][sheet.paper[::3, ::3] != 0]
    lightest, blank = np.quantile(sample, (0.08, 0.35)) if sample.size else (0, 0)
    darkness -= blank
    darkness -= _faint_rulings(darkness, size)
    darkness += _SHARPENING * (darkness - cv2.GaussianBlur(darkness, (0, 0), _SHARPENED * size))
    sample = darkness[::3, ::3]
    usual = float(np.quantile(sample[sample >= min(_FAINTEST, sample.max())], 0.9))
    least = max(_FAINTEST, 0.6 * usual, 8 * float(blank - lightest))
    darkness /= np.maximum(_CORE * _at_coarse_scale(darkness, size, closing=False), least)
    scaled = ((darkness - _HAZE) * (_STRENGTH / (1 - _HAZE))).clip(0, 255).astype(np.uint8)
    patches = find_components(scaled // np.uint8(_STRENGTH // 12 + 1))
    scaled *= (patches.peaks >= _FIRM)[patches.labels]
    tone = Tone(scaled, 0.0, 0.08 * _STRENGTH / 3.5, _STRENGTH)
    levels = tone.levels(_STRENGTH)
    return Ink(levels if sheet.paper is None else levels * sheet.paper, float(cv2.mean(paper, sheet.paper)[0]), tone)


def _faint_rulings(darkness: Floats, size: float) -> Floats:
    """The darkness that goes on unbroken, level or upright, for longer than any stroke: that of squared paper."""
    found, length = np.zeros_like(darkness), int(_RULING * size) | 1
    for along, across in (((length, 1), (1, int(size / 4) | 1)), ((1, length), (int(size / 4) | 1, 1))):
        evened = cv2.blur(darkness, [side // 5 | 1 for side in along])
        lines = cv2.morphologyEx(evened, cv2.MORPH_OPEN, np.ones(along[::-1], np.uint8))
        found = np.maximum(found, cv2.morphologyEx(lines, cv2.MORPH_TOPHAT, np.ones(across[::-1], np.uint8)))
    return 1.1 * found


def _at_coarse_scale(plane: Floats, size: float, *, closing: bool) -> Floats:
    """The plane with its strokes filled in; or else its highest values nearby. Both are smooth."""
    factor = max(1, int(size / 14))
    small = cv2.resize(plane, None, fx=1 / factor, fy=1 / factor, interpolation=cv2.INTER_AREA)
    window = cv2.getStructuringElement(
        cv2.MORPH_ELLIPSE, (int((_PAPER_WINDOW if closing else _PEN_WINDOW) * size / factor) | 1,) * 2
    )
    small = cv2.morphologyEx(small, cv2.MORPH_CLOSE if closing else cv2.MORPH_DILATE, window)
    return cv2.resize(cv2.GaussianBlur(small, (0, 0), (0.08 if closing else 0.2) * size / factor), plane.shape[::-1])

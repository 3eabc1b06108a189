"""A line as the line model wants it: level, alone, running from left to right, and of one height."""

from dataclasses import dataclass

import cv2
import numpy as np

from recognizer.engines.line_model.model import HEIGHT, STRIDE
from recognizer.image.components import Components
from recognizer.layout.lines import Line, spans_of
from recognizer.support.arrays import Floats, Levels

_FILL = 0.75  # of the height, taken by a character
_MARGIN = 2 * STRIDE  # pixels of paper at each end


@dataclass(frozen=True)
class Strip:
    """`ink` runs from 0 to 1, and `places` has where along the line each of the model's frames lies."""

    ink: Floats
    places: Floats


def strip_of(components: Components, line: Line) -> Strip:
    """A column is laid on its side, as in the model's training."""
    along, across = spans_of(components.edges[line.members], vertical=line.vertical)
    glyph = components.glyph(line.members)
    ink = np.rot90(glyph) if line.vertical else glyph
    low, high = np.quantile(line.across[:, 0], 0.1), np.quantile(line.across[:, 1], 0.9)
    scale = _FILL * HEIGHT / max(line.size, high - low)
    shape = max(1, round(ink.shape[1] * scale)), max(1, round(len(ink) * scale))

    columns = np.arange(-(-(shape[0] + 2 * _MARGIN) // STRIDE) * STRIDE) - _MARGIN
    places = along.min() + (columns + 0.5) * ink.shape[1] / shape[0]
    order = np.argsort(along.mean(axis=1))
    middles = np.interp(places, along.mean(axis=1)[order], (across - line.across)[order, 0]) + (low + high) / 2
    rows = (middles - across.min()) * scale + np.arange(HEIGHT)[:, None] - HEIGHT / 2
    level = cv2.remap(
        _resized(ink, shape),
        np.tile(columns.astype(np.float32), (HEIGHT, 1)),
        rows.astype(np.float32),
        cv2.INTER_LINEAR,
    )
    return Strip(level, places.reshape(-1, STRIDE).mean(axis=1))


def copies_of(glyph: Levels, count: int) -> Floats:
    """A row of squares, each with the glyph in its middle."""
    scale = _FILL * HEIGHT / max(glyph.shape)
    width, height = (max(1, round(side * scale)) for side in glyph.shape[::-1])
    square, top, left = np.zeros((HEIGHT, HEIGHT), np.float32), (HEIGHT - height) // 2, (HEIGHT - width) // 2
    square[top : top + height, left : left + width] = _resized(glyph, (width, height))
    return np.tile(square, count)


def _resized(glyph: Levels, shape: tuple[int, int]) -> Floats:
    method = cv2.INTER_AREA if shape[1] < len(glyph) else cv2.INTER_CUBIC
    ink = cv2.resize(glyph.astype(np.float32), shape, interpolation=method).clip(0)
    return ink / max(float(ink.max()), 1e-3)

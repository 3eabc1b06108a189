"""Two doubts about close characters that a lattice cannot hold, because it has no cut where they would need one."""

from itertools import pairwise

import cv2
import numpy as np

from recognizer.alphabet.kana import KANA, split_mark
from recognizer.engines.protocol import Engine
from recognizer.image.components import Components
from recognizer.layout.cells import Cell
from recognizer.support.arrays import Floats, Levels

_CLOSE, _REACHES = 0.15, (0.15, 0.3)  # in character sizes
_BARS = "一二三ニ"  # in a column, only a wider gap between them tells 一二 from 三
_VOICED = {base: [n for n, char in enumerate(KANA) if char != base == split_mark(char)[0]] for base in KANA}
_RIVAL, _LOSS = 0.5, 0.02  # probabilities: of the voiced kana, and what the neighbour may lose with the mark


def has_rival_cut(components: Components, line: list[Cell], engine: Engine) -> bool:
    """Whether a kana may have lost its voicing mark to a neighbour, or bars in a column may be parted otherwise."""
    return any(_has_rival(components, pair, engine) for pair in pairwise(line))


def _has_rival(components: Components, pair: tuple[Cell, Cell], engine: Engine) -> bool:
    first, second = (components.box(cell.members) for cell in pair)
    read = [engine.classes[cell.probabilities.argmax()] for cell in pair]
    across, down = (second[n] - first[n] + (second[n + 2] - first[n + 2]) / 2 for n in (0, 1))
    axis = int(down > across)
    size, end, start = max(*first[2:], *second[2:]), first[axis] + first[axis + 2], second[axis]
    if axis and set(read) <= set(_BARS):
        return start - end <= max(_widest_gap_down(components.glyph(cell.members)) for cell in pair)
    # A mark is at the top right, so it strays to the next in a row and to the one before in a column.
    if start - end > _CLOSE * size or not (voiced := _VOICED.get(read[axis])):
        return False
    x, y, width, height = components.box(members := pair[0].members + pair[1].members)
    ink, own = components.glyph(members), np.isin(components.labels[y : y + height, x : x + width], pair[axis].members)
    depths = end - y - np.arange(height)[:, None] if axis else x + np.arange(width) - start
    as_read = _chances(ink * ~own, engine).max()
    return any(
        _chances(ink * taken, engine)[voiced].sum() > _RIVAL and _chances(ink * ~taken, engine).max() > as_read - _LOSS
        for taken in (own | (depths < reach * size) for reach in _REACHES)
    )


def _chances(ink: Levels, engine: Engine) -> Floats:
    x, y, width, height = cv2.boundingRect(ink)
    return engine.score(ink[y : y + height, x : x + width].copy()).probabilities if width else np.zeros(1)


def _widest_gap_down(glyph: Levels) -> int:
    return int(np.diff(np.flatnonzero(glyph.any(axis=1))).max(initial=1)) - 1

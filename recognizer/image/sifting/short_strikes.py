"""Suspect that one character is crossed out. Such lines are too like strokes to lift, and only raise a doubt."""

import math

import numpy as np

from recognizer.image.components import Components
from recognizer.image.sifting.aside import STRUCK_OUT, Doubt
from recognizer.image.sifting.lines import Line
from recognizer.image.sifting.long_lines import FAINTEST_STRIKE

_LONGER = 1.15  # than the character is broad
_UNDER = 1.3  # in lengths of the line: the least of other strokes
_PALER = 0.72  # than the pen
_SLANTED = 0.5
_MOST_LINES = 6


def short_strike_doubt(lines: list[Line], components: Components, size: float, strength: float) -> Doubt:
    """A line right through a character and out at both sides, that is doubled, crossed, or from another pen."""
    lines = [line for line in lines[:_MOST_LINES] if line.length > size and line.wobble < 0.3 + line.length / 120]
    lines = [line for line in lines if line.darkness > FAINTEST_STRIKE * strength]
    for line in lines:
        partners = [other for other in lines if other is not line and _are_a_pair(line, other)]
        # The upright of a narrow す or り is longer than that is broad, and may well be light.
        is_foreign = line.darkness < _PALER * strength and (not line.steep or abs(line.slope) > _SLANTED)
        if (partners or is_foreign) and _runs_through(line, 1 + bool(partners), components):
            return Doubt(0.5, STRUCK_OUT)
    return Doubt()


def _are_a_pair(first: Line, second: Line) -> bool:
    """Whether they are a double line or a cross."""
    if not 0.85 < first.length / second.length < 1 / 0.85:
        return False
    cosine, apart = abs(first.heading @ second.heading), math.dist(first.centre, second.centre) / first.length
    if cosine > 0.997 and apart < 0.22:  # unless it is one stroke near 45°, which is found along both axes
        return bool(abs(first.place(second.centre[None])[1][0]) > first.pen)
    return bool(cosine < 0.6 and apart < 0.12 and abs(first.slope) > _SLANTED)


def _runs_through(line: Line, count: int, components: Components) -> bool:
    edges = components.edges[components.writing]
    along, across = line.place((edges[:, :2] + edges[:, 2:]) / 2)
    members = components.writing[(np.abs(along) < 0.5 * line.length) & (np.abs(across) < 0.55 * line.length)]
    if not len(members) or components.line_lengths[members].sum() < (_UNDER + 0.6 * count) * line.length:
        return False
    x, y, width, height = components.box(members)
    breadth = max(width, height) if abs(line.slope) > _SLANTED else (height, width)[line.steep]
    offset = line.place(np.array([[x + width / 2, y + height / 2]]))[1][0]
    return line.length > _LONGER * breadth and abs(offset) < 0.22 * breadth

"""What is particular to numbers: their commas, and that a short one may be written across a column."""

import re
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from recognizer.alphabet.charset import Charset, charset_of
from recognizer.alphabet.classes import DIGITS
from recognizer.engines.protocol import Engine
from recognizer.image.components import Components
from recognizer.layout.cells import Cell, Members
from recognizer.layout.lattice import Step
from recognizer.support.arrays import Floats

_SURE = 0.8
_MOST_DIGITS, _DIGIT_COST = 3, 1.0  # across a column; and in nats, what a clear one costs in a row
_AS_TALL = 0.7  # of the whole number's height
_ODD_COMMA = 0.05  # how often one has other than three digits after it, as in a list
_NO_THOUSANDS = re.compile(r"(?<=\d)[.,](?=\d)(?!\d{3}(?!\d))", re.ASCII)


def with_points(cells: list[Cell], classes: str) -> list[Cell]:
    """A line's cells, with a doubt between point and comma settled by the digits that follow. Bigrams cannot count."""
    cells = list(cells)
    for sign in _NO_THOUSANDS.finditer("".join(classes[cell.probabilities.argmax()] for cell in cells)):
        cell = cells[sign.start()]
        probabilities, comma = cell.probabilities.copy(), classes.index(",")
        lost = (1 - _ODD_COMMA) * probabilities[comma]
        probabilities[comma] -= lost
        cells[sign.start()] = replace(cell, probabilities=probabilities / (1 - lost))
    return cells


def with_numbers(
    steps: list[Step], cells: list[Cell], components: Components, engine: Engine, charset: Charset
) -> list[Step] | None:
    """A column's steps, with a way round each doubtful cell that may be a short number written across it; if any is."""
    if not any(map(charset.allows, DIGITS)):
        return None
    digits = charset_of(None, engine.classes, DIGITS)
    doubted = {cell.members for cell in cells if cell.probabilities.max() < _SURE}
    added: list[Step] = []
    for step in steps:
        parts = _side_by_side(step.members, components) if step.members in doubted else []
        if not 2 <= len(parts) <= _MOST_DIGITS:
            continue
        chances = [
            digits.narrow(engine.score(components.glyph(part)).probabilities) * charset.allowed for part in parts
        ]
        if min(each.max() for each in chances) > _SURE:
            bounds = [*(_MOST_DIGITS * step.first + place for place in range(len(parts))), _MOST_DIGITS * step.stop]
            added += map(partial(_as_digit, step), pairwise(bounds), parts, chances)
    if not added:
        return None
    spread = [replace(step, first=_MOST_DIGITS * step.first, stop=_MOST_DIGITS * step.stop) for step in steps]
    return sorted(spread + added, key=lambda step: (step.first, step.stop))


def _as_digit(whole: Step, bounds: tuple[int, int], members: Members, chances: Floats) -> Step:
    with np.errstate(divide="ignore"):
        costs, unknown = _DIGIT_COST - np.log(chances), _DIGIT_COST - np.log(max(0.0, 1 - chances.sum()))
    return Step(*bounds, members, whole.room, costs, unknown, np.inf, whole.engine, whole.span)


def _side_by_side(members: Members, components: Components) -> list[Members]:
    """Some components in groups from left to right, if each is about as tall as the whole."""
    groups: list[Members] = []
    for label in sorted(members, key=lambda label: components.edges[label, 0]):
        if groups and components.edges[label, [0, 2]].mean() < components.edges[list(groups[-1]), 2].max():
            groups[-1] += (label,)
        else:
            groups.append((label,))
    height = components.box(members).height
    return groups if all(components.box(group).height > _AS_TALL * height for group in groups) else []

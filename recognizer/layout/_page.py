"""Decide whether a page reads across or down, and into which lines and characters it falls."""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from recognizer.image._blots import Blots
from recognizer.layout._lattice import Cell, Classify, CutLine, cut_line
from recognizer.layout._lines import Line, find_lines

_THICKEST_LINES = (1.45, 2.2)  # in character sizes; the second is for ふ or シ, whose strokes are all short
_LINE_COST = 1.0  # nats
_LONE_CHARACTERS_COST = 8.0


@dataclass(frozen=True)
class Layout:
    """Lines of characters in reading order. `certainty` is the probability of this arrangement among the rest."""

    lines: list[list[Cell]]
    certainty: float = 1.0


def arrange(blots: Blots, classify: Classify) -> Layout:
    """The likeliest arrangement of the writing: rows from the top, or columns from the right."""
    classify = cache(classify)
    size = blots.character_size()
    rivals: dict[object, tuple[float, list[CutLine]]] = {}
    for vertical in (False, True):
        groupings = [find_lines(blots, vertical=vertical, thickest=share * size) for share in _THICKEST_LINES]
        for lines in {len(lines): lines for lines in groupings}.values():
            cuts = [cut_line(line, float(np.clip(0.9 * line.thickness, size, 1.4 * size)), classify) for line in lines]
            cost = sum(cut.cost for cut in cuts) + _spacing_cost(lines, cuts, size)
            order = tuple(cell.members for cut in cuts for cell in cut.cells)
            if order not in rivals or cost < rivals[order][0]:
                rivals[order] = cost, cuts
    least, cuts = min(rivals.values(), key=lambda rival: rival[0])
    return Layout([cut.cells for cut in cuts], 1 / sum(float(np.exp(least - cost)) for cost, _ in rivals.values()))


def _spacing_cost(lines: list[Line], cuts: list[CutLine], size: float) -> float:
    """Characters stand closer within a line than lines do to each other."""
    if len(lines) == 1:
        return 0.0
    within = [gap for cut in cuts for gap in cut.gaps]
    if not within:
        return _LONE_CHARACTERS_COST + _LINE_COST * len(lines)
    between = [following.across.min() - line.across.max() for line, following in pairwise(lines)]
    looseness = np.log((max(np.median(within), 0) + 0.15 * size) / (max(np.median(between), 0) + 0.15 * size))
    return _LINE_COST * len(lines) + 6 * float(np.clip(looseness + 0.4, 0, 1.3))

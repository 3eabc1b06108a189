"""Part a page into blocks that are read one after another: a heading above columns, or text side by side."""

from dataclasses import dataclass

import numpy as np

from recognizer.image.components import Components, extents_of
from recognizer.layout.ridges import smear
from recognizer.support.arrays import Ints

# In character sizes.
_GAP, _GUTTER = 0.7, 2.5
_LINE, _THICK, _PARAGRAPH = 2.6, 1.8, 5.0  # the least length of a line; the most thickness of one; a side of many
_CLEAR = 0.12  # the log contrast by which spacing shows a direction
_FEWEST_COMPONENTS, _MOST_CUTS_TRIED, _DEEPEST = 10, 3, 3


@dataclass(frozen=True)
class _Part:
    """`vertical` is None where the spacing leaves the direction open."""

    members: Ints
    vertical: bool | None
    is_paragraph: bool


def find_blocks(components: Components) -> list[Ints]:
    """The labels of each block's writing, in reading order."""
    return _blocks(components, components.writing, _DEEPEST)


def _blocks(components: Components, members: Ints, depth: int) -> list[Ints]:
    if not depth or len(members) < _FEWEST_COMPONENTS:
        return [members]
    size = components.with_writing(members).text_size
    if min(components.box(members)[2:]) < 1.2 * _LINE * size:
        return [members]
    for gap, axis, before in _cuts(components.edges[members], size)[:_MOST_CUTS_TRIED]:
        first, second = _part(components, members[before]), _part(components, members[~before])
        if first.vertical is None or second.vertical is None:
            continue
        # Where lines that run one way are all broken at one place, they are two paragraphs, and not a form's rows.
        breaks_lines = first.vertical == (axis == 1) and first.is_paragraph and second.is_paragraph
        if first.vertical != second.vertical or (breaks_lines and gap > _GUTTER * size):
            larger = max(first, second, key=lambda part: len(part.members))
            parts = (second, first) if axis == 0 and larger.vertical else (first, second)
            return [block for part in parts for block in _blocks(components, part.members, depth - 1)]
    return [members]


def _cuts(edges: Ints, size: float) -> list[tuple[float, int, Ints]]:
    """Bare bands that stand out from the usual spacing, widest first: width, axis, and which boxes come before."""
    cuts = []
    for axis in range(2):
        solid = edges[extents_of(edges) > 0.25 * size]
        starts, stops = solid[np.argsort(solid[:, axis])][:, axis::2].T
        gaps = starts[1:] - np.maximum.accumulate(stops)[:-1]
        spaces = np.sort(gaps[gaps > 0.15 * size])
        least = max(_GAP * size, 1.3 * spaces[(len(spaces) - 1) // 2] if len(spaces) > 2 else 0)
        for place in np.flatnonzero(gaps > least):
            cuts.append((float(gaps[place]), axis, edges[:, axis] < starts[place + 1] - gaps[place] / 2))
    return sorted(cuts, key=lambda cut: -cut[0])


def _part(components: Components, members: Ints) -> _Part:
    part = components.with_writing(members)
    size = part.text_size
    width, height = (side / size for side in components.box(members)[2:])
    if len(members) < _FEWEST_COMPONENTS / 3 or max(width, height) < _LINE:
        return _Part(members, None, False)
    if min(width, height) < _THICK:
        along = components.edges[members][:, int(height > width) :: 2]
        # A form's first column is thin too, but its characters stand well apart.
        is_close = len(np.unique(np.concatenate([np.arange(*span) for span in along]))) > 0.65 * np.ptp(along)
        return _Part(
            members, height > width if is_close and max(width, height) > 2.5 * min(width, height) else None, False
        )
    rows, columns = (float((plane**2).sum()) + 1e-9 for plane in smear(part, size))
    contrast = float(np.log(columns / rows))
    return _Part(members, contrast > 0 if abs(contrast) > _CLEAR else None, min(width, height) > _PARAGRAPH)

"""Lay a page out in rows or columns, each with its lattice."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from recognizer.alphabet.charset import Charset
from recognizer.engines.protocol import Engine
from recognizer.image.components import Components, extents_of
from recognizer.layout.cells import Layout
from recognizer.layout.lattice import Lattice
from recognizer.layout.ridges import follow_lines, smear, straight_line

MOST_COMPONENTS = 2000  # a full page of a notebook; more is likely a texture

_FEW_COMPONENTS, _LARGER = 30, (1.5, 2.2, 3.2)
_LEFT_OUT = 0.45  # in character sizes
_THICKEST_LINE = 2.4  # likewise: writing no thicker than this may be one line
_SEVERAL = 6.5  # likewise: no character, nor two, is so long
_LONGEST_CHARACTER = 2.6  # of a line's size: ル or ハ is as long as this
_SQUARE = 1.2  # length over breadth
_MOST_IN_A_LINE = 80  # components
_BY_SPACING, _SETTLED = 30.0, 5.0  # nats for a unit of log contrast; and so many of them decide the direction
_PER_LOOSENESS, _MOST_LOOSE = 40.0, 12.0  # nats, for a pitch that exceeds the lines' by as much again, and at most


@dataclass(frozen=True)
class Direction:
    """A page taken as rows or as columns. `cost` is how much its spacing speaks against that."""

    components: Components
    lattices: list[Lattice]
    vertical: bool
    cost: float
    boxed: bool = False  # whether the writing is in printed boxes

    def looseness(self, layout: Layout) -> float:
        """In nats, what speaks against a reading whose characters stand further apart than its lines do."""
        if len(layout.lines) < 2:
            return 0.0
        boxes = [np.array([self.components.box(cell.members) for cell in line]) for line in layout.lines if line]
        middles = [box[:, :2] + box[:, 2:] / 2 for box in boxes]
        within = [pitch for line in middles for pitch in np.diff(line[:, int(self.vertical)])]
        between = np.abs(np.diff([line[:, int(not self.vertical)].mean() for line in middles]))
        if not within or not len(between):
            return _MOST_LOOSE
        return float(np.clip(_PER_LOOSENESS * (np.median(within) / max(np.median(between), 1) - 1), 0, _MOST_LOOSE))

    def leaves_out_writing(self) -> bool:
        """Whether something as large as a character lies in none of the lines."""
        placed = np.concatenate([lattice.line.members for lattice in self.lattices])
        least = _LEFT_OUT * min(lattice.line.size for lattice in self.lattices)
        is_large = extents_of(self.components.edges) > least
        return bool(is_large[self.components.writing].sum() > is_large[placed].sum())


def likely_sizes(components: Components) -> list[float]:
    """The estimate; and on a card with few strokes, which may all be short as in 小川, some larger sizes."""
    size, box = components.text_size, components.box(components.writing)
    if len(components.writing) > _FEW_COMPONENTS:
        return [size]
    room = max(min(box.width, box.height), components.reaches(components.writing).max())
    return [size, *(size * scale for scale in _LARGER if size * scale < 1.6 * room)]


def as_one_line(components: Components, engine: Engine, charset: Charset) -> Iterator[Direction]:
    """The quick way: writing that may be one line of spaced characters, as that line, and as one character."""
    count, (_, _, width, height) = len(components.writing), components.box(components.writing)
    size = components.text_size
    is_much = count > _FEW_COMPONENTS or (count > _FEW_COMPONENTS / 2 and max(width, height) > _SEVERAL * size)
    if count > _MOST_IN_A_LINE or (is_much and min(width, height) > _THICKEST_LINE * size):
        return
    lines = [straight_line(components, size, vertical=height > width)]
    if max(width, height) < _LONGEST_CHARACTER * lines[0].size:
        whole = replace(straight_line(components, size, vertical=False), size=max(width, height))
        lines = [whole] if max(width, height) < _SQUARE * min(width, height) else [whole, *lines]
    yield from (Direction(components, [Lattice(line, components, engine, charset)], line.vertical, 0) for line in lines)


def directions(
    components: Components,
    size: float,
    engine: Engine,
    charset: Charset,
    *,
    widest_gap: float = np.inf,
    both: bool = False,
    smallest: float = 0.4,
) -> Iterator[Direction]:
    """The likelier direction by spacing, and then the other if that leaves a doubt or `both` are wanted."""
    smeared = smear(components, size)
    rows, columns = (float((plane**2).sum()) + 1e-9 for plane in smeared)
    for_columns = _BY_SPACING * float(np.log(columns / rows))
    for vertical in (for_columns > 0, for_columns <= 0):
        cost = max(0.0, -for_columns if vertical else for_columns)
        if both or cost < _SETTLED:
            cut, lines = follow_lines(
                components, smeared[vertical], size, vertical=vertical, widest_gap=widest_gap, smallest=smallest
            )
            yield Direction(cut, [Lattice(line, cut, engine, charset) for line in lines], vertical, cost)

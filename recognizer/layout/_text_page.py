"""Clear a page of what is not writing, and lay it out in rows or columns, each with its lattice."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from recognizer._arrays import Levels
from recognizer._charset import Charset
from recognizer.engines._protocol import Engine
from recognizer.image._blots import Blots, extents_of, find_blots, weighted_quantile
from recognizer.layout._dust import without_rim
from recognizer.layout._ridges import follow_lines, smear
from recognizer.layout._rulings import without_long_lines, without_rulings
from recognizer.layout._text_lattice import Lattice

MOST_TEXT_BLOTS = 2000  # a full page of a notebook; more is likely a texture

_LEAST_SIZE = 10.0  # pixels
_SIZE_QUANTILE = 0.7
_FEW_BLOTS, _LARGER = 30, (1.5, 2.2, 3.2)
_SPECK, _DRAWING, _LONG_LINE, _PICTURE = 0.06, 2.8, 3.5, 4.5  # in character sizes
_LEFT_OUT = 0.45  # likewise
_BY_SPACING, _SETTLED = 30.0, 5.0  # nats for a unit of log contrast; and so many of them decide the direction


@dataclass(frozen=True)
class Direction:
    """A page taken as rows or as columns. `cost` is how much its spacing speaks against that."""

    blots: Blots
    lattices: list[Lattice]
    vertical: bool
    cost: float

    def leaves_out_writing(self) -> bool:
        """Whether something as large as a character lies in none of the lines."""
        placed = np.concatenate([lattice.line.members for lattice in self.lattices])
        least = _LEFT_OUT * min(lattice.line.size for lattice in self.lattices)
        return bool((extents_of(self.blots.edges[np.setdiff1d(self.blots.writing, placed)]) > least).any())


def text_size(blots: Blots) -> float:
    """A first estimate in pixels, which neither touching characters nor a frame around them moves much."""
    reaches = blots.reaches(blots.writing)
    weights = np.minimum(reaches, np.quantile(reaches, 0.9, method="lower")).astype(float)
    weights *= np.sqrt(blots.mass[blots.writing] / extents_of(blots.edges[blots.writing]))
    return max(weighted_quantile(reaches, weights, _SIZE_QUANTILE), _LEAST_SIZE)


def likely_sizes(blots: Blots) -> list[float]:
    """The estimate; and on a card with few strokes, which may all be short as in 小川, some larger sizes."""
    size, box = text_size(blots), blots.box(blots.writing)
    if len(blots.writing) > _FEW_BLOTS:
        return [size]
    room = max(min(box.width, box.height), blots.reaches(blots.writing).max())
    return [size, *(size * scale for scale in _LARGER if size * scale < 1.6 * room)]


def page_blots(levels: Levels, *, on_card: bool) -> Blots:
    """The blots of a page, without ruled lines, frames and specks."""
    blots = _writing_only(find_blots(without_rulings(levels)))
    return without_rim(blots) if on_card else blots


def _writing_only(blots: Blots) -> Blots:
    if not len(blots.writing):
        return blots
    size = text_size(blots)
    if extents_of(blots.edges[blots.writing]).max() > _LONG_LINE * size:
        blots = find_blots(without_long_lines(blots.levels, _LONG_LINE * size))
    if not len(blots.firm):
        return blots
    size, sides = text_size(blots), blots.edges[blots.firm, 2:] - blots.edges[blots.firm, :2]
    # Characters that touch make a long blot too, but one with far more line in it than a frame or an arrow has.
    drawing = (sides.max(axis=1) > _DRAWING * size) & (blots.line_lengths[blots.firm] < 2.2 * sides.sum(axis=1))
    kept = ~drawing & (sides.min(axis=1) < _PICTURE * size) & (sides.max(axis=1) > _SPECK * size)
    return replace(blots, writing=blots.firm[kept])


def directions(
    blots: Blots,
    size: float,
    engine: Engine,
    charset: Charset,
    *,
    widest_gap: float = np.inf,
    both: bool = False,
    smallest: float = 0.4,
) -> Iterator[Direction]:
    """The likelier direction by spacing, and then the other if that leaves a doubt or `both` are wanted."""
    smeared = smear(blots, size)
    rows, columns = (float((plane**2).sum()) + 1e-9 for plane in smeared)
    for_columns = _BY_SPACING * float(np.log(columns / rows))
    for vertical in (for_columns > 0, for_columns <= 0):
        cost = max(0.0, -for_columns if vertical else for_columns)
        if both or cost < _SETTLED:
            cut, lines = follow_lines(
                blots, smeared[vertical], size, vertical=vertical, widest_gap=widest_gap, smallest=smallest
            )
            yield Direction(cut, [Lattice(line, cut, engine, charset) for line in lines], vertical, cost)

"""A lattice whose every step is also weighed by the line model, with cuts where that model sees two characters."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from recognizer.alphabet.charset import Charset
from recognizer.engines.line_model.evidence import Ask, Frames
from recognizer.engines.line_model.weighing import NAME, least_cost, weigh
from recognizer.engines.protocol import Engine
from recognizer.image.components import Components
from recognizer.language.advice.strip import copies_of, strip_of
from recognizer.layout.cells import Cell
from recognizer.layout.lattice import Lattice, Step
from recognizer.layout.lines import Line, pieces_of, spans_of
from recognizer.layout.page import Direction
from recognizer.layout.splitting import split
from recognizer.support.arrays import Floats, Ints

DOUBTED = 0.95  # the model is asked only about what is read with less confidence
_BETWEEN = 0.25, 0.75  # where a cut may lie, from one character's middle to the next's
_CROSSING = 0.1  # character sizes: a component that reaches this far to both sides of a cut is split
_COPIES = 3  # of a character by itself: the model misses a lone one


@dataclass(frozen=True)
class _Advice:
    frames: Frames
    places: Floats


class _AdvisedLattice(Lattice):
    """A step's evidence is the probability that the frames over its ink say that one character and nothing more."""

    def __init__(self, line: Line, components: Components, engine: Engine, charset: Charset, advice: _Advice) -> None:
        super().__init__(line, components, engine, charset)
        self._frames = advice.frames
        self._bounds = [0, *np.searchsorted(advice.places, _boundaries(line)).tolist(), len(advice.places)]
        for first, pieces in np.argwhere(np.isfinite(self._hopes)).tolist():
            self._hopes[first, pieces] += least_cost(*self._over(first, first + pieces))

    def step(self, first: int, stop: int) -> Step:
        step = super().step(first, stop)
        costs, unknown, nothing, overruled = weigh(
            step.costs, step.unknown, *self._over(first, stop), self._engine.classes
        )
        engine = NAME if overruled else step.engine
        return replace(step, costs=costs, unknown=unknown, specks=step.specks + nothing, engine=engine)

    def _over(self, first: int, stop: int) -> tuple[Frames, float]:
        """The frames over some pieces, and their length."""
        start, end, *_ = self._boxes[self.numbers[first, stop - first]]
        return self._frames[self._bounds[first] : self._bounds[stop]], end - start


def advised(direction: Direction, doubted: Sequence[bool], ask: Ask, engine: Engine, charset: Charset) -> Direction:
    """The same lines, of which the doubted ones now have the model's evidence."""
    whole, lattices, advice = direction.components, list(direction.lattices), {}
    for number in np.flatnonzero(doubted).tolist():
        strip = strip_of(whole, lattices[number].line)
        advice[number] = _Advice(ask(strip.ink, engine.classes), strip.places)
    cut, origins = split(whole, (part for n, its in advice.items() for part in _parts(whole, lattices[n].line, its)))
    for number, its in advice.items():
        line = _after_split(lattices[number].line, whole, cut, origins)
        lattices[number] = _AdvisedLattice(line, cut, engine, charset, its)
    return replace(direction, components=cut, lattices=lattices)


def advised_character(cell: Cell, components: Components, ask: Ask, charset: Charset) -> Cell:
    """A character by itself, as the mean of what is said of its copies."""
    frames = ask(copies_of(components.glyph(cell.members), _COPIES), charset.classes)
    costs = np.where(charset.allowed, -np.log(cell.probabilities + 1e-30, dtype=float), np.inf)
    unknown, each = -np.log(max(1 - float(cell.probabilities.sum()), 1e-9)), len(frames.blank) // _COPIES
    copies = [weigh(costs, unknown, frames[n * each : (n + 1) * each], 1, charset.classes) for n in range(_COPIES)]
    odds = np.exp(-np.array([np.append(copy.costs, copy.unknown) for copy in copies])).sum(axis=0)
    name = cell.engine if odds[:-1].argmax() == cell.probabilities.argmax() else NAME
    return replace(cell, probabilities=odds[:-1] / odds.sum(), engine=name)


def _boundaries(line: Line) -> Floats:
    """Where each piece ends and the next begins."""
    starts, ends = np.array([(line.along[piece].min(), line.along[piece].max()) for piece in pieces_of(line)]).T
    return np.maximum.accumulate((np.maximum.accumulate(ends)[:-1] + starts[1:]) / 2)


def _parts(components: Components, line: Line, advice: _Advice) -> Iterator[tuple[int, Ints]]:
    """For `split`: cuts through the least ink, wherever the model reads two characters with no boundary between."""
    middles = np.interp(advice.frames.spikes(), np.arange(len(advice.places)), advice.places)
    boundaries, origin = _boundaries(line), int(line.along.min())
    ink = components.glyph(line.members).sum(axis=int(line.vertical))
    cuts = []
    for before, after in pairwise(middles.tolist()):
        low, high = (max(origin, round(before + share * (after - before))) for share in _BETWEEN)
        if len(within := ink[low - origin : high - origin]) and not ((low <= boundaries) & (boundaries <= high)).any():
            cuts.append(low + int(within.argmin()))
    reach = _CROSSING * line.size
    for label, (start, end) in zip(line.members.tolist(), line.along.astype(int).tolist(), strict=True):
        if crossed := [cut for cut in cuts if start + reach < cut < end - reach]:
            numbers = np.searchsorted(crossed, np.arange(start, end), "right")
            yield label, numbers[:, None] if line.vertical else numbers


def _after_split(line: Line, whole: Components, cut: Components, origins: Ints) -> Line:
    middle = np.zeros(len(whole.edges))
    middle[line.members] = (spans_of(whole.edges[line.members], vertical=line.vertical)[1] - line.across)[:, 0]
    members = np.flatnonzero(np.isin(origins, line.members))
    along, across = spans_of(cut.edges[members], vertical=line.vertical)
    return replace(line, members=members, along=along, across=across - middle[origins[members], None])

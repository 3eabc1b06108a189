"""The ways of merging a line's pieces into characters (Ino et al., section 3.2), each read only if it may matter."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from recognizer.alphabet.charset import Charset
from recognizer.alphabet.classes import TURNED_IN_COLUMNS
from recognizer.engines.protocol import Engine
from recognizer.engines.wrappers import announce
from recognizer.image.components import Components
from recognizer.layout.cells import Members
from recognizer.layout.geometry import MISFITS, geometry_of
from recognizer.layout.lazy import Run, read_within
from recognizer.layout.lines import Line
from recognizer.layout.runs import MOST_PIECES, Runs
from recognizer.layout.weights import SPECKS, UNKNOWN, Evidence, LatticeModel, Weights, shipped_model
from recognizer.support.arrays import Floats, Ints

# Lengths are in character sizes, and costs in nats.
_HOPE = 0.9  # what reading a step is expected to add to its cost
_NEVER_ANSWERED = 3.0  # "unknown" is no answer, so the search has to look beyond it
_LEAST_UNKNOWN = 1e-9
_SPECK, _OFF_THE_LINE = 0.4, 0.6  # anything smaller, or further from the line's middle, may be no writing
_FAINT, _FAINT_COST = 10, 0.5  # writing reaches this level of ink; what is left of a ruling, or shows through, does not
_THIN, _PER_BULK = 0.3, 30.0
_THIN_BAR, _BAR = 0.3, 0.6  # the shorter side over the longer, of a sign on its side: in several pieces, and in one
_MOST_COST, _BEYOND_MOST = 40.0, 0.01  # dearer classes keep only their order


@dataclass(frozen=True)
class Step:
    """Pieces `first` up to `stop` as one character.

    `costs` is by class; `unknown` is the cost of its being none of them, and `specks` of its being no writing at all.
    `known` and `allowed` are as for a Cell.
    """

    first: int
    stop: int
    members: Members
    room: float
    costs: Floats
    unknown: float
    specks: float
    engine: str
    span: tuple[float, float] = (0, 0)  # along the line
    known: float = 1.0
    allowed: float = 1.0

    @cached_property
    def least(self) -> float:
        return min(float(self.costs.min()), self.specks)

    @cached_property
    def total(self) -> float:
        """The cost of its being anything at all, against which a list's entries are measured."""
        return -float(np.logaddexp.reduce([np.log(np.exp(-self.costs).sum() + 1e-37), -self.unknown, -self.specks]))


class Look(NamedTuple):
    """All that is known of a run before any weight is applied. `evidence` is by class, then "unknown" and "specks"."""

    members: Members
    engine: str
    known: float
    allowed: float
    may_be_specks: bool
    as_faint: float  # the cost of dropping it for its faintness
    evidence: Evidence


class Lattice:
    """The steps through one line. `model` may be replaced until the first is read."""

    def __init__(self, line: Line, components: Components, engine: Engine, charset: Charset) -> None:
        self.line, self.components, self._engine, self._charset = line, components, engine, charset
        self.geometry, self.runs = geometry_of(engine.classes, line.vertical), Runs(line, components)
        self.count, self._starts, self._ends = len(self.runs.members), self.runs.pieces.starts, self.runs.pieces.ends
        self._numbers = np.full((self.count, MOST_PIECES + 1), -1)
        self._numbers[self.runs.firsts, self.runs.stops - self.runs.firsts] = np.arange(len(self.runs.firsts))
        self._done = np.zeros(self._numbers.shape, bool)
        self._read: dict[Run, Step] = {}

    @cached_property
    def model(self) -> LatticeModel:
        return shipped_model()

    def features(self) -> Floats:
        return self.runs.features(self.line.vertical, self._charset.has_kanji, self._charset.has_kana)

    @cached_property
    def _spacing(self) -> Floats:
        return self.model.spacing_costs(self.features())

    @cached_property
    def _weights(self) -> Weights:
        return self.model.weights_for(self._engine.classes)

    @cached_property
    def _hopes(self) -> Floats:
        """By first piece and number of pieces, what each step is expected to cost until it has been read."""
        kinds = np.append(np.flatnonzero(np.bincount(self.geometry.kinds, self._charset.allowed)), SPECKS)
        least = (self._weights.spacing[kinds] * self._spacing[:, kinds] + self._weights.kind[kinds]).min(axis=1)
        return np.append(least + _HOPE, np.inf)[self._numbers]

    def explore(self, margin: float) -> list[Step]:
        """Read every step on a path that may come within `margin` of the best, and return all that have been read."""
        read_within(margin, self._hopes, self._done, self._read_steps)
        return [self._read[key] for key in sorted(self._read)]

    def _read_steps(self, runs: list[Run]) -> list[float]:
        announce(self._engine, (self.components.glyph(self._members(*run)) for run in runs))
        self._read |= (steps := {run: self.step(*run) for run in runs})
        return [min(step.least, step.unknown + _NEVER_ANSWERED) for step in steps.values()]

    def _members(self, first: int, stop: int) -> Members:
        return tuple(sorted(chain(*self.runs.members[first:stop])))

    def step(self, first: int, stop: int) -> Step:
        """Read some pieces as one character."""
        members, engine, known, allowed, may_be_specks, as_faint, evidence = self.look(first, stop)
        weighed = self._weights.costs(evidence)
        costs, (unknown, specks) = weighed[:-2], weighed[-2:].tolist()
        costs = np.where(self._charset.allowed, np.minimum(costs, _MOST_COST + _BEYOND_MOST * costs), np.inf)
        specks = min(specks if may_be_specks else math.inf, as_faint)
        span, room = (float(self._starts[first]), float(self._ends[first:stop].max())), float(evidence.rooms)
        return Step(first, stop, members, room, costs, unknown, specks, engine, span, known, allowed)

    def look(self, first: int, stop: int) -> Look:
        """Show some pieces to the engine."""
        run, members = self._numbers[first, stop - first], self._members(first, stop)
        start, end, low, high, _ = (float(each[run]) for each in self.runs.boxes)
        length, breadth, offset = end - start, high - low, (low + high) / 2
        glyph = self.components.glyph(members)
        scores = self._engine.score(glyph)
        looks = scores.probabilities
        is_bar = breadth < _THIN_BAR * length or (
            stop - first == 1 and min(length, breadth) < _BAR * max(length, breadth)
        )
        if self.line.vertical and is_bar and len(self.components.writing) > 1:  # a lone stroke is no column
            looks = self._with_turned(looks, glyph)
        probabilities = self._charset.narrow(looks)
        known, allowed = float(looks.sum()), float(probabilities.sum())
        chances = np.append(probabilities, [max(1 - allowed, _LEAST_UNKNOWN), 1]).astype(np.float32)
        kinds, misfits = (
            np.append(self.geometry.kinds, [UNKNOWN, SPECKS]),
            np.zeros((MISFITS, len(chances)), np.float32),
        )
        misfits[:, :-2] = self.geometry.misfits(length, breadth, offset)
        misfits[:, -1] = (max(length, breadth) / _SPECK) ** 2
        room, surprises = np.array(self.runs.rooms[run], np.float32), -np.log(chances + np.float32(1e-30))
        may_be_specks = max(length, breadth) < _SPECK or abs(offset) > _OFF_THE_LINE
        evidence = Evidence(kinds, self._spacing[run].take(kinds), surprises, room, misfits)
        # The darker faint ink is, and the less like a line, the likelier it is a character from another pen.
        darkness, bulk = int(glyph.max()) / _FAINT, max(0.0, min(length, breadth) - _THIN)
        as_faint = _FAINT_COST + _PER_BULK * bulk * darkness if darkness < 1 else math.inf
        return Look(members, scores.engine, known, allowed, may_be_specks, as_faint, evidence)

    def _with_turned(self, upright: Floats, glyph: Ints) -> Floats:
        """In a column, ー and brackets lie on their side."""
        turned = [place for place in map(self._engine.classes.find, TURNED_IN_COLUMNS) if place >= 0]
        if not turned:
            return upright
        mixed, lying = upright.copy(), self._engine.score(np.ascontiguousarray(np.rot90(glyph))).probabilities
        mixed[turned] = 2 * lying[turned]
        if (one := self._engine.classes.find("一")) >= 0:  # it is never turned, so its share of the shape is free
            mixed[self._engine.classes.find("-")] += 2 * lying[one]
        return mixed / max(1.0, mixed.sum())

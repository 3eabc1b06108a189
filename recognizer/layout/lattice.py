"""The ways of merging a line's pieces into characters (Ino et al., section 3.2), each read only if it may matter."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from recognizer.alphabet.charset import Charset
from recognizer.alphabet.classes import TURNED_IN_COLUMNS
from recognizer.engines.look_alikes import first_alike
from recognizer.engines.protocol import Engine
from recognizer.engines.wrappers import announce
from recognizer.image.components import Components
from recognizer.layout.cells import Members
from recognizer.layout.geometry import geometry_of, measures_of
from recognizer.layout.lazy import Run, read_within
from recognizer.layout.lines import Line
from recognizer.layout.runs import MOST_PIECES, Runs
from recognizer.layout.weights import SPECKS, UNKNOWN, LatticeModel, shipped_model
from recognizer.support.arrays import Floats, Ints, Mask
from recognizer.support.kernels import kernel

# Lengths are in character sizes, and costs in nats.
_HOPE = 0.9  # what reading a step is expected to add to its cost
_NEVER_ANSWERED = 3.0  # "unknown" is no answer, so the search has to look beyond it
LEAST_UNKNOWN = 1e-9
_SPECK, _OFF_THE_LINE = 0.4, 0.6  # anything smaller, or further from the line's middle, may be no writing
_FAINT, _FAINT_COST = 10, 0.5  # writing reaches this level of ink; what is left of a ruling, or shows through, does not
_THIN, _PER_BULK = 0.3, 30.0
_THIN_BAR, _BAR = 0.3, 0.6  # the shorter side over the longer, of a sign on its side: in several pieces, and in one
_CLEAR_BY_CHANCE = 0.01  # how often a character and a speck together read as a clear one
_HOPELESS = 1e-12  # the probability of a class whose box is not worth judging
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
    """What is seen of a run, before any weight is applied. `as_faint` is the cost of dropping it for its faintness."""

    members: Members
    engine: str
    probabilities: Floats
    known: float
    allowed: float
    measures: tuple[float, float, float]
    speck_misfit: float
    may_be_specks: bool
    as_faint: float


class Lattice:
    """The steps through one line. `model` may be replaced until the first is read."""

    def __init__(self, line: Line, components: Components, engine: Engine, charset: Charset) -> None:
        self.line, self.components, self._engine, self._charset = line, components, engine, charset
        self.geometry, self.runs = geometry_of(engine.classes, line.vertical), Runs(line, components)
        self.count, self._boxes = len(self.runs.members), np.array(self.runs.boxes).T.tolist()
        self.numbers = np.full((self.count, MOST_PIECES + 1), -1)
        self.numbers[self.runs.firsts, self.runs.stops - self.runs.firsts] = np.arange(len(self.runs.firsts))
        self._done = np.zeros(self.numbers.shape, bool)
        self._read, self._clarities = dict[Run, Step](), dict[Run, float]()

    @cached_property
    def model(self) -> LatticeModel:
        return shipped_model()

    def features(self) -> Floats:
        return self.runs.features(self.line.vertical, self._charset.has_kanji, self._charset.has_kana)

    @cached_property
    def spacing(self) -> Floats:
        return self.model.spacing_costs(self.features())

    @cached_property
    def _terms(self) -> tuple[Floats, Floats, Floats]:
        """By run and kind, the cost unread and the engine's say; and by kind, the weight of each misfit."""
        weights = self.model.weights_for(self._engine.classes)
        return *weights.terms(slice(None), self.spacing, self.runs.rooms[:, None].astype("f4")), weights.misfits

    @cached_property
    def _hopes(self) -> Floats:
        """By first piece and number of pieces, what each step is expected to cost until it has been read."""
        kinds = np.append(np.flatnonzero(np.bincount(self.geometry.kinds, self._charset.allowed)), SPECKS)
        return np.append(self._terms[0][:, kinds].min(axis=1) + _HOPE, np.inf)[self.numbers]

    def explore(self, margin: float) -> list[Step]:
        """Read every step on a path that may come within `margin` of the best, and return all that have been read."""
        read_within(margin, self._hopes, self._done, self._read_steps)
        return [self._held_to_wholes(self._read[key]) for key in sorted(self._read)]

    def surprise_as_specks(self, first: int, stop: int) -> float:
        """Some pieces are hardly specks if, with others, they have been read as a clear character: they are its ゛."""
        clear = self._clarities
        wholes = (clear[a, b] for a, b in clear if a <= first and stop <= b and b - a > stop - first)
        return -math.log(1 - (1 - _CLEAR_BY_CHANCE) * max(wholes, default=0.0))

    def _held_to_wholes(self, step: Step) -> Step:
        if step.specks == math.inf:
            return step
        say = self._terms[1].item(self.numbers[step.first, step.stop - step.first], SPECKS)
        return replace(step, specks=step.specks + say * self.surprise_as_specks(step.first, step.stop))

    def _read_steps(self, runs: list[Run]) -> list[float]:
        announce(self._engine, (self.components.glyph(self._members(*run)) for run in runs))
        self._read |= (steps := {run: self.step(*run) for run in runs})
        return [min(step.least, step.unknown + _NEVER_ANSWERED) for step in steps.values()]

    def _members(self, first: int, stop: int) -> Members:
        return tuple(sorted(chain(*self.runs.members[first:stop])))

    def step(self, first: int, stop: int) -> Step:
        """Read some pieces as one character."""
        seen, run, (unread, say, fit) = self.look(first, stop), self.numbers[first, stop - first], self._terms
        classes = self._charset.allowed, self.geometry.kinds, self.geometry.usual
        costs = _class_costs(seen.probabilities, seen.measures, unread[run], say[run], fit, *classes)
        unknown = float(unread[run, UNKNOWN] - say[run, UNKNOWN] * math.log(max(1 - seen.allowed, LEAST_UNKNOWN)))
        specks = unread.item(run, SPECKS) + sum(fit[:, SPECKS].tolist()) * seen.speck_misfit
        specks = min(specks if seen.may_be_specks else math.inf, seen.as_faint)
        span, room = (self._boxes[run][0], self._boxes[run][1]), self.runs.rooms.item(run)
        return Step(
            first, stop, seen.members, room, costs, unknown, specks, seen.engine, span, seen.known, seen.allowed
        )

    def look(self, first: int, stop: int) -> Look:
        """Show some pieces to the engine."""
        members, (start, end, low, high, _) = self._members(first, stop), self._boxes[self.numbers[first, stop - first]]
        length, breadth, offset = end - start, high - low, (low + high) / 2
        (shorter, longer), glyph = sorted((length, breadth)), self.components.glyph(members)
        scores = self._engine.score(glyph)
        looks = scores.probabilities
        is_bar = breadth < _THIN_BAR * length or (stop - first == 1 and shorter < _BAR * longer)
        if self.line.vertical and is_bar and len(self.components.writing) > 1:  # a lone stroke is no column
            looks = self._with_turned(looks, glyph)
        probabilities = self._charset.narrow(looks)
        self._clarities[first, stop] = min(1.0, float(np.bincount(first_alike(self._engine.classes), looks).max()))
        as_specks = (longer / _SPECK) ** 2, longer < _SPECK or abs(offset) > _OFF_THE_LINE
        # The darker faint ink is, and the less like a line, the likelier it is a character from another pen.
        darkness = max(map(self.components.peaks.item, members)) / _FAINT
        as_faint = _FAINT_COST + _PER_BULK * max(0.0, shorter - _THIN) * darkness if darkness < 1 else math.inf
        shares, measures = (float(looks.sum()), float(probabilities.sum())), measures_of(length, breadth, offset)
        return Look(members, scores.engine, probabilities, *shares, measures, *as_specks, as_faint)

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


@kernel
def _class_costs(
    chances: Floats,
    box: tuple[float, ...],
    unread: Floats,
    say: Floats,
    fit: Floats,
    allowed: Mask,
    kinds: Ints,
    usual: Floats,
) -> Floats:
    costs = np.full(len(chances), np.inf, np.float32)
    for c, kind in enumerate(kinds):
        if allowed[c]:
            cost = unread[kind] - say[kind] * np.log(np.float32(chances[c] + 1e-30))
            for m in range(len(box) if chances[c] > _HOPELESS else 0):
                cost += fit[m, kind] * np.log(np.float32(1 + (box[m] - usual[c, m]) ** 2))
            costs[c] = min(cost, _MOST_COST + _BEYOND_MOST * cost)
    return costs

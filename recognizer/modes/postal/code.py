"""Read a postal code, from its boxes or written freely."""

from collections.abc import Container
from dataclasses import dataclass

import numpy as np

from recognizer.alphabet.charset import charset_of
from recognizer.alphabet.classes import CLASSES, DIGITS
from recognizer.card.sheet import Sheet
from recognizer.decode.paths import costs_from_start, costs_to_end
from recognizer.decode.trie import Node, search
from recognizer.engines.protocol import Engine
from recognizer.modes.postal import boxes as code_boxes
from recognizer.modes.postal.spelling import NUMERALS, key_costs, keys_of
from recognizer.reading import Box
from recognizer.recognize.page import Lattice
from recognizer.support.arrays import Floats

_DIGIT_CLASSES = [CLASSES.index(char) for char in DIGITS]
_ANY_DIGIT = keys_of("0")[0]
_DIGIT_KEYS, _NUMERAL_KEYS, _HYPHEN_KEYS = keys_of(DIGITS), keys_of(NUMERALS), keys_of("-・の")
_SHORTEST = 2.5  # character sizes
# In nats beyond the best free reading. Without 〒, the digits must also stand by themselves.
_MOST_EXCESS, _MOST_EXCESS_UNMARKED = 16.0, 8.0


@dataclass(frozen=True)
class Code:
    """The chance of each digit in each of seven places, and where in the source picture the written ones are.

    `size` is that of its characters, and infinite for a code in its boxes, which outranks any other.
    """

    chances: Floats
    boxes: list[Box | None]
    engine: str
    size: float

    @property
    def as_written(self) -> str:
        return "".join(map(str, self.chances.argmax(axis=1)))


def code_in_boxes(sheet: Sheet, boxes: code_boxes.CodeBoxes, engine: Engine, struck: Container[int]) -> Code | None:
    """None if the boxes are empty. One that is empty or `struck` among others may be any digit."""
    chances, places, name = np.full((code_boxes.DIGITS, 10), 0.1), [], ""
    for place in range(code_boxes.DIGITS):
        glyph = None if place in struck else code_boxes.digit_in(sheet.grey, boxes, place)
        places.append(None if glyph is None else sheet.source_box(boxes.box(place)))
        if glyph is not None:
            scores = engine.score(glyph)
            digits, name = (
                charset_of("digits", engine.classes).narrow(scores.probabilities)[_DIGIT_CLASSES],
                scores.engine,
            )
            rest = 1 - digits.sum()  # what looks like no digit says less about which it is
            chances[place] = digits + rest * (digits + 1e-9) ** 0.4 / ((digits + 1e-9) ** 0.4).sum()
    return Code(chances, places, name, np.inf) if sum(box is not None for box in places) >= 3 else None


def free_code(sheet: Sheet, lattice: Lattice) -> Code | None:
    """A code such as 〒123-4567 at the start of a line, in digits or in numerals."""
    if lattice.length < _SHORTEST:
        return None
    steps = lattice.steps
    free, rest = costs_from_start(steps)[-1], costs_to_end(steps)
    found = []
    for keys in (_DIGIT_KEYS, _NUMERAL_KEYS):

        def pattern_costs(costs: Floats, keys: list[int] = keys) -> Floats:
            costs = key_costs(costs)
            digit, hyphen = costs[keys].min(), costs[_HYPHEN_KEYS].min()
            costs[_ANY_DIGIT], costs[_HYPHEN_KEYS[0]] = digit, hyphen
            return costs

        for end, path in search(steps, _PATTERN, key_costs=pattern_costs):
            marked, ends_line = path.node.values[0], end == lattice.count
            excess = path.cost + rest[end] - free
            # A telephone number starts with seven digits too.
            more = (
                not ends_line and min(pattern_costs(s.costs)[_ANY_DIGIT] - s.total for s in steps if s.first == end) < 2
            )
            if excess < (_MOST_EXCESS if marked else _MOST_EXCESS_UNMARKED) and (ends_line or marked) and not more:
                found.append((excess, keys, [step for step, key, _ in path.taken() if key == _ANY_DIGIT]))
    if not found:
        return None
    _, keys, taken = min(found, key=lambda candidate: candidate[0])
    odds = np.array([np.exp(step.costs.min() - key_costs(step.costs)[keys]) for step in taken])
    odds += 1e-3 * odds.max(axis=1, keepdims=True) ** 0.1 * (1 - odds.sum(axis=1, keepdims=True)).clip(0) + 1e-12
    boxes: list[Box | None] = [sheet.source_box(step.glyph.box) for step in taken]
    return Code(odds / odds.sum(axis=1, keepdims=True), boxes, taken[0].engine, lattice.line.size)


def _pattern() -> Node:
    root = Node()
    for spelling in ("〒000-0000", "〒0000000", "テ000-0000", "000-0000", "0000000"):
        root.at(keys_of(spelling)).values = (spelling[0] != "0",)
    return root


_PATTERN = _pattern()

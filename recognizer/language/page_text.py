"""Search a page for its likeliest text, or a card for one of a list of words."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from recognizer.alphabet.charset import Charset
from recognizer.engines.line_model.evidence import Ask
from recognizer.engines.protocol import Engine
from recognizer.image.components import Components
from recognizer.language.advice.lattice import DOUBTED, advised
from recognizer.language.best_text import best_text
from recognizer.language.bigrams import NOTHING
from recognizer.language.numbers import with_numbers, with_points
from recognizer.language.paths import end_to_end
from recognizer.language.pattern import Pattern
from recognizer.language.priors import Prior
from recognizer.language.vocabulary import Vocabulary
from recognizer.language.words import WordList
from recognizer.layout.blocks import find_blocks
from recognizer.layout.cells import Cell, Layout
from recognizer.layout.lines import spans_of
from recognizer.layout.page import Direction, as_one_line, directions, likely_sizes

MARGIN, LIST_MARGIN = 3.5, 6.0  # nats: how far from the best path a lattice is read
_LINE_COST, _CHARACTER_COST = 3.0, 0.7  # nats between layouts: any stroke by itself would pass for 1 or ー
_MOST_BY_SPACING = 5.0  # nats
_BOXED_COLUMNS = 0.4  # nats a character
_LEGIBLE, _DOUBTFUL = 2.5, 1.0  # nats a character: of its cost, and of its confidence
_HOPELESS = 1e-3
_FEWEST_CHARACTERS = 3
_CONTENDING = 4.0  # nats between two layouts
_CLEAR, _CUT = 0.6, 0.7  # for the quick way to be enough: the chance of the layout, and of each character's best two
_LEAST_GAP, _LONGEST = 0.1, 1.45  # in character sizes, likewise


@dataclass(frozen=True)
class Language:
    """What may be written. With `words` or a `pattern`, nothing else is answered."""

    charset: Charset
    prior: Prior
    words: WordList | None = None
    pattern: Pattern | None = None
    line_model: Ask | None = None
    vocabulary: Vocabulary | None = None


@dataclass(frozen=True)
class _Rival:
    """One layout as it reads best. Free text has a line, perhaps an empty one, for each lattice."""

    direction: Direction
    layout: Layout
    cost: float


def read_page(
    components: Components, engine: Engine, language: Language, *, boxed: bool = False
) -> tuple[Components, Layout]:
    """The likeliest reading of the writing, and the components as it cuts them. `boxed` says that it is on a form."""
    blocks = [] if boxed or language.words or language.pattern else find_blocks(components)
    if len(blocks) < 2:
        return _read_block(components, engine, language, boxed)
    lines, certainty, writing = list[list[Cell]](), 1.0, []
    for block in blocks:
        components, layout = _read_block(components.with_writing(block), engine, language, boxed)
        lines, certainty = lines + layout.lines, certainty * layout.certainty
        writing.append(components.writing)
    return components.with_writing(np.concatenate(writing)), Layout(lines, certainty)


def _read_block(components: Components, engine: Engine, language: Language, boxed: bool) -> tuple[Components, Layout]:
    rivals = [_read(direction, engine, language) for direction in as_one_line(components, engine, language.charset)]
    if len(rivals) > 1 and len(rivals[0].layout.cells) > 1 and not rivals[1].direction.vertical:
        del rivals[0]  # the same row, but at the size of one character, beside which a voicing mark is a mere speck
    if not rivals or not _is_well_spaced(chosen := _choose(rivals)):
        found = (replace(direction, boxed=boxed) for direction in _layouts(components, engine, language, boxed))
        rivals = [_read(direction, engine, language) for direction in found] + rivals
        chosen = _choose(rivals)
    if language.line_model and _confidence(chosen.layout.cells) * chosen.layout.certainty < DOUBTED:
        chosen = _with_advice(chosen, rivals, language.line_model, engine, language)
    lines = [cells for cells in chosen.layout.lines if cells]
    if language.vocabulary:
        lines = [language.vocabulary.weighed(cells, engine.classes) for cells in lines]
    return chosen.direction.components, replace(chosen.layout, lines=lines)


def _confidence(cells: list[Cell]) -> float:
    return math.prod(float(cell.probabilities.max()) for cell in cells)


def _with_advice(chosen: _Rival, rivals: list[_Rival], ask: Ask, engine: Engine, language: Language) -> _Rival:
    """Read the doubted lines again with the line model; or all lines, if another layout contends."""

    def again(rival: _Rival, doubted: list[bool] | None = None) -> _Rival:
        doubted = doubted or [True] * len(rival.direction.lattices)
        return _read(advised(rival.direction, doubted, ask, engine, language.charset), engine, language)

    def shape(rival: _Rival) -> tuple[bool, int]:
        return rival.direction.vertical, len(rival.direction.lattices)

    others = [rival for rival in rivals if shape(rival) != shape(chosen)]
    if others and (second := _choose(others)).cost < chosen.cost + _CONTENDING:
        return _choose([again(chosen), again(second)])
    doubted = [_confidence(cells) < DOUBTED for cells in chosen.layout.lines]
    return _choose(
        [again(chosen, doubted if any(doubted) and len(doubted) == len(chosen.direction.lattices) else None)]
    )


def _layouts(components: Components, engine: Engine, language: Language, boxed: bool) -> Iterator[Direction]:
    estimate, *larger = likely_sizes(components)
    yield from directions(components, estimate, engine, language.charset, both=boxed or bool(larger))
    for size in larger:
        yield from directions(components, size, engine, language.charset, smallest=0.85)


def _read(direction: Direction, engine: Engine, language: Language) -> _Rival:
    if language.words:
        match = language.words.match(end_to_end([lattice.explore(LIST_MARGIN) for lattice in direction.lattices]))
        return _Rival(direction, Layout([match.cells], match.certainty), match.cost)
    if language.pattern:
        steps = end_to_end([lattice.explore(LIST_MARGIN) for lattice in direction.lattices])
        text, chance = language.pattern.match(steps, language.prior)
        return _Rival(direction, Layout([text.cells], chance), text.cost)
    texts, last = [], NOTHING
    for lattice in direction.lattices:
        text = best_text(steps := lattice.explore(MARGIN), language.prior, last)
        if direction.vertical and (
            more := with_numbers(steps, text.cells, direction.components, engine, language.charset)
        ):
            text = best_text(more, language.prior, last)
        texts.append(text)
        last = int(text.cells[-1].probabilities.argmax()) if text.cells else last
    lines = [with_points(text.cells, engine.classes) for text in texts]
    return _Rival(direction, Layout(lines), sum(text.cost for text in texts))


def _choose(rivals: list[_Rival]) -> _Rival:
    """The cheapest, with its certainty held to its share among those that say something else."""
    usual_count = max(len(rivals[0].layout.cells), _FEWEST_CHARACTERS)
    by_text: dict[tuple[int, ...], _Rival] = {}
    for rival in rivals:
        cost, cells = rival.cost, rival.layout.cells
        count = max(1, len(cells))
        # Illegibility counts for all the ink, or a whole page would be cheapest as one illegible character.
        doubt = -sum(math.log(cell.probabilities.max() + _HOPELESS) for cell in cells)
        cost += max(0.0, usual_count / count - 1) * max(0.0, cost - _LEGIBLE * count, doubt - _DOUBTFUL * count)
        cost += _LINE_COST * len(rival.direction.lattices) + _CHARACTER_COST * count
        cost += min(rival.direction.cost, _MOST_BY_SPACING) + rival.direction.looseness(rival.layout)
        if rival.direction.boxed and rival.direction.vertical and len(rival.direction.lattices) > 1:
            # Boxes are filled in by rows, unless the words say not.
            cost += _MOST_BY_SPACING + _BOXED_COLUMNS * len(cells)
        text = tuple(int(cell.probabilities.argmax()) for cell in cells)
        if text not in by_text or cost < by_text[text].cost:
            by_text[text] = replace(rival, cost=cost)
    best = min(by_text.values(), key=lambda rival: rival.cost)
    certainty = best.layout.certainty / sum(math.exp(best.cost - rival.cost) for rival in by_text.values())
    if best.direction.leaves_out_writing():
        certainty /= 2
    return replace(best, layout=replace(best.layout, certainty=certainty))


def _is_well_spaced(rival: _Rival) -> bool:
    """Whether one line has come apart into clear characters, so that no other layout and no cut need be tried."""
    cells, line, edges = rival.layout.cells, rival.direction.lattices[0].line, rival.direction.components.edges
    # A doubt between two readings of one cut, as of ば and ぱ, is no reason to cut otherwise.
    if (
        not cells
        or rival.layout.certainty < _CLEAR
        or min(np.partition(c.probabilities, -2)[-2:].sum() for c in cells) < _CUT
    ):
        return False
    spans = [spans_of(edges[list(cell.members)], vertical=line.vertical)[0] / line.size for cell in cells]
    gaps = [following.min() - span.max() for span, following in pairwise(spans)]
    return bool(min(gaps, default=np.inf) > _LEAST_GAP and max(map(np.ptp, spans)) < _LONGEST)

"""Postal mode: from a picture of mail to a Reading with its code and address."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from recognizer.alphabet.typed import as_code
from recognizer.engines.protocol import Engine
from recognizer.errors import DictionaryError, Message
from recognizer.image.decode import Picture
from recognizer.image.quality import DARK_PAPER, disqualifying_fault
from recognizer.image.sifting.aside import STRUCK_OUT, Doubt
from recognizer.image.sifting.handwriting import find_handwriting
from recognizer.language.advice.lattice import DOUBTED
from recognizer.language.best_text import best_text
from recognizer.language.priors import text_prior
from recognizer.language.trie import UNREAD
from recognizer.layout.cells import Cell, Layout
from recognizer.layout.lattice import Step
from recognizer.modes.analysis import Analysis, character_test
from recognizer.modes.postal.address import STREET_CLASSES, Address, Guess
from recognizer.modes.postal.check import Destination, destination
from recognizer.modes.postal.code import Code
from recognizer.modes.postal.face import Face, read_face
from recognizer.modes.postal.lexicon import Lexicon
from recognizer.modes.postal.spelling import spelt_as
from recognizer.modes.protocol import Mode
from recognizer.modes.verdict import Judge
from recognizer.options import Options
from recognizer.reading import Character, Reading
from recognizer.tables.words import read_words

_STREET_ODDS = 3.0  # nats in favour of numerals, 丁目 and the like, after a town
_CORRECTION = 0.6  # of the size of what is struck out: a smaller address is the sender's


class PostalMode(Mode):
    """`addresses` replaces the shipped list. `words` names the only codes, or parts of addresses, to accept."""

    def __init__(self, options: Options) -> None:
        self.options, self._upright_only = options, options.orientation == "upright"
        self._lexicon = Lexicon(options.addresses)
        self._wanted = None if options.words is None else tuple(self._wanted_in(options.words))

    def trace(self, picture: Picture, engine: Engine, judge: Judge) -> tuple[Reading, Analysis]:
        sifted = find_handwriting(picture, character_test(engine), as_it_lies=True)
        sheet, face = sifted.sheet, read_face(sifted, engine, judge.charset, self._lexicon)
        found = self._destination(face)
        if (ask := judge.language.line_model) and found.confidence < DOUBTED and not _has_clear_address(face):
            again = read_face(sifted, engine, judge.charset, self._lexicon, ask)
            face, found = (again, self._destination(again)) if again.address else (face, found)
        cells, street, address = [], [], None
        if face.address and found.guess:
            street = _street(face.address, found.guess, engine.classes)
            cells, place = _named_cells(found.guess, engine.classes) + street, found.guess.place
            address = place.prefecture + place.city + place.town
            address += "".join(engine.classes[cell.probabilities.argmax()] for cell in street)
        elif found.code and (entries := self._lexicon.list.look_up(found.code)):
            towns = {entry.town for entry in entries}
            address = entries[0].prefecture + entries[0].city + (towns.pop() if len(towns) == 1 else "")

        turns = next(n for n in range(4) if np.array_equal(face.sheet.to_source, sheet.turned(n).to_source))
        layout, aside = Layout([cells] if cells else []), sifted.aside.turned(turns)
        # The list vouches for an address, whatever lay beside it.
        analysis = Analysis(
            picture, face.sheet, face.ink, face.components, layout, False, aside=replace(aside, doubt=Doubt())
        )
        reason = self._objection(face, cells, found, address, judge.min_confidence)
        is_corrected = cells and face.address and face.address.size > _CORRECTION * aside.struck_size
        if aside.struck_size and reason != "two cards" and (reason or not is_corrected):
            reason = STRUCK_OUT
        if self._upright_only and not reason and turns:
            reason = "not upright"
        characters = [*(_digits(face.code) if face.code else ())]
        characters += [
            judge.character(c.probabilities, c.engine, face.sheet.source_box(face.components.box(c.members)))
            for c in cells
        ]
        blank = not (characters or len(face.components.writing))
        reading = Reading(
            status="empty" if blank else "unsure" if reason else "ok",
            text="\n".join(filter(None, (found.code, address))),
            confidence=found.confidence,
            reason=None if blank and reason != "too dark" else reason,
            characters=tuple(characters),
            postal_code=found.code or "",
            address=address or "",
            street_confidence=math.prod(float(cell.probabilities.max()) for cell in street) if street else None,
        )
        return reading, analysis

    def _destination(self, face: Face) -> Destination:
        found = destination(face.code, face.address.guesses if face.address else [], self._lexicon.list)
        if face.rival and (face.code is None or face.code.size < np.inf):  # only the boxes are surely the recipient's
            return replace(found, confidence=min(found.confidence, 0.5), doubt="two addresses")
        if face.rival:
            other = destination(face.code, face.rival.guesses, self._lexicon.list)
            return replace(other, guess=None) if other.confidence > found.confidence else found
        return found

    def _objection(
        self, face: Face, cells: list[Cell], found: Destination, address: str | None, least: float
    ) -> str | None:
        if not face.sheet.alone:
            return "two cards"
        if found.confidence < least or found.confidence == 0:
            return "too dark" if face.ink.brightness < DARK_PAPER else found.doubt
        if face.address and cells and face.code is None:  # a hidden end could make it another town
            writing = face.components.with_writing(np.array([label for cell in cells for label in cell.members]))
            if fault := disqualifying_fault(face.sheet, face.ink, writing, face.address.size, single=False):
                return fault
        if (
            self._wanted
            and found.code not in self._wanted
            and not any(word in (address or "") for word in self._wanted)
        ):
            return "not in the list"
        return None

    def _wanted_in(self, path: Path) -> list[str]:
        wanted = []
        for number, word in read_words(path, postal=True):
            code = as_code(word)
            if code and not self._lexicon.list.look_up(code):
                problem = Message("code_unlisted", "{code} is not in the list of postal codes", code=code)
                raise DictionaryError(problem.within(path, number))
            wanted.append(code or word)
        return wanted


def _has_clear_address(face: Face) -> bool:
    best = face.address.guesses[0] if face.address else None
    return best is not None and best.sound and best.chance >= DOUBTED and bool(best.place.town)


def _digits(code: Code) -> list[Character]:
    found = []
    for chances, box in zip(code.chances, code.boxes, strict=True):
        ranked = tuple((str(digit), float(chances[digit])) for digit in np.argsort(-chances)[:5])
        if box:
            found.append(
                Character(char=ranked[0][0], confidence=ranked[0][1], box=box, engine=code.engine, candidates=ranked)
            )
    return found


def _named_cells(guess: Guess, classes: str) -> list[Cell]:
    """The characters that were matched to the list, each with the chance of the whole match."""
    name = guess.place.prefecture + guess.place.city + guess.place.town
    cells = []
    for step, key, _ in guess.path.taken():
        read = spelt_as(key, name, step.costs)
        chance = math.exp(step.total - step.costs[read]) if key == UNREAD else guess.chance  # as of Kyoto's streets
        cells.append(Cell(step.members, max(chance, 1e-30) * np.eye(1, len(classes), read)[0], step.engine))
    return cells


def _street(address: Address, guess: Guess, classes: str) -> list[Cell]:
    """The rest of the line; or the next line, if the town ends this one and a number starts that."""
    last = address.wrap if guess.end < address.wrap else max(step.stop for step in address.steps)
    steps = [_favouring_numbers(step) for step in address.steps if guess.end <= step.first and step.stop <= last]
    cells = best_text(steps, text_prior(classes)).cells if steps and _reaches(steps, guess.end, last) else []
    is_number = bool(cells) and cells[0].probabilities.argmax() in STREET_CLASSES
    return cells if guess.end != address.wrap or is_number else []


def _favouring_numbers(step: Step) -> Step:
    costs = step.costs.copy()
    costs[STREET_CLASSES] -= _STREET_ODDS * min(step.room, 1.0)
    return replace(step, costs=costs)


def _reaches(steps: list[Step], first: int, last: int) -> bool:
    reached = {first}
    for step in steps:
        if step.first in reached:
            reached.add(step.stop)
    return last in reached

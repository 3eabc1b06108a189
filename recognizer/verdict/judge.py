"""Turn an analysis into a Reading, and decide whether it can be trusted."""

import math
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from recognizer.alphabet.charset import Charset
from recognizer.alphabet.classes import CLASSES, SMALL_KANA, shape_of
from recognizer.alphabet.kana import KANA, fold_twins
from recognizer.card.sheet import Sheet
from recognizer.decode.page_text import Language
from recognizer.detect.line import box_around
from recognizer.reading import Character, Line, Reading
from recognizer.recognize.lattice import Cell
from recognizer.support.arrays import Floats, Ints, Mask
from recognizer.support.kernels import kernel
from recognizer.verdict.analysis import Analysis
from recognizer.verdict.faults import DARK_PAPER, disqualifying_fault, likely_fault

STRUCK_OUT = "struck out"

_CANDIDATES = 5
_BLAMED = 3  # of the most doubtful characters, in which a fault of the picture is looked for
_SMALL_FORMS = {shape_of(char): char for char in SMALL_KANA if char not in "ゎヮヵヶ"}
_SMALL_FORM = 0.7  # of the other characters' size
_RIVAL_DIGIT = 2  # its weight in a digit's lead: any digits make a number, so no neighbour can expose a wrong one
_TWIN_PAIRS = np.array([(KANA.index(fold_twins(c)), index) for index, c in enumerate(KANA) if fold_twins(c) != c])


@dataclass(frozen=True)
class Judge:
    """Accepts a reading whose confidence reaches a floor, and whose every character leads its runner-up."""

    language: Language
    min_confidence: float
    min_lead: float

    @property
    def charset(self) -> Charset:
        return self.language.charset

    @property
    def listed(self) -> bool:
        """Whether only the words of a list may be answered."""
        return self.language.words is not None

    def verdict(self, analysis: Analysis) -> Reading:
        cells, cancelled = analysis.layout.cells, analysis.cancelled
        if not cells:
            dark = "too dark" if analysis.brightness < DARK_PAPER else None
            if cancelled.boxes or analysis.has_ink:
                return Reading(status="unsure", reason=STRUCK_OUT if cancelled.boxes else dark or self._no_character)
            return Reading(status="empty", reason=dark)

        characters = tuple(self.character(cell, analysis.sheet) for cell in cells)
        fault, certainty = (
            disqualifying_fault(analysis),
            analysis.layout.certainty * cancelled.certainty * cancelled.complete,
        )
        if not fault and self.language.pattern and analysis.layout.certainty == 0:
            fault = "not the pattern"  # whatever the thresholds
        least = _SMALL_FORM * analysis.size
        shrunk = {each.char for each, cell in zip(characters, cells, strict=True) if max(cell.glyph.box[2:]) < least}
        if not fault and any(not self.charset.allows(_SMALL_FORMS[char]) for char in shrunk & _SMALL_FORMS.keys()):
            fault = "small kana"  # きつて is not きって

        lines, remaining = [], iter(characters)
        for line in analysis.layout.lines:
            own = tuple(islice(remaining, len(line)))
            confidence = certainty * math.prod(character.confidence for character in own)
            box = box_around(
                np.array([(complex(x, y), complex(x + w, y + h)) for x, y, w, h in (each.box for each in own)])
            )
            is_clear, text = not fault and self._is_clear(own, confidence), "".join(each.char for each in own)
            lines.append(Line(text=text, box=box, confidence=confidence, status="ok" if is_clear else "unsure"))

        confidence = certainty * math.prod(character.confidence for character in characters)
        reason = fault or (None if self._is_clear(characters, confidence) else self._doubt(analysis, characters))
        return Reading(
            status="unsure" if reason else "ok",
            text="\n".join(line.text for line in lines),
            confidence=confidence,
            reason=reason,
            characters=characters,
            lines=tuple(lines) if len(lines) > 1 else (),
        )

    def discounted(self, reading: Reading, share: float) -> Reading:
        """A reading whose confidence, and that of each of its lines, is only a `share` of what it was."""
        lines = [replace(line, confidence=share * line.confidence) for line in reading.lines]
        lines = [line if line.confidence >= self.min_confidence else replace(line, status="unsure") for line in lines]
        return replace(reading, confidence=share * reading.confidence, lines=tuple(lines))

    @property
    def _no_character(self) -> str:
        if self.listed:
            return "not in the list"
        return "not text" if self.charset.classes.startswith(CLASSES) else "not kana"

    def character(self, cell: Cell, sheet: Sheet) -> Character:
        """A character with its likeliest readings within the charset."""
        ranked = _likeliest(cell.probabilities, self.charset.allowed, _TWIN_PAIRS)
        candidates = tuple((self.charset.classes[index], share) for index, share in ranked if index >= 0)
        char, confidence = candidates[0]
        box = sheet.source_box(cell.glyph.box)
        return Character(char=char, confidence=confidence, box=box, engine=cell.engine, candidates=candidates)

    def _is_clear(self, characters: tuple[Character, ...], confidence: float) -> bool:
        return confidence >= self.min_confidence and all(_lead(character) >= self.min_lead for character in characters)

    def _doubt(self, analysis: Analysis, characters: tuple[Character, ...]) -> str:
        if analysis.cancelled.boxes or analysis.cancelled.certainty < self.min_confidence:
            return STRUCK_OUT
        ranked = sorted(zip(analysis.layout.cells, characters, strict=True), key=lambda pair: pair[1].confidence)
        worst = ranked[0][0]
        for cell in [
            worst,
            *(cell for cell, character in ranked[1:_BLAMED] if character.confidence < self.min_confidence),
        ]:
            if fault := likely_fault(analysis, cell.glyph):
                return fault
        if self.listed or worst.known < 0.5:
            return self._no_character
        if self.language.pattern and worst.allowed < 0.5:
            return "not the pattern"
        return "not in the charset" if worst.allowed < 0.5 else "unclear"


def refused(reading: Reading, reason: str) -> Reading:
    """A reading that is not to be trusted, nor any of its lines."""
    lines = tuple(replace(line, status="unsure") for line in reading.lines)
    return replace(reading, status="unsure", reason=reason, lines=lines)


@kernel
def _likeliest(probabilities: Floats, allowed: Mask, twins: Ints) -> list[tuple[int, float]]:
    """The best classes with their probabilities, and then -1. The first is there however unlikely it is."""
    shares = probabilities.astype(np.float64)
    for one, other in twins:  # one shape: the likelier script takes both shares
        winner, loser = (one, other) if shares[one] >= 0.999 * shares[other] else (other, one)
        shares[winner], shares[loser] = shares[winner] + shares[loser], 0
    ranked = []
    for place in range(_CANDIDATES):
        best, most = -1, 0.0 if place else -1.0
        for index in range(len(shares)):
            if shares[index] > most and allowed[index]:
                best, most = index, shares[index]
        ranked.append((best, min(1.0, most)))
        shares[best] = -1 if best >= 0 else shares[best]
    return ranked


def _lead(character: Character) -> float:
    rival, share = character.candidates[1] if len(character.candidates) > 1 else ("", 0.0)
    return character.confidence - share * (_RIVAL_DIGIT if character.char.isdigit() and rival.isdigit() else 1)

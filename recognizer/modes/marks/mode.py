"""Marks mode: from a picture of a graded sheet to a Reading with its marks and score."""

from dataclasses import replace

import numpy as np

from recognizer.engines.memory import Remembering
from recognizer.engines.protocol import Engine
from recognizer.errors import OptionError
from recognizer.image.components import Components, find_components
from recognizer.image.decode import Picture
from recognizer.image.ink import Ink, separate_ink
from recognizer.image.quality import DARK_PAPER
from recognizer.image.sheet import Sheet, find_sheet
from recognizer.image.sifting.aside import Kind
from recognizer.image.sifting.colour import pen_ink
from recognizer.image.sifting.leftovers import without_rim, writing_only
from recognizer.image.sifting.rulings import without_rulings
from recognizer.layout.cells import Layout
from recognizer.modes.analysis import Analysis
from recognizer.modes.marks.score import Tally, add_up, read_notes
from recognizer.modes.marks.seals import without_seals
from recognizer.modes.marks.sheet import Findings, Mark, find_marks
from recognizer.modes.marks.sheet_poses import weigh_by_marks, weigh_by_writing
from recognizer.modes.marks.similarity import MARKS, load_similarity
from recognizer.modes.protocol import Mode
from recognizer.modes.verdict import Judge
from recognizer.modes.way_up.poses import shares_of
from recognizer.modes.way_up.turns import Trace, Turns
from recognizer.options import PENS, Options
from recognizer.reading import Character, Reading
from recognizer.support.arrays import Levels

_MOST_PLAIN_COMPONENTS = 150  # with more, the paper is not plain
_SETTLED = 0.95  # a pose with this share by the writing needs no evidence from the marks


class MarksMode(Mode):
    """With `points`, it also adds up the marks and checks any total."""

    def __init__(self, options: Options) -> None:
        self.options, pen, points = options, options.pen, options.points
        if pen not in PENS:
            raise OptionError(f"pen: {pen!r} is not one of {', '.join(PENS)}")
        if not all(isinstance(each, int | float) and 0 <= each <= 1000 for each in points):
            raise OptionError(f"points: expected numbers from 0 to 1000, not {points!r}")
        self._similarity = load_similarity(options.dictionaries)
        self._orientation = options.orientation
        self._pen, self._points, self._tick_is_right = pen, list(points), options.tick_is_right

    def trace(self, picture: Picture, engine: Engine, judge: Judge) -> Trace:
        unread, in_any_ink = self._ink(picture, find_sheet(picture))
        upright = self._find(unread.components, engine)

        def read(turned: Analysis) -> Trace:
            found = upright if turned is unread else self._find(turned.components, engine)
            plain = len(found.notes) + len(found.tangles) <= len(found.marks) / 3
            return self._judged(turned, found if plain or not in_any_ink else Findings(), engine, judge)

        turns = Turns(unread, read, judge, self._orientation)
        if upright.marks or upright.tangles:
            sheet, components = unread.sheet, unread.components
            page = writing_only(
                find_components(separate_ink(sheet.grey, sheet.paper).levels), on_card=sheet.paper is not None
            )
            marked = np.isin(components.labels, np.setdiff1d(components.writing, upright.notes))
            turns.looks = weigh_by_writing(page, marked, turns.priors, Remembering(engine))
            if shares_of(turns.looks).max() < _SETTLED:
                turns.looks = turns.looks + weigh_by_marks(upright, self._similarity)
        return turns.best()

    def _ink(self, picture: Picture, sheet: Sheet) -> tuple[Analysis, bool]:
        """The pen's ink; or if it has written nothing, all ink, and that the marks must then be alone on the paper."""
        if self._pen != "any" and (colour := sheet.colour_of(picture)) is not None:
            levels, aside = without_seals(*pen_ink(colour, sheet.paper, self._pen))
            if len((components := _components(levels, sheet)).writing) or aside.has(Kind.SEAL):
                ink = Ink(levels, float(np.median(sheet.grey[::8, ::8])))
                return Analysis(picture, sheet, ink, components, Layout([]), False, aside=aside), False
        ink = separate_ink(sheet.grey, sheet.paper)
        levels, aside = without_seals(ink.levels, ink.levels)
        components = _components(levels, sheet)
        if self._pen != "any" and len(components.writing) > _MOST_PLAIN_COMPONENTS:
            components = components.with_writing(components.writing[:0])
        return Analysis(picture, sheet, ink, components, Layout([]), False, aside=aside), self._pen != "any"

    def _find(self, components: Components, engine: Engine) -> Findings:
        return find_marks(components, self._similarity, engine) if len(components.writing) else Findings()

    def _judged(self, analysis: Analysis, found: Findings, engine: Engine, judge: Judge) -> Trace:
        sheet, ink, components = analysis.sheet, analysis.ink, analysis.components
        tally = Tally(found.marks)
        if self._points and found.marks:
            tally = add_up(found.marks, read_notes(components, found.notes, engine), self._points, self._tick_is_right)

        characters = tuple(_character(mark, sheet) for mark in tally.marks)
        # A sheet has dozens of marks, so unlike a text it is held to its least sure one, and not to their product.
        confidence = min((character.confidence for character in characters), default=0.0) * (not found.tangles)
        confidence = min(confidence, tally.confidence)
        reason = "tangle" if found.tangles else "unclear" if confidence < judge.min_confidence else tally.doubt
        if not sheet.alone:
            reason = "two cards"
        elif len(sheet.hidden) and self._points and not reason:
            reason = "covered"
        empty = sheet.alone and not (characters or found.tangles)
        rows = ("".join(mark.kind for mark in row if mark in tally.marks) for row in found.rows)
        reading = Reading(
            status="empty" if empty else "unsure" if reason else "ok",
            text="\n".join(filter(None, rows)),
            confidence=confidence,
            reason="too dark" if reason and ink.brightness < DARK_PAPER else None if empty else reason,
            characters=characters,
            counts=tuple((kind, sum(mark.kind == kind for mark in tally.marks)) for kind in MARKS),
            score=tally.score,
            written_total=tally.written_total,
        )
        return reading, replace(analysis, marks=[mark.points for mark in tally.marks])


def _components(levels: Levels, sheet: Sheet) -> Components:
    components = find_components(without_rulings(levels))
    return components if sheet.paper is None else without_rim(components)


def _character(mark: Mark, sheet: Sheet) -> Character:
    shares = mark.chances / mark.chances.max() * mark.certainty
    candidates = tuple((MARKS[kind], float(shares[kind])) for kind in np.argsort(-shares))
    box = sheet.source_box(mark.box)
    return Character(char=mark.kind, confidence=mark.certainty, box=box, engine="marks", candidates=candidates)

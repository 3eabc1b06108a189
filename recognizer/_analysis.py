"""Run a picture through the stages, keeping what each one made."""

from dataclasses import dataclass

from recognizer._arrays import Floats
from recognizer.engines._protocol import Engine
from recognizer.image._blots import Blots, find_blots
from recognizer.image._decode import Picture
from recognizer.image._ink import Ink, separate_ink
from recognizer.image._sheet import Sheet, find_sheet, whole_sheet
from recognizer.layout._dust import without_dust
from recognizer.layout._lattice import Members
from recognizer.layout._page import Layout, arrange
from recognizer.layout._rulings import without_rulings
from recognizer.layout._single import pick_character

MOST_BLOTS = 600  # some 250 kana; more is likely a texture, and reading it could outlast the watchdog on a Pi


@dataclass(frozen=True)
class Analysis:
    """The stages of one reading. `layout` has no lines if there is no writing, or too much."""

    picture: Picture
    sheet: Sheet
    ink: Ink
    blots: Blots
    layout: Layout
    single: bool


def analyse(picture: Picture, engine: Engine, *, single: bool) -> Analysis:
    """From grey pixels to characters with their probabilities."""
    sheet = whole_sheet(picture) if single else find_sheet(picture)
    ink = separate_ink(sheet.grey, sheet.paper, single=single)
    blots = find_blots(ink.levels if single else without_rulings(ink.levels))
    if not single and len(blots.writing) <= MOST_BLOTS:
        blots = without_dust(blots, on_card=sheet.paper is not None)

    def classify(members: Members) -> Floats:
        return engine.score(blots.glyph(members)).probabilities

    if not 0 < len(blots.writing) <= MOST_BLOTS:
        layout = Layout([])
    elif single:
        layout = Layout([[pick_character(blots, classify)]])
    else:
        layout = arrange(blots, classify)
    return Analysis(picture, sheet, ink, blots, layout, single)

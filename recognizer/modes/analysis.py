"""Run a picture through the stages, keeping what each one made."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from recognizer.engines.giving_up import GivingUp, NotWritingError
from recognizer.engines.look_alikes import first_alike
from recognizer.engines.protocol import Engine
from recognizer.image.components import Components
from recognizer.image.decode import Picture
from recognizer.image.ink import Ink, separate_ink
from recognizer.image.sheet import Sheet, whole_sheet
from recognizer.image.sifting.aside import Aside
from recognizer.image.sifting.handwriting import find_handwriting
from recognizer.image.sifting.leftovers import writing_only
from recognizer.image.sifting.long_lines import IsCharacter
from recognizer.image.sifting.sieve import sift_character
from recognizer.image.turning import turned_components
from recognizer.language.advice.lattice import DOUBTED, advised_character
from recognizer.language.page_text import Language, read_page
from recognizer.layout.cells import Layout
from recognizer.layout.page import MOST_COMPONENTS
from recognizer.layout.single import pick_character
from recognizer.support.arrays import Floats

_MOST_IN_A_CHARACTER = 600  # components


@dataclass(frozen=True)
class Analysis:
    """The stages of one reading. `layout` has no lines if there is no writing, too much, or only a texture."""

    picture: Picture
    sheet: Sheet
    ink: Ink
    components: Components
    layout: Layout
    single: bool
    marks: Sequence[Floats] = ()  # in marks mode, the points along each one
    aside: Aside = field(default_factory=Aside)

    def turned(self, turns: int) -> "Analysis":
        """The same ink, not yet read, after so many quarter turns anticlockwise."""
        if turns == 0:
            return self
        ink = replace(self.ink, levels=np.ascontiguousarray(np.rot90(self.ink.levels, turns)))
        sheet, components = self.sheet.turned(turns), turned_components(self.components, turns)
        return Analysis(self.picture, sheet, ink, components, Layout([]), False, aside=self.aside.turned(turns))


def character_test(engine: Engine | None) -> IsCharacter:
    """How surely some ink is one character, or one of its look-alikes. With no engine to ask, anything may be."""
    if engine is None:
        return lambda _: 1.0
    return lambda glyph: float(np.bincount(first_alike(engine.classes), engine.score(glyph).probabilities).max())


def find_ink(picture: Picture, engine: Engine | None = None, *, single: bool = False) -> Analysis:
    """The stages before the writing is cut into characters. With `single`, the picture is a crop of one."""
    if single:
        sheet = whole_sheet(picture)
        sifted = sift_character(sheet, separate_ink(sheet.grey, single=True))
        return Analysis(picture, sheet, sifted.ink, sifted.components, Layout([]), True, aside=sifted.aside)
    sifted = find_handwriting(picture, character_test(engine))
    components = writing_only(sifted.components, on_card=sifted.sheet.paper is not None)
    return Analysis(picture, sifted.sheet, sifted.ink, components, Layout([]), False, aside=sifted.aside)


def lay_out(unread: Analysis, engine: Engine, language: Language) -> Analysis:
    """From ink to lines of characters."""
    if not 0 < len(unread.components.writing) <= (_MOST_IN_A_CHARACTER if unread.single else MOST_COMPONENTS):
        return unread
    if unread.single:
        cell = pick_character(unread.components, engine, language.charset)
        if language.line_model and cell.probabilities.max() < DOUBTED:
            cell = advised_character(cell, unread.components, language.line_model, language.charset)
        return replace(unread, layout=Layout([[cell]]))
    with suppress(NotWritingError):
        components, layout = read_page(unread.components, GivingUp(engine), language, boxed=unread.aside.boxed)
        return replace(unread, components=components, layout=layout)
    return unread

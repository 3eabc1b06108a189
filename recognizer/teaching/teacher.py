"""Turn a picture and its text into samples."""

import unicodedata
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path

import numpy as np

from recognizer.alphabet.charset import Charset
from recognizer.alphabet.classes import CLASSES, shape_of
from recognizer.alphabet.typed import as_typed
from recognizer.engines.large import LargeEngine
from recognizer.engines.network.adapted import with_embeddings
from recognizer.engines.network.forward import load_network
from recognizer.engines.protocol import Engine, Scores
from recognizer.engines.taught import Taught
from recognizer.engines.wrappers import ReportingProgress
from recognizer.errors import DataError, Message
from recognizer.image.decode import ImageLike, Picture, decode
from recognizer.image.quality import disqualifying_fault
from recognizer.language.page_text import Language
from recognizer.language.priors import no_prior
from recognizer.layout.cells import Members
from recognizer.modes.analysis import Analysis, find_ink, lay_out
from recognizer.support.arrays import Ints, Levels, Mask
from recognizer.teaching.fit import Cut, Piece, miscounted, misfit

_UNKNOWN_SYMBOL = 0.25  # how likely any ink is to be a symbol that the network has never seen
_MISREAD = 0.02  # likewise, to be a known character in a hand that it cannot read
_AGREED = 0.5  # of the characters


def lesson_text(typed: str) -> str:
    """The characters to be taught, without spaces."""
    text = "".join(as_typed(typed).split())
    if not text or not text.isprintable() or any(unicodedata.category(char).startswith("M") for char in text):
        raise DataError(
            Message(
                "cannot_teach", "cannot teach {text!r}: expected characters that each stand by themselves", text=typed
            )
        )
    return text


class Teacher:
    """Cuts pictures into the characters that they are said to hold."""

    def __init__(self, dictionaries: Path | None = None) -> None:
        self._network = load_network(dictionaries)
        self._engine = LargeEngine("network", self._network, kana_only=False)
        self._language = Language(Charset(None, self._engine.classes), no_prior)

    def study(
        self, image: ImageLike | Picture, text: str, *, single: bool = False, insist: bool = False
    ) -> list[Taught]:
        """The samples of `cut_up`."""
        return self.cut_up(image, text, single=single, insist=insist)[0]

    def cut_up(
        self,
        image: ImageLike | Picture,
        text: str,
        *,
        single: bool = False,
        insist: bool = False,
        on_progress: Callable[[], object] = lambda: None,
    ) -> tuple[list[Taught], Cut]:
        """A sample of each character of `text`, and where it lay. `insist` overrules a doubt, but not a refusal.

        Raises MisfitError if the picture does not seem to hold just those, and DataError if it cannot be used.
        """
        unread = find_ink(decode(image), single=single)
        told = ReportingProgress(_Told(self._engine, text), on_progress)
        ink, analysis = self._right_way_up(unread, text, told)
        groups = self._groups(analysis, text)
        if len(groups) != len(text):
            raise miscounted(self._cut(analysis, groups), text)
        glyphs = [analysis.components.glyph(members) for members in groups]
        size = float(np.median([max(glyph.shape) for glyph in glyphs]))
        if fault := disqualifying_fault(analysis.sheet, analysis.ink, analysis.components, size, single=single):
            raise DataError(Message("cannot_learn", "the writing cannot be learned from: {fault}", fault=fault))
        cut = self._cut(analysis, groups, text)
        unprompted = analysis if single else lay_out(ink, ReportingProgress(self._engine, on_progress), self._language)
        own_cut = self._cut(unprompted, [cell.members for cell in unprompted.layout.cells])
        if (error := misfit(cut, own_cut, single=single)) and not (insist and error.can_insist):
            raise error
        return with_embeddings(self._network, [Taught(*sample) for sample in zip(text, glyphs, strict=True)]), cut

    def _right_way_up(self, unread: Analysis, text: str, told: Engine) -> tuple[Analysis, Analysis]:
        """The ink and its layout: as it lies, unless it says `text` only when turned. A turned sample would mislead."""
        upright = lay_out(unread, told, self._language)
        if not (unread.single or not upright.layout.cells or self._agreement(upright, text) >= _AGREED):
            for ink in map(unread.turned, (2, 1, 3)):
                if self._agreement(turned := lay_out(ink, told, self._language), text) >= _AGREED:
                    return ink, turned
        return unread, upright

    def _agreement(self, analysis: Analysis, text: str) -> float:
        """The share of `text` that is read in its place."""
        if not analysis.layout.cells or len(groups := self._groups(analysis, text)) != len(text):
            return 0.0
        pieces = self._cut(analysis, groups, text).pieces
        return sum(shape_of(each.reads_as) == shape_of(each.char) for each in pieces) / len(text)

    @staticmethod
    def _groups(analysis: Analysis, text: str) -> list[Members]:
        cells = [cell.members for cell in analysis.layout.cells]
        if not cells:
            raise DataError(Message("no_writing", "found no writing"))
        return [sum(cells, ())] if len(text) == 1 else cells

    def _cut(self, analysis: Analysis, groups: list[Members], text: str = "") -> Cut:
        pieces = []
        for members, char in zip(groups, text or [""] * len(groups), strict=True):
            shares = self._engine.score(analysis.components.glyph(members)).probabilities
            best, place = CLASSES[shares.argmax()], analysis.components.box(members)
            likelihood, confidence = (float(shares[_alike(each)].sum()) for each in (char, best))
            pieces.append(Piece(char, likelihood, best, confidence, analysis.sheet.source_box(place), place))
        return Cut(tuple(pieces), analysis.sheet.source_size)


@lru_cache(maxsize=256)
def _alike(char: str) -> Ints:
    """The classes of its shape."""
    return np.flatnonzero([bool(char) and shape_of(each) == shape_of(char) for each in CLASSES])


class _Told:
    """An engine that knows which characters to expect, for the layout to cut by."""

    def __init__(self, engine: LargeEngine, text: str) -> None:
        self._engine, self.classes = engine, engine.classes
        shapes = set(map(shape_of, text))
        self._expected = np.flatnonzero([shape_of(char) in shapes for char in engine.classes])
        self._least = _MISREAD if set(text) <= set(CLASSES) else _UNKNOWN_SYMBOL

    def score(self, glyph: Levels) -> Scores:
        scores = self._engine.score(glyph)
        told = np.zeros_like(scores.probabilities)
        told[scores.probabilities.argmax()] = max(self._least, scores.probabilities[self._expected].sum())
        return Scores(told, scores.shortlist, scores.engine)

    def skeleton(self, glyph: Levels) -> Mask:
        return self._engine.skeleton(glyph)

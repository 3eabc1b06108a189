"""What every mode offers."""

from typing import Protocol

from recognizer.alphabet.charset import Charset
from recognizer.engines.protocol import Engine
from recognizer.image.decode import Picture
from recognizer.language.page_text import Language
from recognizer.language.priors import text_prior
from recognizer.modes.verdict import Judge
from recognizer.modes.way_up.turns import Trace
from recognizer.options import Options


class Mode(Protocol):
    """What is made of a picture. A mode is made from Options, and holds no state between pictures."""

    options: Options
    kana_only: bool = False  # whether its engine answers only in kana

    def trace(self, picture: Picture, engine: Engine, judge: Judge) -> Trace:
        """The reading, and the stages behind it."""

    def language(self, classes: str) -> Language:
        """What may be written in an engine's classes. It is asked again whenever a lesson changes those."""
        return Language(Charset(None, classes), text_prior(classes))

    def judge(self, classes: str) -> Judge:
        return Judge(self.language(classes), self.options.min_confidence, self.options.min_lead)

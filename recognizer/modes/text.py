"""Text mode: lines of any characters, any way up."""

from functools import partial

from recognizer.alphabet.charset import Charset
from recognizer.engines.memory import Remembering
from recognizer.engines.protocol import Engine
from recognizer.errors import Message, OptionError
from recognizer.image.decode import Picture
from recognizer.language.page_text import Language
from recognizer.language.pattern import Pattern
from recognizer.language.priors import Prior, text_prior
from recognizer.language.words import WordList
from recognizer.layout.cells import Cell
from recognizer.layout.crowding import has_rival_cut
from recognizer.modes.analysis import Analysis, find_ink, lay_out
from recognizer.modes.protocol import Mode
from recognizer.modes.verdict import Judge
from recognizer.modes.way_up.search import read_any_way_up
from recognizer.modes.way_up.turns import Trace
from recognizer.options import Options


class TextMode(Mode):
    def __init__(self, options: Options) -> None:
        if options.charset is not None and options.words is not None:
            raise OptionError(
                Message("beside_words", "the words say already what may be answered; give one or the other").about(
                    "charset"
                )
            )
        if options.pattern is not None and (options.words is not None or options.single):
            other = "single" if options.single else "words"
            raise OptionError(Message("beside_words", "this is of no use with {other}", other=other).about("pattern"))
        self.options = options

    def prior(self, classes: str) -> Prior:
        return text_prior(classes)

    def alone(self, classes: str) -> str | None:
        """The charset for a crop of one character. None is all."""
        return None

    def language(self, classes: str) -> Language:
        words = WordList(self.options.words, classes) if self.options.words else None
        spec = self.options.charset
        if self.options.single and spec is None:
            spec = words.single_characters() if words else self.alone(classes)
        pattern = None if self.options.pattern is None else Pattern(self.options.pattern, classes)
        charset = Charset(spec, classes, pattern.characters if pattern else None)
        return Language(charset, self.prior(classes), words, pattern=pattern)

    def trace(self, picture: Picture, engine: Engine, judge: Judge) -> Trace:
        unread = find_ink(picture, engine, single=self.options.single)
        if unread.single:
            return _read_as_it_lies(unread, engine, judge)
        engine = Remembering(engine)
        read = partial(_read_as_it_lies, engine=engine, judge=judge)
        return read_any_way_up(unread, read, engine, judge, self.options.orientation)


def _read_as_it_lies(unread: Analysis, engine: Engine, judge: Judge) -> Trace:
    analysis = lay_out(unread, engine, judge.language)

    def is_crowded(line: list[Cell]) -> bool:
        return not judge.listed and has_rival_cut(analysis.components, line, engine)

    return judge.verdict(analysis, is_crowded), analysis

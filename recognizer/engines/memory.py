"""Score a glyph once, however many layouts and turns of one picture ask about it."""

from collections.abc import Iterable

from recognizer.engines.protocol import Engine, Scores
from recognizer.engines.wrappers import GlyphKey, Wrapper, key_of
from recognizer.support.arrays import Levels

_MOST_GLYPHS = 128  # in text mode each one's scores take some 30 kB


class Remembering(Wrapper):
    """An engine for one picture."""

    def __init__(self, engine: Engine) -> None:
        super().__init__(engine)
        self._scores: dict[GlyphKey, Scores] = {}

    def score(self, glyph: Levels) -> Scores:
        key = key_of(glyph)
        scores = self._scores.pop(key) if key in self._scores else self._engine.score(glyph)
        self._scores[key] = scores
        if len(self._scores) > _MOST_GLYPHS:
            del self._scores[next(iter(self._scores))]
        return scores

    def expect(self, glyphs: Iterable[Levels]) -> None:
        super().expect(glyph for glyph in glyphs if key_of(glyph) not in self._scores)

"""Give up on a page whose components are no characters, as on a patterned cloth. Searching it takes seconds."""

from recognizer.engines.protocol import Engine, Scores
from recognizer.engines.wrappers import Wrapper
from recognizer.support.arrays import Levels

# A texture has up to 6 clear glyphs in its first 200. The least legible of the test photos has 8 by its 140th.
_GLYPHS, _LEAST_CLEAR, _CLEAR = 200, 7, 0.8


class NotWritingError(Exception):
    pass


class GivingUp(Wrapper):
    """An engine for one page. It raises NotWritingError."""

    def __init__(self, engine: Engine) -> None:
        super().__init__(engine)
        self._glyphs = self._clear = 0

    def score(self, glyph: Levels) -> Scores:
        scores = self._engine.score(glyph)
        if self._clear < _LEAST_CLEAR:
            if self._glyphs == _GLYPHS:
                raise NotWritingError
            self._glyphs, self._clear = self._glyphs + 1, self._clear + int(scores.probabilities.max() > _CLEAR)
        return scores

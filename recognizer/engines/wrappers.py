"""Engines that stand before another, and pass on whatever they do not change."""

from collections.abc import Callable, Iterable

from recognizer.engines.protocol import Engine, Scores
from recognizer.support.arrays import Levels, Mask

GlyphKey = tuple[int, bytes]


class Wrapper:
    def __init__(self, engine: Engine) -> None:
        self._engine, self.classes = engine, engine.classes

    def score(self, glyph: Levels) -> Scores:
        return self._engine.score(glyph)

    def skeleton(self, glyph: Levels) -> Mask:
        return self._engine.skeleton(glyph)

    def expect(self, glyphs: Iterable[Levels]) -> None:
        announce(self._engine, glyphs)


class ReportingProgress(Wrapper):
    """It calls `on_score` for every glyph, as a sign of life."""

    def __init__(self, engine: Engine, on_score: Callable[[], object]) -> None:
        super().__init__(engine)
        self._on_score = on_score

    def score(self, glyph: Levels) -> Scores:
        self._on_score()
        return self._engine.score(glyph)


def announce(engine: Engine, glyphs: Iterable[Levels]) -> None:
    """Say which glyphs are about to be scored, in order. They are not even made unless some wrapper wants them."""
    if isinstance(engine, Wrapper):
        engine.expect(glyphs)


def key_of(glyph: Levels) -> GlyphKey:
    return len(glyph), glyph.tobytes()

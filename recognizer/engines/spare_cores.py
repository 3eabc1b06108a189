"""Score a line's glyphs on cores that nothing else needs. The scores, and so the reading, are the same either way."""

import math
import time
from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

from recognizer.engines.protocol import Engine, Scores
from recognizer.engines.wrappers import GlyphKey, Wrapper, key_of
from recognizer.support.arrays import Levels

_MOST_THREADS = 3  # beyond that, they only wait for Python's lock
_WORTH_SHARING = 0.001  # seconds a glyph: a quicker engine loses more to that lock than it gains


@dataclass
class _Spare:
    pool: ThreadPoolExecutor | None = None
    quickest: float = math.inf  # of the glyphs so far, so that a busy moment does not count


_spare = _Spare()


def lend_cores(count: int) -> None:
    """For all readers of this process, which must not fork afterwards."""
    _spare.pool = ThreadPoolExecutor(min(count, _MOST_THREADS), "scoring") if count > 0 else None


def on_spare_cores(engine: Engine) -> Engine:
    """An engine for one picture."""
    return _WorkingAhead(engine, _spare.pool) if _spare.pool else engine


class _WorkingAhead(Wrapper):
    """Other threads start from the last of the expected glyphs, and this one from the first."""

    def __init__(self, engine: Engine, pool: ThreadPoolExecutor) -> None:
        super().__init__(engine)
        self._pool, self._ahead = pool, dict[GlyphKey, Future[Scores]]()

    def expect(self, glyphs: Iterable[Levels]) -> None:
        if _WORTH_SHARING <= _spare.quickest < math.inf:
            distinct = [*{key_of(glyph): glyph for glyph in glyphs}.items()]
            self._ahead = {key: self._pool.submit(self._engine.score, glyph) for key, glyph in distinct[:0:-1]}

    def score(self, glyph: Levels) -> Scores:
        if self._ahead and (future := self._ahead.pop(key_of(glyph), None)) and not future.cancel():
            return future.result()
        start = time.perf_counter()
        scores = self._engine.score(glyph)
        _spare.quickest = min(_spare.quickest, time.perf_counter() - start)
        return scores

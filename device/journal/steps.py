"""Notice when the clock is set. A Pi has none of its own, and starts from a wrong time until a server answers."""

import sys
import time
from collections.abc import Callable
from typing import NamedTuple

_LEAST_STEP = 5.0  # seconds


def uptime() -> float:
    """Seconds that nobody can set. On Linux they go on through a laptop's sleep."""
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    return time.monotonic()


class Step(NamedTuple):
    """How far to move the times of this run, which began at `since`, and those of earlier runs."""

    since: float
    this_run: float
    earlier_runs: float


class ClockSteps:
    """`last_seen` is the clock's time near the end of the run before."""

    def __init__(self, clock: Callable[[], float], steady: Callable[[], float], last_seen: float | None) -> None:
        self._clock, self._steady = clock, steady
        self._began = clock()
        self._offset = self._began - steady()
        self._set_back = 0.0 if last_seen is None else max(0.0, last_seen - self._began)
        self._at_the_start = Step(float("inf"), 0, -self._set_back) if self._set_back else None

    def now(self) -> float:
        """By the clock as it was last taken, so that a step is never seen before it has been allowed for."""
        return self._steady() + self._offset

    def take(self) -> Step | None:
        """The next that has not been allowed for.

        A step forward, beyond making up for any step back, is time that passed while the power was off. So it ages
        what earlier runs kept, and nothing of this one.
        """
        if step := self._at_the_start:
            self._at_the_start = None
            return step
        if abs(jump := self._clock() - self._steady() - self._offset) < _LEAST_STEP:
            return None
        step = Step(self._began, jump, min(jump, self._set_back))
        self._began, self._offset = self._began + jump, self._offset + jump
        self._set_back -= step.earlier_runs
        return step

"""The bins' servo, solenoids and LEDs, worked on time by a thread of their own."""

import threading
import time
from collections.abc import Callable

from device.config.schema import Config
from device.outputs.protocol import Answer
from device.outputs.timetable import Timetable

_LONGEST_RUN_OUT = 10.0  # seconds; systemd allows 30 for stopping


class Gates:
    """On closing, the cards that are still on their way are seen to their bins."""

    name = "gates"

    def __init__(self, timetable: Timetable, clock: Callable[[], float] = time.monotonic) -> None:
        self._timetable, self._clock = timetable, clock
        self._changed = threading.Condition()
        self._stop_at = float("inf")
        self._thread = threading.Thread(target=self._work, name="gate timer", daemon=True)
        self._thread.start()

    def book(self, answer: Answer) -> bool:
        """Whether the card can still reach its bin. This waits for no gate."""
        with self._changed:
            now = self._clock()
            in_time = self._timetable.add(answer, now)
            self._timetable.run(now)
            self._changed.notify()
            return in_time

    @property
    def is_busy(self) -> bool:
        with self._changed:
            return self._timetable.is_busy

    def adopt(self, config: Config) -> None:
        with self._changed:
            self._timetable.adopt(config)

    def close(self) -> None:
        with self._changed:
            self._stop_at = self._clock() + _LONGEST_RUN_OUT
            self._changed.notify()
        self._thread.join(_LONGEST_RUN_OUT + 1)
        self._timetable.close()

    def _work(self) -> None:
        with self._changed:
            while True:
                due = self._timetable.run(self._clock())
                if self._stop_at < float("inf") and (due is None or due > self._stop_at):
                    return
                self._changed.wait(None if due is None else due - self._clock())

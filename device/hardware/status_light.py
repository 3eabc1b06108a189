"""The ready LED: lit while the bench is reading, and blinking a code when it cannot."""

import threading
from collections.abc import Callable
from enum import IntEnum

from gpiozero import LED


class Fault(IntEnum):
    """The value is the number of blinks. Where there are several, the lowest shows."""

    CAMERA = 2
    SERIAL = 3
    CONFIG = 4
    DICTIONARY = 5
    STORAGE = 6
    READER = 7
    GATE = 8


_BLINK, _BETWEEN_BLINKS, _BETWEEN_CODES = 0.2, 0.3, 1.5  # seconds
_POLL = 0.1
_FLUTTER = [(False, 0.06), (True, 0.06)] * 10

Pattern = list[tuple[bool, float]]  # lit or not, and for how long


def pattern(ready: bool, fault: Fault | None) -> Pattern:
    """One round of what the LED shows."""
    if fault is None:
        return [(ready, _POLL)]
    return [(True, _BLINK), (False, _BETWEEN_BLINKS)] * fault + [(False, _BETWEEN_CODES)]


class StatusLight:
    """Plays whatever `state` calls for, on its own thread."""

    def __init__(self, led: LED, state: Callable[[], tuple[bool, Fault | None]]) -> None:
        self._led, self._state = led, state
        self._closing, self._fluttering = threading.Event(), False
        self._thread = threading.Thread(target=self._play, name="ready LED", daemon=True)
        self._thread.start()

    def flutter(self) -> None:
        """Show that the LED works, in a way that no code resembles."""
        self._fluttering = True

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        self._led.off()
        self._led.close()

    def _play(self) -> None:
        while True:
            fluttering, self._fluttering = self._fluttering, False
            for lit, seconds in _FLUTTER if fluttering else pattern(*self._state()):
                self._led.value = lit
                if self._closing.wait(seconds):
                    return

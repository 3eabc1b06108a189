"""Triggers that answer when told to: by a button, a sensor, a byte, or the next file."""

import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import NamedTuple

from device.camera.frame import Frame
from device.triggers.protocol import Look, Sight, Trigger, no_read
from device.triggers.reading_thread import ReadingThread

_MOST_WAITING = 1000
_MOST_FRAMES = 6  # that wait to be read, at up to 5 MB each
_POLL_SECONDS = 0.01
_LINGERING_SECONDS = 0.03  # a reading that ends within this does not wait for the next frame
_SAME_CARD_SECONDS = 0.25


class Requests:
    """Calls for an answer, from any thread. Each falls due `delay` seconds after it is made."""

    def __init__(self, delay: float, clock: Callable[[], float] = time.monotonic) -> None:
        self._delay, self._clock = delay, clock
        self._due: deque[float] = deque(maxlen=_MOST_WAITING)

    def add(self, made_at: float | None = None) -> None:
        self._due.append((self._clock() if made_at is None else made_at) + self._delay)

    def take(self) -> float | None:
        """When the oldest request fell due, if it has. It is now the caller's to answer."""
        return self._due.popleft() if self._due and self._due[0] <= self._clock() else None

    def take_all(self, by: float) -> list[float]:
        """The times of all that were due by then. They are now the caller's to answer."""
        taken = []
        while self._due and self._due[0] <= by:
            taken.append(self._due.popleft())
        return taken

    def newest(self, by: float) -> float | None:
        """The time of the last that was due by then."""
        return max((due for due in self._due.copy() if due <= by), default=None)


class _Owed(NamedTuple):
    sight: Future[Sight]
    due: float


class OnRequest(Trigger):
    """One answer a request, whatever is in view.

    From a camera, it is that of the first frame exposed after the request fell due. Such frames are read on a second
    thread, so that a request which comes meanwhile still gets its own.
    """

    def __init__(
        self, look: Look, requests: Requests, readings: ReadingThread, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._look, self._requests, self._readings, self._clock = look, requests, readings, clock
        self._owed: deque[_Owed] = deque()
        self._latest = clock()

    def watch(self, frame: Frame) -> list[Sight]:
        self._latest = self._clock()
        if frame.taken_at is None:
            if (asked_at := self._requests.take()) is not None:
                self._owed.append(_Owed(_start(self._readings, self._look, frame), asked_at))
            return self.finish()
        if due := self._requests.take_all(by=frame.taken_at):
            if self._readings.backlog < _MOST_FRAMES:
                sight = _start(self._readings, self._look, frame)
            else:
                sight = _no_read("cards come faster than they can be read", frame)
            # A frame that comes late, and after another request, may show that one's card.
            overtaken_at = min(frame.taken_at, self._requests.newest(by=self._latest) or due[-1])
            missed = _no_read("the camera gave no frame before the next request", frame)
            self._owed.extend(
                _Owed(sight if overtaken_at - each <= _SAME_CARD_SECONDS else missed, each) for each in due
            )
        if self._owed:
            wait([self._owed[0].sight], _LINGERING_SECONDS)
        return self._release()

    def finish(self) -> list[Sight]:
        self._readings.wait()
        return self._release()

    def _release(self) -> list[Sight]:
        sights = []
        while self._owed and self._owed[0].sight.done():
            sight, due = self._owed.popleft()
            sights.append(sight.result()._replace(age=self._latest - due))
        return sights


def _start(readings: ReadingThread, look: Look, frame: Frame) -> Future[Sight]:
    return readings.submit(lambda: Sight(look(frame)[0], frame), frame)


def _no_read(reason: str, frame: Frame) -> Future[Sight]:
    settled = Future[Sight]()
    settled.set_result(no_read(reason, frame))
    return settled


class EachPicture(Trigger):
    """One answer a picture. Given `requests`, each picture waits for one, calling `waiting` meanwhile."""

    def __init__(
        self,
        look: Look,
        requests: Requests | None,
        readings: ReadingThread,
        stop: threading.Event,
        waiting: Callable[[], None],
    ) -> None:
        self._look, self._requests, self._readings, self._stop, self._waiting = look, requests, readings, stop, waiting

    def watch(self, frame: Frame) -> list[Sight]:
        asked_at: float | None
        asked_at = shown_at = time.monotonic()
        while self._requests and (asked_at := self._requests.take()) is None:
            self._waiting()
            if self._stop.wait(_POLL_SECONDS):
                return []
        sight = _no_read(frame.error, frame) if frame.error else _start(self._readings, self._look, frame)
        self._readings.wait()
        return [sight.result()._replace(age=shown_at - (asked_at or shown_at))]

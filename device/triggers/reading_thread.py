"""Cards are read on a thread of their own, under a deadline, so that each reading ends in some answer."""

import logging
import queue
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import NamedTuple

from device.camera.frame import Frame
from device.config.schema import TriggerConfig
from device.errors import describe_bug
from device.triggers.protocol import Sight, failure, no_read
from recognizer import Message

_log = logging.getLogger(__name__)

_LONGEST_READING = 30  # times the timeout, however busy it keeps: a full page takes minutes on a small Pi
_STOPPING_SECONDS, _POLL_SECONDS = 3.0, 0.05
_MOST_HUNG = 2  # Python cannot end a thread, and each of these holds its memory until a restart
_MOST_FAILURES = 3  # in a row


class _Job(NamedTuple):
    read: Callable[[], Sight]
    frame: Frame
    sight: Future[Sight]


class _AbandonedError(BaseException):
    """Unwinds a reading that is past its deadline, through any `except Exception`."""


def keeps_failing(error: Exception) -> Message:
    return Message("reader_failing", "the reader keeps failing with {error}", error=type(error).__name__)


class ReadingThread:
    """Reads in order. `heartbeat` is called as the oldest reading makes progress, unless the reader is broken."""

    def __init__(
        self,
        timeout: float = TriggerConfig.timeout_s,
        stop: threading.Event | None = None,
        heartbeat: Callable[[], None] = lambda: None,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._timeout, self._stop, self._heartbeat, self._clock = timeout, stop or threading.Event(), heartbeat, clock
        self.problem: str | None = None
        self._lock = threading.Lock()
        self._owed: deque[_Job] = deque()
        self._inbox: queue.SimpleQueue[_Job | None] = queue.SimpleQueue()
        self._thread: threading.Thread | None = None
        self._hung: list[threading.Thread] = []
        self._started_at = self._progressed_at = 0.0
        self._stop_by = float("inf")
        self._failures = 0

    @property
    def backlog(self) -> int:
        return len(self._owed)

    @property
    def is_broken(self) -> bool:
        """Whether only a restart is likely to help."""
        return self._failures >= _MOST_FAILURES or sum(each.is_alive() for each in self._hung) >= _MOST_HUNG

    def submit(self, read: Callable[[], Sight], frame: Frame) -> Future[Sight]:
        """The future never raises, and is done by its deadline if `supervise` or `wait` is called."""
        job = _Job(read, frame, Future())
        with self._lock:
            self._owed.append(job)
            if len(self._owed) == 1:
                self._start_next()
        return job.sight

    def progress(self) -> None:
        """For the reader, to call as it works."""
        if threading.current_thread() in self._hung:
            raise _AbandonedError
        self._progressed_at = self._clock()
        if not self.is_broken:
            self._heartbeat()

    def supervise(self) -> None:
        """End the oldest reading in a no-read if it is overdue, and all of them soon after a stop."""
        with self._lock:
            now = self._clock()
            if self._stop.is_set():
                self._stop_by = min(self._stop_by, now + _STOPPING_SECONDS)
            if not self._owed:
                return
            if now > self._stop_by:
                self._abandon()
                self._refuse_all("the bench stopped before this card was read")
            elif now > min(self._progressed_at + self._timeout, self._started_at + _LONGEST_READING * self._timeout):
                self.problem = Message(
                    "reading_hung", "a reading was given up after {seconds} s", seconds=round(now - self._started_at)
                )
                _log.error("%s", self.problem)
                self._abandon()
                job = self._owed.popleft()
                job.sight.set_result(no_read("the reading took too long", job.frame))
                self._start_next()

    def wait(self, most: int = 0) -> None:
        """Until no more readings than that are owed."""
        while len(owed := self._owed.copy()) > most:
            if not wait([owed[0].sight], _POLL_SECONDS).done:
                self.supervise()

    def close(self) -> None:
        with self._lock:
            self._refuse_all("the bench stopped before this card was read")
            self._abandon()

    def _start_next(self) -> None:
        self._hung = [each for each in self._hung if each.is_alive()]
        if len(self._hung) >= _MOST_HUNG:
            self._refuse_all("the reader has hung")
        if not self._owed:
            return
        if self._thread is None:  # an executor's thread would block the exit
            self._thread = threading.Thread(target=self._work, args=[self._inbox], name="card reader", daemon=True)
            self._thread.start()
        self._started_at = self._progressed_at = self._clock()
        self._inbox.put(self._owed[0])

    def _abandon(self) -> None:
        if self._thread:
            self._hung = [*self._hung, self._thread]
            self._inbox.put(None)
            self._thread, self._inbox = None, queue.SimpleQueue()

    def _refuse_all(self, reason: str) -> None:
        while self._owed:
            self._owed[0].sight.set_result(no_read(reason, self._owed[0].frame))
            self._owed.popleft()

    def _work(self, inbox: queue.SimpleQueue[_Job | None]) -> None:
        for job in iter(inbox.get, None):
            try:
                self._finish(job, job.read(), None)
            except _AbandonedError:
                return
            except Exception as error:
                self._finish(job, failure(error, job.frame), error)
            del job  # it holds frames

    def _finish(self, job: _Job, sight: Sight, error: Exception | None) -> None:
        with self._lock:
            if job.sight.done():
                return
            self._failures = self._failures + 1 if error else 0
            if error is None:
                self.problem = None
            elif self._failures <= _MOST_FAILURES:
                _log.error("could not read a card: %s", describe_bug(error))
            if error and self._failures >= _MOST_FAILURES:
                self.problem = keeps_failing(error)
            job.sight.set_result(sight)  # first: whoever sees nothing owed takes every answer to be there
            self._owed.popleft()
            self._start_next()

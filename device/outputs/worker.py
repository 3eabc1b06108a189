"""Keep a slow or broken output from holding up the loop."""

import threading
import time
from collections import deque
from dataclasses import replace

from device.outputs.outcomes import Outcomes
from device.outputs.protocol import Answer, Output
from recognizer import Message

_PATIENCE_SECONDS = 5.0  # for one answer, after which the output is stuck
_MOST_PICTURES = 8  # a megabyte or more each, in a queue that may be stuck
_STUCK = Message("output_stuck", "it has stopped taking answers")
_TOO_SLOW = Message("output_slow", "it is too slow, so the oldest answers are dropped")


class Worker:
    """Feeds one output from a bounded queue, on its own thread."""

    def __init__(self, output: Output, outcomes: Outcomes) -> None:
        self.output, self._outcomes = output, outcomes
        self._waiting: deque[Answer] = deque(maxlen=output.backlog)
        self._busy = self._closing = self._given_up = False
        self._began_at = 0.0
        self._changed = threading.Condition()
        threading.Thread(target=self._work, name=output.name, daemon=True).start()

    @property
    def problem(self) -> str | None:
        return (
            _STUCK if self._busy and time.monotonic() - self._began_at > _PATIENCE_SECONDS else self._outcomes.problem
        )

    def submit(self, answer: Answer) -> None:
        """Never blocks."""
        with self._changed:
            if len(self._waiting) == self.output.backlog > 1:  # a signal is meant to show only the latest
                self._outcomes.lose(_TOO_SLOW)
            if answer.picture and len(self._waiting) >= _MOST_PICTURES:
                answer = replace(answer, picture=None)
            self._waiting.append(answer)
            self._changed.notify_all()

    def drain(self) -> None:
        """Wait for the backlog to clear, for as long as it keeps moving."""
        with self._changed:
            while self._waiting or self._busy:
                if not self._changed.wait(_PATIENCE_SECONDS):
                    self._drop_all(_STUCK)
                    return

    def close(self) -> None:
        self.drain()
        with self._changed:
            self._closing = True
            self._changed.notify_all()
        self.output.close()

    def _work(self) -> None:
        while answer := self._next():
            try:
                self.output.emit(answer)
            except Exception as error:
                with self._changed:
                    # By the time it recovers, what is queued would be taken for the answers to later cards.
                    self._drop_all(Message.of(error))
            else:
                with self._changed:
                    if len(self._waiting) < self.output.backlog / 2:
                        self._outcomes.deliver()

    def _next(self) -> Answer | None:
        with self._changed:
            self._busy = False
            self._changed.notify_all()
            self._changed.wait_for(lambda: self._waiting or self._closing)
            self._began_at, self._given_up, self._busy = time.monotonic(), False, not self._closing
            return None if self._closing else self._waiting.popleft()

    def _drop_all(self, why: str) -> None:
        self._outcomes.lose(why, len(self._waiting) + (not self._given_up))
        self._given_up = True  # on the answer in hand, which is counted once
        self._waiting.clear()

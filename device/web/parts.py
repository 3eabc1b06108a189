"""What the routes see of a bench."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from device.config.schema import Config
from device.errors import BusyError
from device.health.output_tests import OutputTests
from device.health.report import Health
from device.health.trial import Trial
from device.journal.journal import Journal
from device.reading.shared_reader import SharedReader
from device.settings.editor import Editor
from recognizer import Message, Reading

_WAIT_SECONDS = 5


@dataclass(frozen=True)
class Parts:
    """`bin_for` follows the rules that are in force, and gives None on a bench that does not sort."""

    editor: Editor
    shared_reader: SharedReader
    journal: Journal
    health: Health
    output_tests: OutputTests
    trial: Trial
    bin_for: Callable[[Reading], str | None]
    _photo: threading.Lock = field(default_factory=threading.Lock)

    @property
    def config(self) -> Config:
        return self.editor.config

    @contextmanager
    def room_for_a_photo(self) -> Iterator[None]:
        """A large one takes much of a small Pi's memory."""
        if not self._photo.acquire(timeout=_WAIT_SECONDS):
            raise BusyError(Message("photo_busy", "another photo is being read; try again"))
        try:
            self.shared_reader.give_way()
            yield
        finally:
            self._photo.release()

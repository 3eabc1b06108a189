"""The answered cards that are lying in view, noted in a file so that a restart does not answer them again."""

import hashlib
import json
import logging
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

from device.config.state import state_folder, writing_state
from device.triggers.following.sighting import Sighting
from recognizer import Reading

_log = logging.getLogger(__name__)

VERSION = 1
_SAME_PLACE = 0.01  # of the frame


class Lying(NamedTuple):
    """`place` is the card's middle and its writing's, as shares of the frame. Of the text there is only a digest."""

    place: list[float]
    digest: str
    was_read: bool

    @classmethod
    def of(cls, view: Sighting, reading: Reading) -> "Lying":
        writing = view.ink_map.centre if view.ink_map.is_written else view.middle
        place = [round(float(each) / view.span, 3) for each in (*view.middle, *writing)]
        return cls(place, hashlib.sha256(reading.text.encode()).hexdigest()[:8], reading.status == "ok")

    def is_same(self, other: "Lying") -> bool:
        """A card that cannot be read may be guessed otherwise each time."""
        alike = self.digest == other.digest or not (self.was_read or other.was_read)
        return alike and bool(np.abs(np.subtract(self.place, other.place)).max() < _SAME_PLACE)


def note_path(*, on_disk: bool) -> Path | None:
    """A bench that is to keep nothing on the disk has systemd's folder in RAM, if it is a service."""
    folder = state_folder() if on_disk else os.environ.get("RUNTIME_DIRECTORY")
    return Path(folder, "lying.json") if folder else None


class LyingNote:
    """`earlier` is what the last run left. The file is written on another thread, since no frame may wait for it."""

    def __init__(self, path: Path) -> None:
        self._path, self._writer, self._complained = path, ThreadPoolExecutor(1, "lying note"), False
        try:
            saved = json.loads(path.read_bytes())
            cards = saved["cards"] if saved["version"] == VERSION else []
            self.earlier = [Lying(np.reshape(place, 4).astype(float).tolist(), *rest) for place, *rest in cards]
        except (OSError, ValueError, KeyError, TypeError):
            self.earlier = []
        self._noted = self.earlier

    def update(self, cards: list[Lying]) -> None:
        if len(cards) != len(self._noted) or not all(map(Lying.is_same, cards, self._noted)):
            self._noted = cards
            self._writer.submit(self._write)

    def close(self) -> None:
        self._writer.shutdown()

    def _write(self) -> None:
        try:
            with writing_state(self._path) as file:
                file.write(json.dumps({"version": VERSION, "cards": self._noted}).encode())
        except OSError as error:
            if not self._complained:
                _log.error("cannot write %s: %s; a restart may answer a card again", self._path, error.strerror)
            self._complained = True

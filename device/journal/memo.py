"""What the journal keeps outside its file, so as to know it when the file is damaged or the clock is wrong."""

import json
from pathlib import Path
from typing import NamedTuple

from recognizer.toolkit.settings import replacing

VERSION = 1


class Memo(NamedTuple):
    """How many of the file's answers a broker was `owed`, at that time by the `clock`."""

    owed: int
    clock: float


def load_memo(journal: Path) -> Memo | None:
    try:
        saved = json.loads(_path(journal).read_bytes())
        return Memo(int(saved["owed"]), float(saved["clock"])) if saved["version"] == VERSION else None
    except (OSError, ValueError, KeyError, TypeError, OverflowError):
        return None


def save_memo(journal: Path, memo: Memo) -> None:
    """Raises OSError."""
    with replacing(_path(journal)) as file:
        file.write(json.dumps({"version": VERSION} | memo._asdict()).encode())


def _path(journal: Path) -> Path:
    return journal.with_name(f"{journal.name}.memo")

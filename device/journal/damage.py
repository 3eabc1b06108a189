"""Damaged journals, which are kept for their text. SQLite cannot be asked to expire their pictures."""

import glob
import itertools
import os
import time
from pathlib import Path

_PAGE, _LOG_HEADER, _FRAME_HEADER = 4096, 32, 24  # bytes, in SQLite's file and in its log of changes
_TREE_PAGES = (2, 5, 10, 13)  # by their first byte. The others hold the rest of a long value, or nothing
_FILE_START, _JPEG_START = b"SQLite format 3\0", b"\xff\xd8\xff\xe0"


def set_aside(journal: Path) -> Path:
    """Rename it, with its side files. Raises OSError."""
    name = f"{journal}.damaged-{time.strftime('%Y%m%d-%H%M%S')}"
    names = (Path(f"{name}.{number}" if number else name) for number in itertools.count())
    aside = next(each for each in names if not each.exists())
    for ending in ("", "-wal", "-shm"):
        if not ending or Path(f"{journal}{ending}").exists():
            Path(f"{journal}{ending}").rename(f"{aside}{ending}")
    return aside


def blank_pictures(journal: Path) -> int:
    """Overwrite the pictures in the damaged files beside a journal. Returns how many had any. Raises OSError."""
    changed = set()
    for path in journal.parent.glob(f"{glob.escape(journal.name)}.damaged-*"):
        is_log = path.name.endswith("-wal")
        if not path.name.endswith("-shm") and _blank(path, *(_LOG_HEADER, _FRAME_HEADER) if is_log else (_PAGE, 0)):
            changed.add(path.name.removesuffix("-wal"))
    return len(changed)


def _blank(path: Path, start: int, header: int) -> bool:
    changed = False
    with path.open("r+b") as file:
        for place in range(start + header, path.stat().st_size, header + _PAGE):
            file.seek(place)
            page = file.read(_PAGE)
            is_text = page.startswith(_FILE_START) or (page[0] in _TREE_PAGES and _JPEG_START not in page)
            if not is_text and page.strip(b"\0"):
                file.seek(place)
                changed = bool(file.write(bytes(len(page))))
        file.flush()
        os.fsync(file.fileno())
    return changed

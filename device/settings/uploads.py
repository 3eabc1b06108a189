"""Uploaded tables. Each is filed under its digest, so that nothing a person types becomes part of a path."""

import hashlib
import re
from collections.abc import Iterable
from pathlib import Path, PurePath
from typing import Any

from device.config.state import uploads_folder, writing_state

Upload = dict[str, str]  # its "file" in the folder, and the "name" that it came with

_ENDINGS = (".csv", ".tsv", ".txt", ".xls", ".xlsx")
_FILE = re.compile(rf"[0-9a-f]{{24}}({'|'.join(map(re.escape, _ENDINGS))})")
_LONGEST_NAME, _SPARE = 100, 6


def keep(data: bytes, name: str) -> Upload:
    """Raises OSError."""
    ending = PurePath(name).suffix.lower()
    file = hashlib.sha256(data).hexdigest()[:24] + (ending if ending in _ENDINGS else ".csv")
    table = {"file": file, "name": "".join(filter(str.isprintable, name))[-_LONGEST_NAME:] or file}
    with writing_state(path_of(table)) as kept:
        kept.write(data)
    return table


def is_kept(table: Any) -> bool:
    return (
        isinstance(table, dict)
        and table.keys() == {"file", "name"}
        and all(isinstance(text, str) and text.isprintable() and len(text) <= _LONGEST_NAME for text in table.values())
        and _FILE.fullmatch(table["file"]) is not None
        and path_of(table).is_file()
    )


def path_of(table: Upload) -> Path:
    return uploads_folder() / table["file"]


def tidy(in_use: Iterable[Upload]) -> None:
    """Delete the others, but for the newest few, which someone may be about to use. Raises OSError."""
    others = set(uploads_folder().glob("*")) - set(map(path_of, in_use))
    for path in sorted(others, key=lambda path: path.stat().st_mtime_ns)[:-_SPARE]:
        path.unlink()

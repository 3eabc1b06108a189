"""Entries as CSV that Excel opens as it was meant."""

import csv
import unicodedata
from collections.abc import Iterable
from typing import TextIO

from device.journal.entry import Entry

_COLUMNS = (
    *("time", "device", "sequence", "status", "text", "confidence", "reason", "bin"),
    *("postal_code", "address", "score", "written_total", "taught", "source", "id"),
)


def write_csv(entries: Iterable[Entry], file: TextIO) -> int:
    """Write to a UTF-8 file opened with newline="", and return how many entries there were."""
    file.write("\ufeff")  # without it, Japanese Excel reads Shift_JIS
    table, count = csv.writer(file, quoting=csv.QUOTE_ALL), 0
    table.writerow([*_COLUMNS, "time_zone", "missed_bin"])
    for count, entry in enumerate(entries, 1):  # noqa: B007
        fields = entry.to_dict() | {"taught": entry.taught}
        cells = [fields.get(name) for name in _COLUMNS[1:]]
        # Excel takes a time with its offset for text, so that has a column of its own.
        time, offset = (local := entry.local_time).strftime("%Y-%m-%d %H:%M:%S"), local.isoformat()[-6:]
        table.writerow(
            [
                time,
                *(as_cell(cell) if isinstance(cell, str) else cell for cell in cells),
                f"UTC{offset}",
                as_cell(entry.missed_bin or ""),
            ]
        )
    return count


def as_cell(text: str) -> str:
    """An apostrophe disarms a formula, and an unseen tab keeps 007 and 1-2-3 from being a number and a date."""
    plain = unicodedata.normalize("NFKC", text).strip()
    if plain.startswith(("=", "+", "-", "@", "−")):
        return f"'{text}"
    return f"\t{text}" if any(map(str.isdigit, plain)) or plain.upper() in ("TRUE", "FALSE") else text

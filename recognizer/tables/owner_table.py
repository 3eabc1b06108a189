"""A spreadsheet or text file of the owner's, and the record of how it was read."""

import itertools
import logging
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from recognizer.alphabet.typed import as_typed
from recognizer.errors import DictionaryError, Message
from recognizer.tables.delimited import delimited_rows
from recognizer.tables.rows import (
    MOST_COLUMNS,
    MOST_MB,
    MOST_ROWS,
    Row,
    UnreadableError,
    letter_of,
    struck_through,
    too_many,
)

_log = logging.getLogger(__name__)

_HEAD_ROWS, _MOST_WARNINGS = 500, 30
_UNSEEN = re.compile("[\u200b\u200e\u200f\u2060\ufeff\x1a]")
_KEPT_AS_TEXT = re.compile(r'(?<![^\0])="([^"\0]*)"(?![^\0])')  # how an export keeps Excel off leading zeros
_SHEET_NAMES = {
    "word list": "(?i)単語|語句|言葉|ことば|word",
    "rules": "(?i)仕分|振り?分|ルール|規則|rule",
    "address list": "(?i)住所|宛先|address|ken_all",
}


@dataclass(frozen=True)
class Column:
    """`letter` is the spreadsheet's. `header` is "" if it has none, and `role` if it is not used."""

    letter: str
    header: str
    role: str

    def __str__(self) -> Message:
        return Message("column", "column {name}", name=f"{self.letter} ({self.header})" if self.header else self.letter)


class OwnerTable:
    """A text file or a workbook, to be gone through once. Raises DictionaryError.

    Its reader looks at `head`, the first rows that are not empty, sets `header` and `roles`, and then takes `body()`.
    Cells are trimmed and, unless `as_written`, in the engines' spelling. `typed_gaps` is for a table that must have
    several columns, which may then be parted by spaces or 、. Rows that are hidden or struck through are `left_out`.
    """

    def __init__(self, path: Path, what: str, *, typed_gaps: bool = False, as_written: bool = False) -> None:
        self.path = path
        self.header = Row(0, [])
        self.roles: Mapping[int, str] = {}
        self.is_workbook, self.left_out = False, set[int]()
        self._warnings = dict[Message, int | None]()
        self._filled, self._expected = set[int](), set[int]()
        self._rest = self._rows(what, typed_gaps, as_written)
        self.head = list(itertools.islice(self._rest, _HEAD_ROWS))

    def body(self, after: int = 0) -> Iterator[Row]:
        """The rows below the header, and below the row `after`. Lists that were pasted together repeat the header."""
        for row in itertools.chain(self.head, self._rest):
            if row.number > max(after, self.header.number) and row.cells != self.header.cells:
                if not self._filled.issuperset(range(len(row.cells))):
                    self._filled.update(row.filled())
                if row.struck.isdisjoint(self.roles):
                    yield row
                    continue
                self._leave_out(row)
                if set(self.roles.values()) == {"word"}:  # the others in its row stand by themselves
                    yield Row(row.number, ["" if at in row.struck else cell for at, cell in enumerate(row.cells)])

    def samples(self, after: int = 0) -> dict[int, list[str]]:
        """By column, the filled cells of those rows of the body that are in `head`."""
        found = dict[int, list[str]]()
        for row in self.head:
            if row.number > max(after, self.header.number) and row.cells != self.header.cells:
                for column in row.filled():
                    found.setdefault(column, []).append(row.cells[column])
        return dict(sorted(found.items()))

    def column(self, place: int) -> Column:
        return Column(letter_of(place), " ".join(self.header.cell(place).split()), self.roles.get(place, ""))

    def columns(self) -> tuple[Column, ...]:
        return tuple(self.column(place) for place in sorted(self.roles))

    def expect(self, places: Iterable[int]) -> None:
        """These columns are part of a known format, so the log need not name them."""
        self._expected.update(places)

    def unused(self) -> tuple[Column, ...]:
        """Those with anything in them, once the body has been gone through."""
        return tuple(self.column(place) for place in sorted(self._filled - self.roles.keys()))

    def warn(self, warning: Message, column: int | None = None) -> None:
        """With a `column`, it counts only if that is used."""
        self._warnings[warning] = column

    def warnings(self) -> tuple[Message, ...]:
        return abridged([text for text, column in self._warnings.items() if column is None or column in self.roles])

    def log(self) -> None:
        """Say what was not used, and what was doubtful."""
        if (unused := self.unused()) and self._filled - self.roles.keys() - self._expected:
            used = ", ".join(f"{column} as {column.role}" for column in self.columns())
            _log.warning("%s: not used: %s; read %s", self.path, ", ".join(map(str, unused)), used)
        for warning in self.warnings():
            _log.warning("%s: %s", self.path, warning)

    def refusal(self, problem: Message, row: int = 0) -> DictionaryError:
        return DictionaryError(problem.within(self.path, row))

    def _leave_out(self, row: Row) -> None:
        self.left_out.add(row.number)
        if row.hidden:
            text = row.cells[row.filled()[0]]
            self.warn(Message("row_hidden", "row {row} ({text}) is hidden, and is left out", row=row.number, text=text))
        else:
            self.warn(struck_through(row.number, " ".join(filter(None, map(row.cell, sorted(row.struck))))))

    def _rows(self, what: str, typed_gaps: bool, as_written: bool) -> Iterator[Row]:
        count = 0
        try:
            for raw in self._raw_rows(what, typed_gaps):
                text = _UNSEEN.sub("", "\0".join(raw.cells))
                text = _KEPT_AS_TEXT.sub(r"\1", text) if '="' in text else text
                cells = [cell.strip() for cell in (text if as_written else as_typed(text)).rstrip("\0").split("\0")]
                while cells and not cells[-1]:
                    cells.pop()
                if len(cells) > MOST_COLUMNS and count:  # a list may be typed on one line
                    raise too_many(MOST_COLUMNS, "columns")
                if len(cells) > MOST_ROWS or (count := count + bool(cells)) > MOST_ROWS:
                    raise too_many(MOST_ROWS, "rows")
                row = Row(raw.number, cells, raw.hidden, raw.struck)
                if cells and (row.hidden or (row.struck and row.struck.issuperset(row.filled()))):
                    self._leave_out(row)
                elif cells:
                    yield row
        except UnreadableError as error:
            raise self.refusal(error.problem, error.row) from error

    def _raw_rows(self, what: str, typed_gaps: bool) -> Iterator[Row]:
        try:
            with self.path.open("rb") as file:
                data = file.read((MOST_MB << 20) + 1)
        except OSError as error:
            template, cause = "cannot open the {what} {file}: {cause}", Message.of(error)
            raise DictionaryError(Message("table_shut", template, what=what, file=self.path, cause=cause)) from error
        if len(data) > MOST_MB << 20:
            raise too_many(MOST_MB, "MB")
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            raise UnreadableError(
                Message(
                    "old_workbook", "an old .xls workbook, or one with a password; save it as plain .xlsx, or as CSV"
                )
            )
        if not data.startswith(b"PK\3\4"):
            return delimited_rows(data, self.warn, typed_gaps=typed_gaps)
        from recognizer.tables.workbook import workbook_rows  # openpyxl is slow to import

        self.is_workbook = True
        return workbook_rows(data, _SHEET_NAMES.get(what, "^$"), self.warn)


def abridged(warnings: list[Message]) -> tuple[Message, ...]:
    """A fault in every row should not fill the log."""
    if (left := len(warnings) - _MOST_WARNINGS) <= 0:
        return tuple(warnings)
    return (*warnings[:_MOST_WARNINGS], Message("more_warnings", "and {count:,} more warnings", count=left))

"""A row of a table, and how large a table may be."""

from collections.abc import Callable
from typing import NamedTuple

from recognizer.errors import Message

# Japan Post's whole list has 125,000 rows of 15 columns in 18 MB.
MOST_MB, MOST_UNPACKED_MB = 32, 128
MOST_ROWS, MOST_COLUMNS, MOST_CELLS = 300_000, 1000, 5_000_000

Warn = Callable[[Message, int | None], None]  # a warning, and the column that it matters for, if for only one


class Row(NamedTuple):
    """`number` counts from 1, as a spreadsheet shows it. The cells of the columns `struck` are struck through."""

    number: int
    cells: list[str]
    hidden: bool = False
    struck: frozenset[int] = frozenset()

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def filled(self) -> list[int]:
        return [column for column, cell in enumerate(self.cells) if cell]


class UnreadableError(Exception):
    """What is wrong with a file, for `OwnerTable` to put its name to."""

    def __init__(self, problem: Message, row: int = 0) -> None:
        super().__init__(problem)
        self.problem, self.row = problem, row


def too_many(most: int, what: str) -> UnreadableError:
    return UnreadableError(
        Message("table_large", "too large: a table may have at most {most:,} {unit}", most=most, unit=what)
    )


def struck_through(row: int, text: str) -> Message:
    return Message("struck_through", "row {row}: {text} is struck through, and is left out", row=row, text=text)


def letter_of(column: int) -> str:
    """A, B, ..., Z, AA, for 0 and on."""
    return (letter_of(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)

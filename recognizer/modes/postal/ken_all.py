"""Read Japan Post's KEN_ALL.CSV, in either edition, or a user's own list of codes and addresses."""

import re
from collections.abc import Iterator
from pathlib import Path

from recognizer.alphabet.typed import as_code
from recognizer.errors import Message
from recognizer.modes.postal.list import Entry
from recognizer.modes.postal.own_list import own_entries
from recognizer.tables.owner_table import OwnerTable
from recognizer.tables.rows import Row

_KEN_ALL_FIELDS = 15
_NO_TOWN = re.compile("^(以下に掲載がない場合|.+の次に.*くる場合|.+[市町村]一円)$")


def read_addresses(path: Path) -> Iterator[Entry]:
    """The entries of a file, logging what was not used. Raises DictionaryError."""
    table = address_table(path)
    yield from addresses_in(table)
    table.log()


def address_table(path: Path) -> OwnerTable:
    return OwnerTable(path, "address list", typed_gaps=True)


def addresses_in(table: OwnerTable) -> Iterator[Entry]:
    """The entries of KEN_ALL, or of any table with a code and an address in each row."""
    first = next((row for row in table.head if _is_ken_all(row)), None)
    return _ken_all_entries(table, first.number - 1) if first else own_entries(table)


def _is_ken_all(row: Row) -> bool:
    flags = row.cells[9:_KEN_ALL_FIELDS]
    return len(row.cells) >= _KEN_ALL_FIELDS and bool(as_code(row.cells[2])) and all(len(flag) == 1 for flag in flags)


def _ken_all_entries(table: OwnerTable, after: int) -> Iterator[Entry]:
    table.roles = {2: "code", 6: "prefecture", 7: "city", 8: "town"}
    table.expect(range(_KEN_ALL_FIELDS))
    unfinished = ""
    for number, row, *_ in table.body(after):
        if len(row) < _KEN_ALL_FIELDS or not (code := as_code(row[2])):
            raise table.refusal(Message("not_ken_all", "expected a row of KEN_ALL"), number)
        town = unfinished + row[8]
        # The Shift_JIS edition goes on to the next row in the middle of a long bracket.
        unfinished = town if town.count("(") > town.count(")") else ""
        if not unfinished:
            yield from entries_of(code, "".join(row[6].split()), "".join(row[7].split()), town)
    if unfinished:
        raise table.refusal(Message("ken_all_cut", "it ends in the middle of a town"))


def entries_of(code: str, prefecture: str, city: str, town: str) -> Iterator[Entry]:
    """The entries for one of the list's towns, which may be a remark, several towns, or a town with details."""
    name, _, detail = " ".join(town.split()).partition("(")
    detail = detail.rpartition(")")[0]
    if _NO_TOWN.match(name) or not name:
        name = detail = ""
    for each in dict.fromkeys(re.sub(r"第?\d+地割.*", "", part) for part in name.split("、")):
        yield Entry(prefecture, city, each, detail, code)

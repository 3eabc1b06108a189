"""The rows of an .xlsx file, as Excel shows them."""

import datetime
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator
from typing import IO, Any

import openpyxl
from openpyxl.cell.rich_text import CellRichText
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.datetime import from_excel

from recognizer.errors import Message
from recognizer.tables.rows import (
    MOST_CELLS,
    MOST_COLUMNS,
    MOST_MB,
    MOST_ROWS,
    MOST_UNPACKED_MB,
    Row,
    UnreadableError,
    Warn,
    letter_of,
    struck_through,
    too_many,
)

_EXCEL_ROWS = 1 << 20
_MOST_PART_MB = 4  # of the parts that openpyxl holds whole, as a tree many times their size
_HELD_WHOLE = re.compile(r"(?i)(styles|workbook|content_types\]|docProps/\w+|theme\d*)\.xml$|\.rels$")
_COVER = re.compile(r"(?i)表紙|説明|使い方|はじめに|目次|注意|メモ|read ?me|cover|notes?$|instructions")
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})"')
_UNCALCULATED = re.compile(rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_HIDDEN = re.compile(rb'<row (?=[^<>]*hidden="(?:1|true)")[^<>]*?\br="([0-9]{1,7})"')
_FILTER = re.compile(rb'<autoFilter [^<>]*?ref="([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})"[^<>]*>\s*<filterColumn')
_JAPANESE_DATES = {*range(27, 37), *range(50, 59)}  # built-in formats that openpyxl takes for numbers
_DATES_NAMED, _LAST_DAY = 30, 2_958_465  # in a column; 31 December 9999
_PADDED = re.compile("0+(-0+)*")


def workbook_rows(data: bytes, sheet_names: str, warn: Warn) -> Iterator[Row]:
    """Those of the sheet whose name matches `sheet_names`, or else of the first that has any."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        _check_parts(archive)
        rich = any(b"<strike" in archive.read(name) for name in archive.namelist() if "sharedStrings" in name)
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it would lose on saving
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False, rich_text=rich
            )
        sheets: list[Any] = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        sheets.sort(key=lambda sheet: (bool(_COVER.search(sheet.title)), not re.search(sheet_names, sheet.title)))
        # A read-only sheet offers no size, merged cells, hidden rows or filter, so its XML is skimmed for them.
        skimmed = [(sheet, _Skimmed(archive.open(sheet._worksheet_path))) for sheet in sheets]
        filled = [(sheet, skim) for sheet, skim in skimmed if skim.has_values]
        for sheet, skim in filled[:1]:
            if others := [other.title for other, _ in filled[1:]]:
                template = "only the sheet {sheet} is read, not {others}"
                warn(Message("other_sheets", template, sheet=sheet.title, others=others), None)
            skim.check()
            hidden = _hidden_by_hand(skim.hidden, skim.filters + _table_filters(archive, sheet._worksheet_path), warn)
            yield from _unmerged(_rows(sheet, hidden, warn, rich=rich), skim.merged)
    except UnreadableError:
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged part raises
        template = "damaged ({cause}); unzip an archive, or save a workbook again"
        raise UnreadableError(Message("workbook_damaged", template, cause=type(error).__name__)) from error


def _check_parts(archive: zipfile.ZipFile) -> None:
    """zipfile unpacks no more than a part says that it holds."""
    parts = archive.infolist()
    if not (main := next((part for part in parts if re.fullmatch(r"xl/workbook\w*\.xml", part.filename)), None)):
        raise UnreadableError(
            Message("an_archive", "an archive, but not an .xlsx workbook; unzip it, or save it as .xlsx or CSV")
        )
    if sum(part.file_size for part in parts) > MOST_UNPACKED_MB << 20:
        raise too_many(MOST_UNPACKED_MB, "MB when unpacked")
    for part in (part for part in parts if not re.match(r"xl/(worksheets/[^/]+|media/.*)$", part.filename)):
        most = _MOST_PART_MB if _HELD_WHOLE.search(part.filename) else MOST_MB
        if part.file_size > most << 20:
            raise too_many(most, f"MB in {part.filename} when unpacked")
    if b'="http://purl.oclc.org/ooxml/spreadsheetml/main"' in archive.read(main):
        template = "saved as Strict Open XML; in Excel's Save As, choose Excel Workbook (.xlsx), or CSV"
        raise UnreadableError(Message("strict_workbook", template))


def _table_filters(archive: zipfile.ZipFile, sheet_path: str) -> list[bytes]:
    """A range that is formatted as a table keeps its filter in a part of its own."""
    folder, _, name = sheet_path.rpartition("/")
    links = archive.read(path) if (path := f"{folder}/_rels/{name}.rels") in archive.namelist() else b""
    tables = {f"xl/{table}" for table in re.findall(r"tables/\w+\.xml", links.decode())}
    return [area for table in sorted(tables) for area in _FILTER.findall(archive.read(table))]


def _hidden_by_hand(hidden: set[int], filters: list[bytes], warn: Warn) -> set[int]:
    """A filter is often left on after a search, so the rows that it hides still count."""
    for area in map(bytes.decode, filters):
        _, top, _, bottom = (side or 1 for side in range_boundaries(area))
        if filtered := {row for row in hidden if top < row <= bottom}:
            template = (
                "the filter on {area} hides {count} of the rows, which are read too; delete any that are not meant"
            )
            warn(Message("filtered", template, area=area, count=len(filtered)), None)
            hidden = hidden - filtered
    return hidden


class _Skimmed:
    """What a sheet's XML shows without being parsed, which takes a hundred times as long."""

    def __init__(self, xml: IO[bytes]) -> None:
        self.has_values, self.merged, self.filters, self.hidden = False, list[bytes](), list[bytes](), set[int]()
        self._rows = self._cells = self._widest = self._open = 0
        self._uncalculated = b""
        with xml:
            tail = b""
            while chunk := xml.read(1 << 18):
                self._count(chunk)
                chunk, tail = tail + chunk, chunk[-1000:]
                self.has_values |= re.search(rb"[</:](v|is|f)>", chunk) is not None
                self.merged += _MERGED.findall(chunk) if len(self.merged) < MOST_ROWS else []
                self.filters = self.filters or _FILTER.findall(chunk)[:1]
                if b"hidden=" in chunk and len(self.hidden) < _EXCEL_ROWS:
                    self.hidden.update(map(int, _HIDDEN.findall(chunk)))
                if b"</f>" in chunk and (found := _UNCALCULATED.search(chunk)):
                    self._uncalculated = self._uncalculated or found[1]

    def _count(self, chunk: bytes) -> None:
        rows = chunk.count(b"row>")
        cells = chunk.count(b"<c ") + chunk.count(b"<c>") + chunk.count(b"<c/")
        self._rows, self._cells = self._rows + rows, self._cells + cells
        self._open = 0 if rows else self._open + cells  # a row is parsed whole
        self._widest = max(self._widest, self._open)

    def check(self) -> None:
        if self._rows > MOST_ROWS:
            raise too_many(MOST_ROWS, "rows")
        if self._cells > MOST_CELLS:
            raise too_many(MOST_CELLS, "cells")
        if self._widest > 20 * MOST_COLUMNS:
            raise too_many(MOST_COLUMNS, "columns")
        if self._uncalculated:
            template = "the formula in {cell} has no value yet; open the file in Excel and save it"
            raise UnreadableError(Message("uncalculated", template, cell=self._uncalculated.decode()))


def _rows(sheet: Any, hidden: set[int], warn: Warn, *, rich: bool) -> Iterator[Row]:
    sheet.reset_dimensions()  # other programs state them wrongly
    dates, count = Counter[int](), 0
    striking = rich or any(font.strike for font in sheet.parent._fonts)
    for number, cells in enumerate(sheet.iter_rows(), 1):
        if (count := count + len(cells)) > MOST_CELLS:
            raise too_many(MOST_CELLS, "cells")
        if number > _EXCEL_ROWS:
            raise too_many(MOST_ROWS, "rows")
        values = [_value(cell, number, warn) for cell in cells]
        for column, value in enumerate(values):
            if isinstance(value, datetime.date | datetime.time) and dates[column] < _DATES_NAMED:
                dates[column] += 1
                template = "Excel has made a date of {cell}; if it is not one, format it as text and type it again"
                warn(Message("made_a_date", template, cell=f"{letter_of(column)}{number}"), column)
        struck = frozenset(column for column, cell in enumerate(cells if striking else ()) if _is_struck(cell))
        yield Row(number, list(map(_shown, values, cells)), number in hidden, struck)


def _value(cell: Any, number: int, warn: Warn) -> Any:
    """Without any part of its text that is struck through."""
    if isinstance(value := cell.value, CellRichText):
        kept, struck = (_runs(cell, struck=wanted) for wanted in (False, True))
        if kept and struck:
            warn(struck_through(number, struck), cell.column - 1)
        return kept or struck
    if type(value) in (int, float) and cell.style_array.numFmtId in _JAPANESE_DATES and 0 <= value <= _LAST_DAY:
        return from_excel(value, cell.parent.parent.epoch)
    return value


def _runs(cell: Any, *, struck: bool) -> str:
    return "".join(str(run) for run in cell.value if bool(getattr(run, "font", cell.font).strike) == struck).strip()


def _is_struck(cell: Any) -> bool:
    if isinstance(cell.value, CellRichText):
        return not _runs(cell, struck=False)
    return cell.value is not None and bool(cell.font.strike)


def _shown(value: Any, cell: Any) -> str:
    if value is None or isinstance(value, str):
        return (value or "").replace("_x000D_", "").replace("\0", "")
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, int | float) and value >= 0 and value % 1 == 0:
        # A format such as 000-0000 holds the zeros that the number has lost.
        form = re.sub(r'\[[^]]*\]|[\\"〒]', "", cell.number_format.rpartition(";")[2])
        if _PADDED.fullmatch(form) and len(digits := str(int(value)).zfill(form.count("0"))) == form.count("0"):
            return form.replace("0", "{}").format(*digits)
        return str(int(value))
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _unmerged(rows: Iterator[Row], merged: list[bytes]) -> Iterator[Row]:
    """A cell that is merged downwards holds for each of its rows that has anything else."""
    ends = dict[int, dict[int, int]]()
    for area in merged:
        left, top, _, bottom = (side or 1 for side in range_boundaries(area.decode()))
        ends.setdefault(top, {})[left - 1] = bottom
    held = dict[int, tuple[int, Row]]()
    for row in rows:
        if any(row.cells):
            held = {column: (bottom, top_row) for column, (bottom, top_row) in held.items() if bottom >= row.number}
            for column, (_, top_row) in held.items():
                row.cells.extend([""] * (column + 1 - len(row.cells)))
                row.cells[column] = row.cells[column] or top_row.cells[column]
                row = row._replace(struck=row.struck | (top_row.struck & {column}))
            held |= {at: (bottom, row) for at, bottom in ends.get(row.number, {}).items() if row.cell(at)}
            yield row

"""The rows of a text file: CSV in its dialects, or columns typed by hand."""

import csv
import re
from collections.abc import Iterator

from recognizer.alphabet.typed import decode_text
from recognizer.errors import Message
from recognizer.tables.headers import meaning_of
from recognizer.tables.rows import MOST_ROWS, Row, UnreadableError, Warn, too_many

_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_QUOTED = re.compile(r'"[^"]*"')
_TYPED_GAPS = (r"\s+", "、", r"\|")
_THOUSANDS = re.compile(r"[^,0-9]*[1-9][0-9]{0,2}(,[0-9]{3})+(?![0-9])[^,]*")
_SNIFFED = 20_000  # characters


def delimited_rows(data: bytes, warn: Warn, *, typed_gaps: bool) -> Iterator[Row]:
    """With `typed_gaps`, a wide comma also parts columns, and in a file without commas, spaces or 、 do."""
    try:
        text = decode_text(data)
    except UnicodeDecodeError:
        text = "\0"
    del data
    if "\0" in text:
        raise UnreadableError(Message("not_a_table", "not text in UTF-8, UTF-16 or Shift_JIS; save it as CSV or .xlsx"))
    if max(text.count("\n"), text.count("\r")) > 2 * MOST_ROWS:  # some exports leave every other line empty
        raise too_many(MOST_ROWS, "rows")
    declared = re.match(r'"?sep=([,;\t|])"?(?:\r\n?|\n)', text)
    start = declared.end() if declared else 0
    sample = [line for line in _QUOTED.sub("q", text[start:_SNIFFED]).splitlines() if line.strip()]
    delimiter = declared[1] if declared else _delimiter(sample)
    gap = _typed_gap(sample, delimiter) if typed_gaps else None
    amounts = (
        delimiter == "," and not (declared or typed_gaps) and _are_amounts([line.rstrip(",") for line in sample], warn)
    )
    lines = (line[0] for line in _LINE.finditer(text, start))  # StringIO would hold four bytes a character
    reader = csv.reader(lines, delimiter=delimiter, strict=True, skipinitialspace=True)
    number = 0  # not the line's: a cell may have several
    try:
        for number, cells in enumerate(reader, 1):
            cells = [whole] if amounts and _THOUSANDS.fullmatch(whole := ",".join(cells).rstrip(",")) else cells
            yield Row(number, re.split(gap, cells[0].strip()) if gap and len(cells) == 1 else cells)
    except csv.Error as error:
        problem = Message("bad_csv", "not valid CSV: {cause}; check its quotation marks", cause=error)
        raise UnreadableError(problem, number + 1) from error


def _are_amounts(lines: list[str], warn: Warn) -> bool:
    """Whether every comma parts thousands, as in 1,000円. Two columns would have one in each line but a title."""
    marked = [line for line in lines if "," in line]
    if not (marked and all(map(_THOUSANDS.fullmatch, marked))):
        return False
    body = lines if re.search("[0-9]", lines[0]) or meaning_of(lines[0]) else lines[1:]
    if len(body) > len(marked) or any(",0" in line for line in marked):
        return True
    template = 'the comma in {text} is taken to part two cells; if it is part of the word, write "{text}"'
    warn(Message("comma_parts", template, text=marked[0].strip()), None)
    return False


def _lines_with(pattern: str, lines: list[str]) -> int:
    return sum(re.search(pattern, line) is not None for line in lines)


def _delimiter(lines: list[str]) -> str:
    """That which most lines have. A tab is seldom part of a cell, so it wins a tie."""
    patterns = {",": ",", "\t": "(?<![,;])\t", ";": ";"}
    return max(
        patterns,
        key=lambda mark: (
            (count := _lines_with(patterns[mark], lines)),
            count > 0 and mark == "\t",
            sum(line.count(mark) for line in lines),
        ),
    )


def _typed_gap(lines: list[str], delimiter: str) -> str:
    lines = [line.strip() for line in lines]
    if 2 * _lines_with(f"[{re.escape(delimiter)}，]", lines) >= len(lines):
        return "，"
    gap = max(_TYPED_GAPS, key=lambda gap: (_lines_with(gap, lines), gap != _TYPED_GAPS[0]))
    return gap if 2 * _lines_with(gap, lines) > len(lines) else "，"

"""A table of pictures and what each says."""

import itertools
import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

from recognizer.errors import Message
from recognizer.tables.headers import meaning_of
from recognizer.tables.owner_table import OwnerTable

_TEXTS = ("word", "name", "reading")
_TRUTH = re.compile("(?i)正解.*|正答|内容|truth|expected|transcription|answer")


def read_texts(path: Path, folder: Path, pictures: list[Path], *, postal: bool) -> list[tuple[Path, str]]:
    """Each picture that the table names, with its text, which is "" if it has none. Raises DictionaryError."""
    table, named = OwnerTable(path, "list of texts", typed_gaps=True, as_written=True), defaultdict[str, set[Path]](set)
    for picture in pictures:
        named[_key(picture.name)].add(picture)
        named[_key(picture.stem)].add(picture)

    def matches(cell: str) -> set[Path]:
        within = folder / cell.replace("\\", "/")
        if re.search(r"[/\\]", cell) and len(cell) < 200 and os.path.isfile(within):  # noqa: PTH113 (it never raises)
            return {within}
        return named.get(_key(re.split(r"[/\\]", cell)[-1]), set()) if cell else set()

    files = _find_columns(table, matches, folder, postal)
    texts = next(column for column in table.roles if column != files)
    found = dict[Path, str]()
    for row in table.body():
        if len(meant := matches(name := row.cell(files))) != 1:
            template = "several pictures are named {name!r}" if meant else "{folder} has no picture {name!r}"
            raise table.refusal(Message("which_picture", template, folder=folder, name=name), row.number)
        if found.setdefault(min(meant), row.cell(texts)) != row.cell(texts):
            raise table.refusal(
                Message("two_texts", "{name} has another text in an earlier row", name=name), row.number
            )
    if missing := [picture.name for picture in pictures if picture not in found]:
        template = "{count} pictures are not in the list, and so are not read, such as {name}"
        table.warn(Message("pictures_unlisted", template, count=len(missing), name=missing[0]))
    table.log()
    return list(found.items())


def _key(name: str) -> str:
    """macOS stores が as か and a mark, and a spreadsheet drops the zeros of 007."""
    return unicodedata.normalize("NFKC", name).lower().lstrip("0")


def _find_columns(table: OwnerTable, matches: Callable[[str], set[Path]], folder: Path, postal: bool) -> int:
    """Set the header and the roles. Returns the column of files."""
    counts = {
        column: sum(1 + ("." in cell) for cell in cells if matches(cell)) for column, cells in table.samples().items()
    }
    if not any(counts.values()):
        template = "expected on each line the name of a picture in {folder}, and its text"
        raise table.refusal(Message("no_picture_column", template, folder=folder))
    files = max(counts, key=counts.__getitem__)
    above = list(itertools.takewhile(lambda row: not re.search(r"\.\w+$", row.cell(files)), table.head))
    above = list(itertools.takewhile(lambda row: not matches(row.cell(files)), above))
    table.header = above[-1] if above else table.header
    meanings = {column: meaning_of(table.header.cell(column)) for column in {*table.samples(), *table.header.filled()}}
    others = sorted(column for column in meanings if column != files and meanings[column] not in ("note", "number"))
    likely = [column for column in others if _TRUTH.fullmatch(table.header.cell(column))]
    for meaning in ("code", "address") * postal + _TEXTS:
        likely = likely or [column for column in others if meanings[column] == meaning]
    likely = likely or ([column for column in others if column > files][:1] if not above else []) or others
    if len(likely) != 1:
        raise table.refusal(Message("no_text_column", "expected one column of texts; head it 正解 or text"))
    table.roles = {files: "file", likely[0]: "text"}
    return files

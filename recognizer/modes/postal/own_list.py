"""An owner's own table of codes and addresses, such as a list of customers."""

import re
from collections import defaultdict
from collections.abc import Iterator

from recognizer.alphabet.typed import as_code
from recognizer.errors import Message
from recognizer.modes.postal.list import POSTAL_FORMAT, Entry, PostalList
from recognizer.modes.postal.prefectures import PREFECTURES, prefecture_named
from recognizer.modes.postal.spelling import city_spellings
from recognizer.tables.headers import meaning_of
from recognizer.tables.owner_table import OwnerTable
from recognizer.tables.rows import Row

_EXPECTED = Message("no_addresses", "expected KEN_ALL.CSV, or rows of a code and an address")
_PARTS = ("prefecture", "city", "town", "address", "street")
_ADDRESS = re.compile("(東京都|北海道|京都府|大阪府|.{2,3}県)?(.+?郡.+?[町村]|.+?市.{1,4}区|.+?[市区町村]|)(.*)")
_FULL_CODE = re.compile(r"〒?\s*[0-9]{3}\s*[-ー]?\s*[0-9]{4}")
_CODE_AND_ADDRESS = re.compile(rf"({_FULL_CODE.pattern})\s*([^\x00-\x7f].+)", re.DOTALL)
_NUMERAL = "[〇一二三四五六七八九十]"
# Where the street number starts. 北1条, 一番町, 浦臼第1 and 麻布十番 are towns.
_STREET = re.compile(
    "第[0-9]+(?=地割)|(?<![第0-9])[0-9]++(?!条|線|番[町丁堀]|区|町内|号[町南北東西]|の[坪宮通町])"
    f"|(?<=.){_NUMERAL}++(?=丁目|番地|番{_NUMERAL}+号|[-ーの]{_NUMERAL})"
)
_LONGEST = 300


def own_entries(table: OwnerTable) -> Iterator[Entry]:
    """Without street numbers, which are read from the mail. Raises DictionaryError."""
    code_column, after = _find_codes(table)
    known = POSTAL_FORMAT.build(PostalList)
    columns = _address_columns(table, code_column, after, known)
    table.roles = {code_column: "code"} | {
        column: meaning if (meaning := meaning_of(table.header.cell(column))) in _PARTS else "address"
        for column in columns
    }
    towns = defaultdict[tuple[str, str, str], dict[tuple[str, str], None]](dict)
    for row in table.body(after):
        typed, rest = _code_and_rest(row.cell(code_column))
        code, parts = as_code(typed), [rest if at == code_column else row.cell(at) for at in columns]
        address = _joined(parts)
        if code and address and len(address) <= _LONGEST:
            prefecture, city, rest = _ADDRESS.findall(address)[0]
            town, block = _town_and_block(rest)
            town = _without_names(town, " ".join(parts).split(), code, known)
            towns[prefecture, city, town][code, block] = None
        elif not code and re.search("[0-9]", typed) and not typed[0].isalpha():
            problem = Message("not_a_code", "expected a postal code such as 100-0014, not {text!r}", text=typed)
            raise table.refusal(problem, row.number)
        else:
            part = "address" if code else "postal code"
            table.warn(Message("row_lacks", "row {row} is left out: it has no {part}", row=row.number, part=part))
    if not towns:
        raise table.refusal(_EXPECTED)
    for place, codes in towns.items():
        is_split = len({code for code, _ in codes}) > 1
        yield from dict.fromkeys(Entry(*place, block if is_split else "", code) for code, block in codes)


def _code_and_rest(cell: str) -> tuple[str, str]:
    both = _CODE_AND_ADDRESS.fullmatch(cell)
    return (both[1], both[2]) if both else (cell, "")


def _find_codes(table: OwnerTable) -> tuple[int, int]:
    """The column of codes, and the last line before the first of them. Sets the header."""
    counts = defaultdict[int, float](float)
    for row in table.head:
        for column, cell in enumerate(row.cells):
            if as_code(typed := _code_and_rest(cell)[0]):  # a shorter number may have lost its zeros, or be a serial
                counts[column] += 1.1 if "-" in typed else 1 if _FULL_CODE.fullmatch(typed) else 0.3
    if not counts:
        raise table.refusal(_EXPECTED)

    def has_code(row: Row, columns: list[int]) -> bool:
        return any(as_code(_code_and_rest(row.cell(column))[0]) for column in columns)

    first = next(place for place, row in enumerate(table.head) if has_code(row, list(counts)))
    above = table.head[:first]
    if above:
        table.header = max(
            reversed(above), key=lambda row: (sum(map(bool, map(meaning_of, row.cells))), len(row.cells))
        )
    meanings = {column: meaning_of(table.header.cell(column)) for column in counts}
    named = [column for column in counts if meanings[column] == "code"]
    likely = named or [column for column in counts if meanings[column] in ("", "address", "number")]
    best = [column for column in likely if counts[column] == max(counts[each] for each in likely)]
    if not best:
        raise table.refusal(_EXPECTED)
    if len(best) > 1 and any(row.cell(best[0]) != row.cell(best[1]) for row in table.head[first:]):
        template = "both {one} and {other} may be the postal code; head the right one 郵便番号, and the other 備考"
        raise table.refusal(Message("two_columns", template, one=table.column(best[0]), other=table.column(best[1])))
    return best[0], table.header.number


def _address_columns(table: OwnerTable, code_column: int, after: int, known: PostalList) -> list[int]:
    """In the order in which they are joined."""
    rows = [row for row in table.head if row.number > after and as_code(_code_and_rest(row.cell(code_column))[0])]
    if any(_code_and_rest(row.cell(code_column))[1] for row in rows):
        return [code_column]
    samples = table.samples(after)
    meanings = {at: meaning_of(table.header.cell(at)) for at in samples if at != code_column}
    texts = [at for at in meanings if not all(cell.isascii() for cell in samples[at])]
    unnamed = [at for at in texts if meanings[at] in ("", "place")]
    columns = sorted((at for at in texts if meanings[at] in _PARTS), key=lambda at: _PARTS.index(meanings[at]))
    listed = [known.look_up(as_code(row.cell(code_column)) or "0") for row in rows]
    if not any(meanings[at] in ("prefecture", "city", "address") for at in columns):
        columns = [*_start(table, rows, unnamed, known, listed), *columns]
    if not columns:
        raise table.refusal(
            Message("no_addresses", "{expected}; head the column of addresses 住所", expected=_EXPECTED)
        )
    whole = [at for at in columns if meanings[at] == "address" and _share(samples[at], "|".join(PREFECTURES)) > 0.5]
    if len(whole) > 1 and samples[whole[0]] != samples[whole[1]]:
        template = "both {one} and {other} hold whole addresses; head one of them 備考"
        raise table.refusal(Message("two_columns", template, one=table.column(whole[0]), other=table.column(whole[1])))
    for column in (at for at in unnamed if at not in columns):
        if all(map(prefecture_named, samples[column])) and column < columns[0]:
            columns.insert(0, column)
        elif column > columns[-1] and _goes_on(rows, columns, column, listed):
            columns.append(column)
    return columns


def _share(cells: list[str], start: str) -> float:
    return sum(re.match(start, cell) is not None for cell in cells) / len(cells)


def _start(
    table: OwnerTable, rows: list[Row], columns: list[int], known: PostalList, listed: list[list[Entry]]
) -> list[int]:
    """The column in which addresses begin. 中村 and 八王子市役所 are not addresses, though they look like some."""
    cities = {spelling for city in known.cities for spelling in city_spellings(*city)}

    def likeness(cell: str, entries: list[Entry]) -> int:
        cell = "".join(cell.split())
        return (
            4 * (cell in PREFECTURES)
            + 2 * cell.startswith(PREFECTURES)
            + 2 * any(cell[:length] in cities for length in range(2, 16))
            + (re.match(".+[市区郡].|.+[市区町]$", cell) is not None)
            + any(entry.town and entry.town in cell for entry in entries)
        )

    scores = {at: sum(likeness(r.cell(at), each) for r, each in zip(rows, listed, strict=True)) for at in columns}
    best = [column for column in columns if scores[column] == max(scores.values())]
    if len(best) > 1 and any(row.cell(best[0]) != row.cell(best[1]) for row in rows):
        template = "either {one} or {other} may be the address; head the right one 住所"
        raise table.refusal(Message("two_columns", template, one=table.column(best[0]), other=table.column(best[1])))
    return best[:1]


def _goes_on(rows: list[Row], columns: list[int], column: int, listed: list[list[Entry]]) -> bool:
    """Whether a column without a known name holds the next part of the addresses, rather than people's names."""
    votes = []
    for row, entries in zip(rows, listed, strict=True):
        if cell := row.cell(column):
            so_far = _joined([row.cell(at) for at in columns])
            rest = _ADDRESS.findall(so_far[:_LONGEST])[0][2]
            if so_far in PREFECTURES:
                votes.append(re.match(".+[市区町村郡]", cell) is not None)
            elif re.fullmatch(".?|.{1,3}[市区郡]", rest):  # 四日市市 is cut after its first 市
                towns = [entry.town for entry in entries if entry.town]
                is_town = any(town[:2] in cell for town in towns) or re.search("[町区字通条]|丁目", cell) is not None
                votes.append(is_town or (not towns and column == columns[-1] + 1))
            else:
                votes.append(re.match(f"([0-9]|{_NUMERAL})+(丁目|番)", cell) is not None)
    return 2 * sum(votes) > len(votes)


def _joined(parts: list[str]) -> str:
    """A column of whole addresses may stand beside one of their prefectures."""
    address = ""
    for part in ("".join(part.split()) for part in parts):
        if not address and len(parts) > 1:
            part = prefecture_named(part) or part
        if part.startswith(address) or (part.startswith(PREFECTURES) and address in part):
            address = part
        else:
            city = address.removeprefix(next(filter(address.startswith, PREFECTURES), ""))
            address += part.removeprefix(city)
    return address


def _without_names(town: str, pieces: list[str], code: str, known: PostalList) -> str:
    """A building or a person may follow the code's own town, after a space or in another column."""
    for piece in pieces:
        if (end := town.find(piece)) > 0 and not re.match(f"[0-9]|{_NUMERAL}+丁目|大?字", piece):
            return town[:end] if any(entry.town == town[:end] for entry in known.look_up(code)) else town
    return town


def _town_and_block(rest: str) -> tuple[str, str]:
    """A town that is given as far as its 丁目, or 一丁目北, and no further keeps that in its name."""
    street = _STREET.search(rest)
    if not street or re.fullmatch("丁目[^0-9〇一二三四五六七八九十]{0,3}", rest[street.end() :]):
        return rest, ""
    number = street[0].removeprefix("第")
    if not number.isascii():
        tens, ten, ones = number.translate(str.maketrans("〇一二三四五六七八九", "0123456789")).rpartition("十")
        number = f"{tens or 1}{ones or 0}" if ten else ones
    is_block = len(number) <= 2 and number.isdecimal() and re.match("丁目|[-ー]", rest[street.end() :])
    return rest[: street.start()], f"{number}丁目" if is_block else ""

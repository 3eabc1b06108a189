import datetime
import zipfile

import openpyxl
import pytest

from recognizer import DictionaryError
from recognizer.tables.owner_table import OwnerTable
from recognizer.tables.rows import MOST_MB, MOST_ROWS, MOST_UNPACKED_MB
from tests.sheets import saved

SHEET = "xl/worksheets/sheet1.xml"


def cells(path, **options):
    return [row.cells for row in OwnerTable(path, "rules", **options).body()]


def rewritten(path, name, change):
    with zipfile.ZipFile(path) as old:
        parts = {part: old.read(part) for part in old.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new:
        for part, data in (parts | {name: change(parts.get(name))}).items():
            new.writestr(part, data)
    return path


@pytest.mark.parametrize(
    "text",
    [
        "東京,1\r大阪,02\r",
        "sep=;\n東京;1\n大阪;02",
        '\ufeff"東京", "1",,\n\n大阪,="02"\n\x1a',
        "東京\t１\n大阪\u200b\t０２",
        "東京，1\n大阪,02",
        "東京　1\n大阪  02",
        "東京、1\n大阪、02",
    ],
)
def test_dialects(tmp_path, text):
    assert cells(saved(tmp_path, text), typed_gaps=True) == [["東京", "1"], ["大阪", "02"]]


def test_a_workbook_is_read_as_excel_shows_it(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "説明"
    book.active.append(["使い方"])
    sheet = book.create_sheet("Sheet2")
    sheet.append([600042, 60, 1920082.0, 1.5, datetime.datetime(2001, 2, 3)])
    sheet["A1"].number_format, sheet["B1"].number_format = r"[<=999]000;[<=9999]000\-00;000\-0000", "000"
    book.save(tmp_path / "book.xlsx")
    table = OwnerTable(tmp_path / "book.xlsx", "rules")
    table.roles = {4: "text"}
    assert table.head[0].cells == ["060-0042", "060", "1920082", "1.5", "2001-02-03"]
    assert [warning[:27] for warning in table.warnings()] == [
        "only the sheet Sheet2 is re",
        "Excel has made a date of E1",
    ]


def test_merged_cells_hold_for_each_row(tmp_path):
    path = saved(tmp_path, "a,1\n,2\n,3\nb,4", "xlsx", merged=["A1:A2"])
    assert cells(path) == [["a", "1"], ["a", "2"], ["", "3"], ["b", "4"]]


def test_the_reading_that_excel_keeps_with_kanji_is_not_part_of_the_cell(tmp_path):
    path, ruby = saved(tmp_path, "東京", "xlsx"), '</t><rPh sb="0" eb="2"><t>トウキョウ</t></rPh>'.encode()
    name = "xl/sharedStrings.xml" if "xl/sharedStrings.xml" in zipfile.ZipFile(path).namelist() else SHEET
    assert cells(rewritten(path, name, lambda xml: xml.replace(b"</t>", ruby))) == [["東京"]]


@pytest.mark.parametrize(
    ("name", "change", "named"),
    [
        ("xl/media/a", lambda _: bytes(MOST_UNPACKED_MB << 20), "128 MB when unpacked"),
        ("xl/styles.xml", lambda xml: xml + b" " * (5 << 20), "4 MB in xl/styles.xml"),
        (SHEET, lambda xml: xml.replace(b"</row>", b"</row>" + b"<row></row>" * MOST_ROWS), "300,000 rows"),
        (SHEET, lambda xml: xml.replace(b"</row>", b"<c/>" * 1_000_000 + b"</row>"), "columns"),
        (SHEET, lambda xml: xml[:-30], "damaged"),
        (SHEET, lambda xml: b'<!DOCTYPE a [<!ENTITY a "a">]>' + xml, "damaged"),
        (SHEET, lambda xml: xml.replace(b"<v>1</v>", b"<f>B1</f><v/>"), "formula in A1"),
    ],
)
def test_a_bad_workbook_is_named(tmp_path, name, change, named):
    with pytest.raises(DictionaryError, match=rf"table\.xlsx: .*{named}"):
        cells(rewritten(saved(tmp_path, "1", "xlsx"), name, change))


@pytest.mark.parametrize(
    ("piece", "times", "named"),
    [
        (b"a", (MOST_MB << 20) + 1, "at most 32 MB"),
        (b"a\n", MOST_ROWS + 1, "300,000 rows"),
        (b"\xd0\xcf\x11\xe0", 9, "old .xls"),
        (b'a\n"b', 1, "row 2: .*quotation marks"),
    ],
)
def test_a_bad_file_is_named(tmp_path, piece, times, named):
    (tmp_path / "table").write_bytes(piece * times)
    with pytest.raises(DictionaryError, match=named):
        cells(tmp_path / "table")

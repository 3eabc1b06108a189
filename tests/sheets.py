"""Tables for tests, as text or as workbooks."""

import csv

import openpyxl
from openpyxl.styles import Font


def saved(folder, text, form="utf-8", merged=(), hidden=(), struck=(), filtered=None):
    """`form` is an encoding, or "xlsx", in which what looks like a number becomes one, as in Excel."""
    path = folder / ("table.xlsx" if form == "xlsx" else "table.csv")
    if form != "xlsx":
        path.write_bytes(text.encode(form))
        return path
    book = openpyxl.Workbook()
    for row in csv.reader(text.splitlines(keepends=True)):
        book.active.append([int(cell) if cell.isascii() and cell.isdecimal() else cell or None for cell in row])
    for area in merged:
        book.active.merge_cells(area)
    for row in hidden:
        book.active.row_dimensions[row].hidden = True
    for cell in struck:
        book.active[cell].font = Font(strike=True)
    if filtered:
        book.active.auto_filter.ref = filtered
        book.active.auto_filter.add_filter_column(0, ["a"])
    book.save(path)
    return path

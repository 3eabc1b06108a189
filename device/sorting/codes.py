"""Postal codes and their ranges, as people type them."""

import re

from recognizer import Message
from recognizer.toolkit.settings import as_code, as_typed

_RANGE = re.compile(
    r"\s*(?:\.\.+|〜|…|から|→)\s*|\s+(?:[-ー]|to)\s+|(?<=[0-9]{4})[-ー](?=[0-9〒])|(?<=^[0-9]{3})[-ー](?=[0-9]{3}$)"
)
_START = re.compile(r"([0-9]{3})(?:[-ー]([0-9]{0,3}))?(?:[*xX×?○]*|番?台)|([0-9]{1,6})[*xX×?○]+(?:-[*xX×?○]+)?")
_SPREADSHEET_NUMBER = re.compile(r"[1-9][0-9]{0,2}(?:,[0-9]{3}){1,2}|[0-9]+\.0+")
_OTHERS = re.compile(r"[、,;/・\n]|(?<=[0-9]{4})\s+(?=[0-9]{3})|(?<=[0-9]{3})\s+(?=[0-9]{3}(?![0-9]))")


def code_ranges(typed: str) -> tuple[tuple[str, str], ...]:
    """The first and last code of each range in a list of them. Raises ValueError."""
    typed = as_typed(typed).strip()
    if _SPREADSHEET_NUMBER.fullmatch(typed) and not re.fullmatch(r"[0-9]{3}(,[0-9]{3})+", typed):
        typed = typed.replace(",", "").partition(".")[0]
    ranges = tuple(_range(part.strip()) for part in _OTHERS.split(typed) if part.strip())
    return ranges or (_range(typed),)


def are_codes(cell: str) -> bool:
    try:
        return bool(code_ranges(cell))
    except ValueError:
        return False


def _range(typed: str) -> tuple[str, str]:
    ends = _RANGE.split(typed.removesuffix("まで").strip())
    first, last = _end(ends[0], "0"), _end(ends[-1], "9")
    if not (first and last and len(ends) <= 2 and first <= last):
        template = "expected one like 100-0001 or 100, or a rising range like 100-0000..199-9999, not {text!r}"
        raise ValueError(Message("not_a_range", template, text=typed))
    return first, last


def _end(typed: str, filler: str) -> str | None:
    typed = typed.strip("〒' ")
    if start := _START.fullmatch(typed):
        return "".join(start.groups("")).ljust(7, filler)
    if re.fullmatch("[0-9]{1,2}|[0-9]{4}", typed):
        meant = typed.zfill(3 if len(typed) < 3 else 7)
        template = "{text} may have lost its leading zeros; write {meant} or else {text}*"
        raise ValueError(Message("lost_zeros", template, text=typed, meant=f"{meant[:3]}-{meant[3:]}"))
    return as_code(typed)

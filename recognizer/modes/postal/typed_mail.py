"""A code or an address that a person has typed, filled out from the list as one that was read would be."""

import re
from collections.abc import Container
from pathlib import Path

from recognizer.alphabet.typed import as_code, as_typed
from recognizer.modes.postal.lexicon import load_list
from recognizer.modes.postal.list import PostalList
from recognizer.modes.postal.spelling import city_spellings, town_spellings
from recognizer.reading import Reading
from recognizer.verdict.decision import Evidence, Thresholds, decide
from recognizer.verdict.reasons import Reason

_CODE_FIRST = re.compile(r"(〒?[0-9]{3}[-ー]?[0-9]{4})?(.*)")


def typed_mail(typed: str, addresses: Path | None) -> Reading:
    """Unsure where real mail would be. Raises DictionaryError."""
    found = _CODE_FIRST.fullmatch("".join(as_typed(typed).split()))
    assert found
    codes, code, address = load_list(addresses), as_code(found[1] or ""), found[2]
    reason = None
    if code:
        entries = codes.look_up(code)
        towns = {entry.town for entry in entries}
        listed = entries[0].prefecture + entries[0].city if entries else ""
        written = _place(codes, address, {entry[:2] for entry in entries})[0]
        if not entries:
            reason = Reason.UNKNOWN_CODE
        elif not written and _place(codes, address)[0]:
            reason = Reason.DISAGREEMENT
        address = written or listed + (towns.pop() if len(towns) == 1 else "")
    else:
        written, its_codes = _place(codes, address)
        address = written or address
        if len(its_codes) == 1:
            code = its_codes.pop()
        else:
            reason = Reason.SEVERAL_CODES if its_codes else Reason.UNLISTED_TOWN if written else Reason.NO_ADDRESS
    text = "\n".join(filter(None, (code, address)))
    draft = Reading(status="ok", text=text, postal_code=code or "", address=address)
    return decide(draft, Evidence([reason]), Thresholds(0))


def _place(codes: PostalList, typed: str, among: Container[tuple[str, str]] | None = None) -> tuple[str, set[str]]:
    """The address with its prefecture and 郡, and the codes of the longest town that it names."""
    address, longest, its_codes = "", 0, set[str]()
    for number, (prefecture, city) in enumerate(codes.cities):
        if among is not None and (prefecture, city) not in among:
            continue
        for spelling in filter(typed.startswith, city_spellings(prefecture, city)):
            rest = typed.removeprefix(spelling)
            address = address or prefecture + city + rest
            for entry in codes.entries(number):
                towns = town_spellings(entry) if entry.town and not entry.office else {}
                length = max(map(len, filter(rest.removeprefix("大字").startswith, towns)), default=0)
                if length > longest:
                    address, longest, its_codes = prefecture + city + rest, length, set()
                if length and length == longest:
                    its_codes.add(entry.code)
    return address, its_codes

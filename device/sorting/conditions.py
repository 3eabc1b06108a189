"""One rule, and whether a reading meets it."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from device.config.schema import RuleConfig
from device.errors import ConfigError
from device.sorting.codes import code_ranges
from device.sorting.places import city_names, folded, is_in_city, is_in_town
from recognizer import Message, Reading
from recognizer.toolkit.settings import as_code, as_typed, prefecture_named

Where = Callable[[Message], Message]  # puts the place of a rule before what is said of it

_LIST = re.compile("[、,;\n]")
_LIST_OF_PLACES = re.compile(r"[、,;/・\s]+|および|及び|または")


class Card:
    """What rules ask of a reading, worked out once for all of them."""

    def __init__(self, reading: Reading) -> None:
        self.code = reading.postal_code or (as_code(reading.text) if len(reading.text) >= 7 else None)
        self.texts = [squeezed(text) for text in (reading.text, reading.postal_code, reading.address) if text]
        self.address = squeezed(reading.address or reading.text)

    @cached_property
    def cities(self) -> set[str]:
        return city_names(self.address)


@dataclass(frozen=True, slots=True)
class Rule:
    """Each condition that is given must hold for one of its values. With none given, any reading matches."""

    bin: str
    texts: tuple[str, ...]
    prefixes: tuple[str, ...]
    codes: tuple[tuple[str, str], ...]
    prefectures: tuple[str, ...]
    cities: tuple[str, ...]
    towns: tuple[str, ...]

    def matches(self, card: Card) -> bool:
        return (
            (not self.texts or any(text in self.texts for text in card.texts))
            and (not self.prefixes or any(text.startswith(self.prefixes) for text in card.texts))
            and (not self.codes or any(first <= (card.code or "") <= last for first, last in self.codes))
            and (not self.prefectures or card.address.startswith(self.prefectures))
            and (not self.cities or any(is_in_city(card.address, card.cities, city) for city in self.cities))
            and (not self.towns or any(is_in_town(card.address, town) for town in self.towns))
        )


def squeezed(text: str) -> str:
    return "".join(as_typed(text).split())


def places_in(typed: str) -> list[str]:
    return [name for name in _LIST_OF_PLACES.split(as_typed(typed)) if name]


def prefectures_in(typed: str) -> list[str | None]:
    """None stands for a name that is not a prefecture's."""
    whole = prefecture_named(squeezed(typed))
    return [whole] if whole else [prefecture_named(name) for name in places_in(typed)]


def checked(rule: RuleConfig, where: Where, mode: str) -> Rule:
    """Raises ConfigError."""
    for condition in (name for name, typed in vars(rule).items() if name != "bin" and typed.isspace()):
        template = "its {condition} is only a space; to take every card, give the rule no condition"
        raise ConfigError(where(Message("blank_condition", template, condition=condition)))
    prefectures = prefectures_in(rule.prefecture) if rule.prefecture else []
    if rule.prefecture and not (prefectures and all(prefectures)):
        template = "{text!r} is not a prefecture; expected one such as 東京都"
        raise ConfigError(where(Message("not_a_prefecture", template, text=rule.prefecture)))
    try:
        codes = code_ranges(rule.codes) if rule.codes else ()
    except ValueError as error:
        raise ConfigError(where(Message.of(error).about("codes"))) from error
    texts, prefixes = _values(rule.text, mode), _values(rule.prefix, mode)
    if mode == "postal":
        texts = tuple(as_code(text) or text for text in texts)
        prefixes = tuple(
            re.sub("[〒-]", "", each) if re.fullmatch("〒?[0-9][0-9-]*", each) else each for each in prefixes
        )
    # 横浜市 中区 is one place.
    cities = re.sub(r"(?<=[都道府県郡])\s+|(?<=市)\s+(?=\S{1,4}区$)", "", as_typed(rule.city))
    return Rule(
        squeezed(rule.bin),
        texts,
        prefixes,
        codes,
        tuple(filter(None, prefectures)),
        tuple(map(folded, places_in(cities) or filter(None, [rule.city]))),
        tuple(map(folded, places_in(rule.town) or filter(None, [rule.town]))),
    )


def _values(typed: str, mode: str) -> tuple[str, ...]:
    """Only text mode reads commas, so in the others they part a list."""
    parts = [typed] if mode == "text" else _LIST.split(as_typed(typed))
    return tuple(filter(None, map(squeezed, parts))) or tuple(filter(None, [squeezed(typed)]))

"""The list as a trie of cities, each leading on to a trie of its towns that is built when first reached."""

from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path

from recognizer.decode.trie import Node
from recognizer.modes.postal.ken_all import read_addresses
from recognizer.modes.postal.list import POSTAL_FORMAT, Entry, PostalList, pack_list
from recognizer.modes.postal.spelling import city_spellings, keys_of, town_spellings

_CITIES_KEPT = 40
_WAYS = (
    *(way + ending for way in "上下" for ending in ("る", "ル", "がる")),
    *(way + "入" + ending for way in "東西" for ending in ("", "る", "ル")),
)


@dataclass(frozen=True)
class Place:
    """What an address names, and the entries that have its codes. Without a `town`, it is the city alone."""

    prefecture: str
    city: str
    town: str
    entries: tuple[Entry, ...]


def load_list(addresses: Path | None) -> PostalList:
    return PostalList(pack_list(read_addresses(addresses))) if addresses else POSTAL_FORMAT.build(PostalList)


class Lexicon:
    """The shipped list, or the one in a user's file."""

    def __init__(self, addresses: Path | None = None) -> None:
        self.list = load_list(addresses)
        self.root = Node()
        towns = lru_cache(_CITIES_KEPT)(self._towns)
        for number, (prefecture, city) in enumerate(self.list.cities):
            for spelling in city_spellings(prefecture, city):
                self.root.at(keys_of(spelling)).onwards += (partial(towns, number),)

    def _towns(self, city: int) -> Node:
        root, found = Node(), dict[Node, dict[str, list[Entry]]]()
        for entry in self.list.entries(city):
            for spelling, name in town_spellings(entry).items() if not entry.office else ():
                found.setdefault(root.at(keys_of(spelling)), {}).setdefault(name, []).append(entry)
        found.setdefault(root, {"": []})
        prefecture, city_name = self.list.cities[city]
        for node, names in found.items():
            node.values = tuple(Place(prefecture, city_name, name, tuple(entries)) for name, entries in names.items())
        # 大字 may stand before any town. It leads to a copy, so that the city alone does not end there.
        root.at(keys_of("大字")).children = dict(root.children)
        if has_directions(city_name):
            _add_directions(root)
        return root


def has_directions(city: str) -> bool:
    return city.startswith("京都市")


def _add_directions(towns: Node) -> None:
    """In Kyoto any streets may be named, and which way to go from their crossing, before the town."""
    streets, crossing, arrived = Node(), Node(), Node()
    arrived.children, arrived.values = dict(towns.children), towns.values
    towns.anything = streets.anything = arrived.anything = streets
    crossing.anything = streets.children[keys_of("通")[0]] = crossing
    for way in _WAYS:
        for node in (streets, crossing):
            node.at(keys_of(way)).onwards = (lambda: arrived,)

"""The engines on offer. Each is imported when first used, so a config can be checked without numba."""

from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from recognizer.errors import Message, OptionError

if TYPE_CHECKING:
    from recognizer.engines.protocol import Engine
    from recognizer.engines.taught import Taught

# Each makes an Engine from a folder of dictionaries.
_KANA_ENGINES = {
    "structural": "structural.engine:StructuralEngine",
    "structural-classic": "classic.engine:ClassicEngine",
}
# Each makes a ShapeClassifier from one.
_LARGE_ENGINES = {
    "gradient": "gradient.discriminant:load_discriminant",
    "network": "network.forward:load_network",
    "direction": "direction.classifier:load_direction",
    "direction-tree": "direction.classifier:load_tree",
    "deform-se": "deform.classifier:load_se",
    "deform-el": "deform.classifier:load_el",
    "deform-cg": "deform.classifier:load_cg",
    "deform-st": "deform.classifier:load_st",
}
ENGINES = ("auto", *_KANA_ENGINES, *_LARGE_ENGINES)


def load_engine(
    name: str,
    dictionaries: Path | None,
    *,
    kana_only: bool = True,
    second_opinion: bool = True,
    taught: "list[Taught] | None" = None,
) -> "Engine":
    """The named engine, with its dictionary from a folder or else the shipped one. Only `auto` uses the last two."""
    load = partial(_load, name, dictionaries, kana_only, second_opinion, taught or [])
    return load() if dictionaries is None else _resolve("vetting:tried")(load, name, dictionaries)


def _load(
    name: str, dictionaries: Path | None, kana_only: bool, second_opinion: bool, taught: "list[Taught]"
) -> "Engine":
    if name == "auto":
        return _resolve("auto:auto_engine")(dictionaries, kana_only, second_opinion, taught)
    if name in _LARGE_ENGINES:
        return _resolve("large:LargeEngine")(name, _resolve(_LARGE_ENGINES[name])(dictionaries), kana_only=kana_only)
    if name not in _KANA_ENGINES:
        raise OptionError(f"engine: {name!r} is not one of {', '.join(ENGINES)}")
    if not kana_only:
        template = "engine: {engine} reads only kana mode; expected one of auto, {others}"
        raise OptionError(Message("kana_engine", template, engine=name, others=list(_LARGE_ENGINES)))
    return _resolve("word_kana:WordKana")(_resolve(_KANA_ENGINES[name])(dictionaries))


def _resolve(place: str) -> Any:
    return resolve_name(f"{__package__}.{place}")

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
    "structural": "papers.structural.engine:StructuralEngine",
    "structural-classic": "papers.classic.engine:ClassicEngine",
}
# Each makes a ShapeClassifier from one.
_SHAPE_CLASSIFIERS = {
    "gradient": "papers.gradient.discriminant:load_discriminant",
    "network": "engines.network.forward:load_network",
    "direction": "papers.direction.classifier:load_direction",
    "direction-tree": "papers.direction.classifier:load_tree",
    "deform-se": "papers.deform.classifier:load_se",
    "deform-el": "papers.deform.classifier:load_el",
    "deform-cg": "papers.deform.classifier:load_cg",
    "deform-st": "papers.deform.classifier:load_st",
}
ENGINES = ("auto", *_KANA_ENGINES, *_SHAPE_CLASSIFIERS)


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
    return load() if dictionaries is None else _resolve("engines.self_test:self_tested")(load, name, dictionaries)


def is_engine(module: str) -> bool:
    """Whether a module's kernels are needed only with some engines."""
    return module.startswith(("recognizer.engines.", "recognizer.papers."))


def _load(
    name: str, dictionaries: Path | None, kana_only: bool, second_opinion: bool, taught: "list[Taught]"
) -> "Engine":
    if name == "auto":
        return _resolve("engines.auto:auto_engine")(
            partial(load_engine, "structural", dictionaries), dictionaries, kana_only, second_opinion, taught
        )
    if name in _SHAPE_CLASSIFIERS:
        return _resolve("engines.shape_engine:ShapeEngine")(
            name, _resolve(_SHAPE_CLASSIFIERS[name])(dictionaries), kana_only=kana_only
        )
    if name not in _KANA_ENGINES:
        raise OptionError(f"engine: {name!r} is not one of {', '.join(ENGINES)}")
    if not kana_only:
        raise OptionError(
            Message(
                "kana_engine",
                "engine: {engine} reads only kana mode; expected one of auto, {others}",
                engine=name,
                others=list(_SHAPE_CLASSIFIERS),
            )
        )
    return _resolve("engines.word_kana:WordKana")(_resolve(_KANA_ENGINES[name])(dictionaries))


def _resolve(place: str) -> Any:
    return resolve_name(f"recognizer.{place}")

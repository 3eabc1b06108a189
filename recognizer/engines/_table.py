"""The engines on offer."""

from collections.abc import Callable
from pathlib import Path

from recognizer._errors import OptionError
from recognizer.engines._classic.engine import ClassicEngine
from recognizer.engines._protocol import Engine
from recognizer.engines._structural.engine import StructuralEngine

ENGINES: dict[str, Callable[[Path | None], Engine]] = {
    "auto": StructuralEngine,
    "structural": StructuralEngine,
    "structural-classic": ClassicEngine,
}


def load_engine(name: str, dictionaries: Path | None) -> Engine:
    """The named engine, with its dictionary from a folder or else the shipped one."""
    if name not in ENGINES:
        raise OptionError(f"engine: {name!r} is not one of {', '.join(ENGINES)}")
    return ENGINES[name](dictionaries)

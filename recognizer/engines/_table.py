"""The engines on offer. Each is imported when first used, so a config can be checked without numba."""

from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from recognizer._errors import OptionError

if TYPE_CHECKING:
    from recognizer.engines._protocol import Engine

ENGINES = {
    "auto": "_structural.engine:StructuralEngine",
    "structural": "_structural.engine:StructuralEngine",
    "structural-classic": "_classic.engine:ClassicEngine",
}


def load_engine(name: str, dictionaries: Path | None) -> "Engine":
    """The named engine, with its dictionary from a folder or else the shipped one."""
    if name not in ENGINES:
        raise OptionError(f"engine: {name!r} is not one of {', '.join(ENGINES)}")
    return resolve_name(f"{__package__}.{ENGINES[name]}")(dictionaries)

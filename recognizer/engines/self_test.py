"""Try a user's dictionary once, so that one whose tables make no sense fails at the start and not on some card."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from recognizer.engines.protocol import Engine
from recognizer.errors import DictionaryError, YomicamError
from recognizer.support.arrays import FULL_INK

STROKE = FULL_INK * np.eye(20, dtype=np.uint8)


def self_tested(load: Callable[[], Engine], name: str, folder: Path) -> Engine:
    """What `load` makes, once it has given a stroke proper probabilities."""
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise"):
            engine = load()
            for each in getattr(engine, "engines", [engine]):
                probabilities = each.score(STROKE).probabilities
                if not (np.isfinite(probabilities).all() and probabilities.min() >= 0):
                    raise ValueError("they give no probabilities")
    except YomicamError:
        raise
    except (ArithmeticError, LookupError, TypeError, ValueError) as error:
        problem = f"the dictionaries in {folder} do not work with the engine {name}: {error}"
        raise DictionaryError(f"{problem}. Rebuild them with `yomicam train`.") from error
    return engine

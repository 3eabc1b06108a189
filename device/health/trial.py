"""Ten cards, to learn how well a new bench reads and what would make it read better."""

import statistics
from collections import Counter
from typing import Any

from device.config.schema import ReaderConfig
from device.health.advice import advice_for, kind_of
from recognizer import Reading
from recognizer.toolkit.settings import MIN_CONFIDENCE
from recognizer.toolkit.verdict import Reason

CARDS = 10
_LARGE_ENOUGH = 40  # pixels
_SETTLED_BY_A_LIST = (Reason.UNCLEAR, Reason.WAY_UP_UNCLEAR)


class Trial:
    """The loop notes every reading, and any thread may ask."""

    def __init__(self) -> None:
        self._readings: list[Reading] | None = None

    def start(self) -> None:
        self._readings = []

    def note(self, reading: Reading) -> None:
        if (readings := self._readings) is not None and len(readings) < CARDS:
            readings.append(reading)

    def report(self, config: ReaderConfig) -> dict[str, Any]:
        """The object that docs/api.md describes."""
        readings = list(self._readings or ())
        read = sum(each.status == "ok" for each in readings)
        return {
            "state": "idle" if self._readings is None else "running" if len(readings) < CARDS else "done",
            "of": CARDS,
            "cards": [{"status": each.status, "text": each.text, "reason": each.reason} for each in readings],
            "read": read,
            "read_rate": round(read / len(readings), 4) if readings else None,
            "advice": _advice([each for each in readings if each.status != "ok"], config),
        }


def _advice(no_reads: list[Reading], config: ReaderConfig) -> list[dict[str, Any]]:
    """What would help the most cards comes first."""
    kinds = {kind_of(each.status, each.reason): advice_for(each.status, each.reason) for each in no_reads}
    counts = Counter(kind_of(each.status, each.reason) for each in no_reads)
    found: list[tuple[int, str | None, str | None]] = [(counts[kind], kind, text) for kind, text in kinds.items()]
    doubted = [each for each in no_reads if each.reason in _SETTLED_BY_A_LIST]
    found.append((sum(map(_is_small, doubted)), None, "The writing is small in the picture. Bring the camera closer."))
    if config.mode in ("kana", "text") and not config.words:
        found.append((len(doubted), None, "A word list, or fewer allowed characters, settles most doubts."))
    sure_enough = sum(MIN_CONFIDENCE <= each.confidence < config.min_confidence for each in doubted)
    found.append(
        (sure_enough, None, "The bench is set to be surer than usual. Lowering that also lets in more errors.")
    )
    found.sort(key=lambda each: -each[0])
    return [{"cards": cards, "reason": reason, "text": text} for cards, reason, text in found if cards]


def _is_small(reading: Reading) -> bool:
    sides = [max(each.box.width, each.box.height) for each in reading.characters]
    return bool(sides) and statistics.median(sides) < _LARGE_ENOUGH

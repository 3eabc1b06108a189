"""`auto`: the best that the dictionaries at hand allow, asking the costlier engines only about what is in doubt."""

import logging
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

from recognizer.engines.network.adapted import WithLessons
from recognizer.engines.network.dictionary import KANA_NETWORK, TEXT_NETWORK, Design
from recognizer.engines.network.forward import load_network
from recognizer.engines.panel import KanaOpinion, Member, Panel
from recognizer.engines.protocol import Engine
from recognizer.engines.shape_engine import ShapeEngine
from recognizer.engines.taught import Taught
from recognizer.engines.word_kana import BoldBars

_log = logging.getLogger(__name__)

_NETWORKS = KANA_NETWORK, TEXT_NETWORK
_NETWORK_SAY, _STRUCTURAL_SAY = 1.0, 0.8


def auto_engine(
    structural: Callable[[], Engine],
    dictionaries: Path | None,
    kana_only: bool,
    second_opinion: bool,
    taught: list[Taught],
) -> Engine:
    """The best engine for a mode. `structural` loads that of the 4 kB dictionary."""
    loaded = cache(partial(load_network, dictionaries))

    def has(design: Design) -> bool:
        return (second_opinion or not kana_only) and (
            dictionaries is None or (dictionaries / design.format.file_name).exists()
        )

    def network(design: Design, *, kana_only: bool) -> Engine:
        return ShapeEngine("network", loaded(design), kana_only=kana_only)

    engine: Engine
    if kana_only:
        small, large = (
            [Member(BoldBars(network(each, kana_only=True)), _NETWORK_SAY)] if has(each) else [] for each in _NETWORKS
        )
        engine = structural()
        if small or large:
            engine = Panel([*small, Member(engine, _STRUCTURAL_SAY, knows_others=False), *large])
    else:
        engine = network(TEXT_NETWORK, kana_only=False)
        engine = KanaOpinion(engine, network(KANA_NETWORK, kana_only=True)) if has(KANA_NETWORK) else engine
    if taught and has(TEXT_NETWORK):
        return WithLessons(engine, loaded(TEXT_NETWORK), taught, kana_only=kana_only)
    if taught:
        _log.warning("the taught samples are not in use: they need the second opinion of the network")
    return engine

"""`auto`: the best that the dictionaries at hand allow, asking the costlier engines only about what is in doubt."""

import logging
from pathlib import Path

from recognizer.engines.large import LargeEngine
from recognizer.engines.network.adapted import AdaptedNetwork
from recognizer.engines.network.dictionary import KANA_NETWORK, TEXT_NETWORK, Design
from recognizer.engines.network.forward import load_network
from recognizer.engines.panel import KanaOpinion, Member, Panel
from recognizer.engines.protocol import Engine
from recognizer.engines.structural.engine import StructuralEngine
from recognizer.engines.taught import Taught
from recognizer.engines.word_kana import BoldBars, WordKana

_log = logging.getLogger(__name__)

_NETWORKS = KANA_NETWORK, TEXT_NETWORK
_NETWORK_SAY, _STRUCTURAL_SAY = 1.0, 0.8


def auto_engine(dictionaries: Path | None, kana_only: bool, second_opinion: bool, taught: list[Taught]) -> Engine:
    """The best engine for a mode."""

    def has(design: Design) -> bool:
        return (second_opinion or not kana_only) and (
            dictionaries is None or (dictionaries / design.format.file_name).exists()
        )

    def network(design: Design, *, kana_only: bool) -> Engine:
        return LargeEngine("network", load_network(dictionaries, design), kana_only=kana_only)

    if taught and (has(TEXT_NETWORK) or not kana_only):  # no other engine knows these, so its word would prove nothing
        chars = "".join(sample.char for sample in taught)
        return LargeEngine(
            "network", AdaptedNetwork(load_network(dictionaries), taught), kana_only=kana_only, taught=chars
        )
    if taught:
        _log.warning("the taught samples are not in use: they need the second opinion of the network")
    if not kana_only:
        text = network(TEXT_NETWORK, kana_only=False)
        return KanaOpinion(text, network(KANA_NETWORK, kana_only=True)) if has(KANA_NETWORK) else text
    small, large = (
        [Member(BoldBars(network(each, kana_only=True)), _NETWORK_SAY)] if has(each) else [] for each in _NETWORKS
    )
    structural = WordKana(StructuralEngine(dictionaries))
    if not (small or large):
        return structural
    return Panel([*small, Member(structural, _STRUCTURAL_SAY, knows_others=False), *large])

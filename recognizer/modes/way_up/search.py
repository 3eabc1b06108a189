"""Read writing any way up: probe a few glyphs for the likely turns, so that only those are read."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from recognizer.engines.protocol import Engine
from recognizer.modes.analysis import Analysis
from recognizer.modes.verdict import Judge, refused
from recognizer.modes.way_up.glyphs import likely_glyphs
from recognizer.modes.way_up.poses import GLYPHS, OUT_OF_THE_RUNNING, TURNS, weigh_poses
from recognizer.modes.way_up.turns import NO_WRITING, Trace, Turns
from recognizer.reading import Reading
from recognizer.support.arrays import Levels

_UNQUESTIONED = {"upright": 0.0, "prefer-upright": 0.95, "any": np.inf}  # the confidence of an upright reading
_BY_CHANCE = 2  # characters that may pass for others when turned: each further one is evidence of the way up
_PAGE = 40  # components: with more, a probe is far cheaper than a reading
_TEXTURE = 2000  # likewise: with more, neither is tried
_REVERSIBLE = 8  # characters: longer writing is left to the weights, as reading every turn is slow
_WRITING = 0.5  # the confidence at which another turn is writing too


def read_any_way_up(
    unread: Analysis, read: Callable[[Analysis], Trace], engine: Engine, judge: Judge, orientation: str
) -> Trace:
    """`unread` has a sheet's ink, and `read` lays that out and judges it as it stands."""
    if not 0 < len(unread.components.writing) <= _TEXTURE:
        return read(unread)
    turns = Turns(unread, read, judge, orientation)

    def probe(glyphs: list[Levels], first: int) -> None:
        if not glyphs:
            return
        # A preferred upright reading has only to be the likeliest. Any other has to know its share.
        margin = OUT_OF_THE_RUNNING if first or orientation == "any" else 0.0
        weights = weigh_poses(glyphs, turns.priors, engine, judge.charset, first=first, margin=margin)
        if not margin and weights.argmax():
            weights = weigh_poses(glyphs, turns.priors, engine, judge.charset, margin=OUT_OF_THE_RUNNING)
        turns.looks = np.maximum(turns.looks, weights)  # each pose is held to the cutting that suits it best

    def probe_spacing() -> None:
        probe([unread.components.glyph(members) for members in likely_glyphs(unread.components, GLYPHS)], 0)

    def probe_cells(turn: int) -> None:
        analysis = turns.trace(turn)[1]
        cells = analysis.layout.cells
        some = cells[:: max(1, len(cells) // GLYPHS)][:GLYPHS]
        probe([np.rot90(analysis.components.glyph(cell.members), -turn) for cell in some], turn)

    is_page = len(unread.components.writing) > _PAGE
    if is_page:
        probe_spacing()
    first = int(turns.looks[:TURNS].argmax()) if orientation != "upright" and turns.looks.max() > NO_WRITING else 0
    reading, analysis = turns.trace(first)
    enough = _UNQUESTIONED[orientation] ** max(1, len(set(reading.text)) - _BY_CHANCE)
    if first == 0 and reading.status == "ok" and reading.confidence >= enough:
        return reading, analysis
    probe_cells(first)
    if not is_page and turns.looks.max() < len(reading.characters) + 1:  # a turned card may be cut wrongly
        probe_spacing()
    reading, analysis = turns.best(probe_cells)
    return _unless_reversible(reading, turns) if orientation == "any" else reading, analysis


def _unless_reversible(reading: Reading, turns: Turns) -> Reading:
    """Where two turns are both writing, the neater is not the likelier: an untidy い may be a perfect こ."""
    if reading.status != "ok" or len(reading.characters) > _REVERSIBLE:
        return reading
    others = (turns.trace(turn)[0] for turn in range(TURNS))
    if any(other.text != reading.text and other.confidence >= _WRITING for other in others):
        return refused(replace(reading, confidence=reading.confidence / 2), "way up unclear")
    return reading

"""Find stroke parts, shortlist twenty kana by how many there are, and choose by where they lie."""

from pathlib import Path

import numpy as np

from recognizer._arrays import Floats, Ints, Levels, Mask
from recognizer._kana import KANA, fold_twins
from recognizer._kernels import kernel
from recognizer.engines._protocol import SHORTLIST, Scores, two_stage_scores
from recognizer.engines._resample import normalise
from recognizer.engines._skeleton import skeleton
from recognizer.engines._structural.dictionary import (
    COUNTED_PARTS,
    LEVELS,
    NOT_A_CHARACTER,
    ROWS_OF_CLASS,
    STRUCTURAL_FORMAT,
    TURNS,
    turning_index,
    unpack_tables,
)
from recognizer.engines._structural.features import PLANES, SIDE, ZONES, stroke_shape, zone_features

# へ and ヘ split the odds of their one shape.
TWIN_SHARES = -np.log([fold_twins(KANA).count(char) for char in fold_twins(KANA)] + [1]).astype(np.float32)


class Matcher:
    """A dictionary's tables, laid out for matching."""

    def __init__(self, payload: bytes) -> None:
        tables = unpack_tables(payload)
        strokes = tables["stroke_filters"].ravel()[turning_index()].transpose(1, 2, 3, 0)
        self._strokes = np.ascontiguousarray(strokes * np.tile(tables["stroke_gains"], TURNS))
        self._stroke_offsets = np.tile(tables["stroke_offsets"], TURNS)
        self._levels = [
            (
                np.ascontiguousarray(tables[f"{level.name}_places"].transpose(1, 2, 0)),
                np.ascontiguousarray(tables[f"{level.name}_mixes"].T * tables[f"{level.name}_gains"]),
                tables[f"{level.name}_offsets"],
                level.stride,
            )
            for level in LEVELS[1:]
        ]
        self._zones = np.concatenate([np.ones((COUNTED_PARTS, 3, 3), np.float32), tables["part_zones"]]).transpose(
            1, 2, 0
        )
        self._means = tables["part_means"]
        weights = ROWS_OF_CLASS @ tables["rows"]
        self._count_weights, self._zone_weights = weights[:, :COUNTED_PARTS].copy(), weights[:, COUNTED_PARTS:].copy()
        self._offsets = ROWS_OF_CLASS @ tables["row_offsets"] + TWIN_SHARES

    def match(self, features: Floats) -> tuple[Floats, Ints, Floats]:
        """As log odds: HS for each kana, the best twenty, and SS = HS + PS for those and then "not a character"."""
        if features.shape != (ZONES, ZONES, PLANES):
            raise ValueError(f"features are {(ZONES, ZONES, PLANES)}, not {features.shape}")
        found = _find_strokes(np.ascontiguousarray(features, np.float32), self._strokes, self._stroke_offsets)
        for level in self._levels:
            found = _combine(found, *level)
        evidence = (found * self._zones).sum(axis=(0, 1)) - self._means
        whole = self._count_weights @ evidence[:COUNTED_PARTS] + self._offsets
        shortlist = np.argsort(-whole[:NOT_A_CHARACTER], kind="stable")[:SHORTLIST]
        finalists = np.append(shortlist, NOT_A_CHARACTER)
        placed = self._zone_weights[finalists] @ evidence[COUNTED_PARTS:]
        return whole[:NOT_A_CHARACTER], shortlist, whole[finalists] + placed


class StructuralEngine:
    """The 142 kana from 4 kB."""

    classes = KANA

    def __init__(self, dictionaries: Path | None = None) -> None:
        self._matcher = Matcher(STRUCTURAL_FORMAT.load(dictionaries))

    def score(self, glyph: Levels) -> Scores:
        whole, shortlist, total = self._matcher.match(zone_features(glyph))
        return two_stage_scores("structural", whole, shortlist, total[:-1], float(total[-1]))

    def skeleton(self, glyph: Levels) -> Mask:
        return skeleton(stroke_shape(normalise(glyph, SIDE)))


@kernel
def _add_mix(total: Floats, amounts: Floats, weights: Floats) -> None:
    for i in range(len(amounts)):
        if amounts[i] != 0:
            for k in range(len(total)):
                total[k] += amounts[i] * weights[i, k]


@kernel
def _find_strokes(zones: Floats, filters: Floats, offsets: Floats) -> Floats:
    """How strongly each filter answers around each zone, or 0."""
    found = np.empty((ZONES, ZONES, len(offsets)), np.float32)
    for row in range(ZONES):
        for column in range(ZONES):
            total = offsets.copy()
            for y in range(max(0, row - 1), min(ZONES, row + 2)):
                for x in range(max(0, column - 1), min(ZONES, column + 2)):
                    _add_mix(total, zones[y, x], filters[y - row + 1, x - column + 1])
            for k in range(len(total)):
                found[row, column, k] = max(total[k], np.float32(0))
    return found


@kernel
def _combine(below: Floats, places: Floats, mixes: Floats, offsets: Floats, stride: int) -> Floats:
    """Gather each input from its 3 x 3 places, and mix them into the next level's answers."""
    side = len(below)
    found = np.empty((side // stride, side // stride, len(offsets)), np.float32)
    for row in range(len(found)):
        for column in range(len(found)):
            top, left = row * stride - 1, column * stride - 1
            gathered, total = np.zeros(len(mixes), np.float32), offsets.copy()
            for y in range(max(0, top), min(side, top + 3)):
                for x in range(max(0, left), min(side, left + 3)):
                    for i in range(len(gathered)):
                        gathered[i] += below[y, x, i] * places[y - top, x - left, i]
            _add_mix(total, gathered, mixes)
            for k in range(len(total)):
                found[row, column, k] = max(total[k], np.float32(0))
    return found

"""Find stroke parts, shortlist twenty kana by how many there are, and choose by where they lie."""

from pathlib import Path

import numpy as np

from recognizer.alphabet.kana import KANA, fold_twins
from recognizer.engines.protocol import SHORTLIST, Scores, two_stage_scores
from recognizer.engines.resample import normalise
from recognizer.engines.skeleton import skeleton
from recognizer.papers.structural.dictionary import (
    COUNTED_PARTS,
    LEVELS,
    NOT_A_CHARACTER,
    ROWS_OF_CLASS,
    STRUCTURAL_FORMAT,
    TURNS,
    turning_index,
    unpack_tables,
)
from recognizer.papers.structural.features import PLANES, SIDE, ZONES, stroke_shape, zone_features
from recognizer.support.arrays import Floats, Ints, Levels, Mask
from recognizer.support.kernels import vector_kernel

_Three = tuple[float, float, float]

# へ and ヘ split the odds of their one shape.
TWIN_SHARES = -np.log([fold_twins(KANA).count(char) for char in fold_twins(KANA)] + [1]).astype(np.float32)


class Matcher:
    """A dictionary's tables, laid out for matching."""

    def __init__(self, payload: bytes) -> None:
        tables = unpack_tables(payload)
        strokes = tables["stroke_filters"].ravel()[turning_index()].transpose(0, 3, 1, 2)
        self._strokes = np.ascontiguousarray(strokes * np.tile(tables["stroke_gains"], TURNS)[:, None, None, None])
        self._stroke_offsets = np.tile(tables["stroke_offsets"], TURNS)
        self._levels = tuple(
            (
                np.ascontiguousarray(tables[f"{level.name}_places"].transpose(1, 2, 0)),
                np.ascontiguousarray(tables[f"{level.name}_mixes"] * tables[f"{level.name}_gains"][:, None]),
                tables[f"{level.name}_offsets"],
                level.stride,
            )
            for level in LEVELS[1:]
        )
        zones = np.concatenate([np.ones((COUNTED_PARTS, 3, 3), np.float32), tables["part_zones"]])
        self._zones, self._means = np.ascontiguousarray(zones.transpose(1, 2, 0)), tables["part_means"]
        self._weights = np.ascontiguousarray((ROWS_OF_CLASS @ tables["rows"]).T)
        self._offsets = ROWS_OF_CLASS @ tables["row_offsets"] + TWIN_SHARES

    def match(self, features: Floats) -> tuple[Floats, Ints, Floats]:
        """As log odds: HS for each kana, the best twenty, and SS = HS + PS for those and then "not a character"."""
        if features.shape != (ZONES, ZONES, PLANES):
            raise ValueError(f"features are {(ZONES, ZONES, PLANES)}, not {features.shape}")
        strokes, parts = (self._strokes, self._stroke_offsets), (self._zones, self._means, self._weights, self._offsets)
        return _match(np.ascontiguousarray(features, np.float32), strokes, self._levels, parts)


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


@vector_kernel
def _match(
    features: Floats,
    strokes: tuple[Floats, Floats],
    levels: tuple[tuple[Floats, Floats, Floats, int], ...],
    parts: tuple[Floats, Floats, Floats, Floats],
) -> tuple[Floats, Ints, Floats]:
    found = _find_strokes(features, *strokes)
    for level in levels:
        found = _combine(found, *level)
    return _rank(found, *parts)


@vector_kernel
def _find_strokes(zones: Floats, filters: Floats, offsets: Floats) -> Floats:
    """How strongly each filter answers around each zone, or 0. A plane is one flat row, for long inner loops."""
    wide, count = ZONES + 1, 160  # one blank column serves both sides; and ZONES rows of that, in whole vectors
    planes = np.zeros((PLANES, count + 2 * wide + 2), np.float32)
    first, second = np.empty(count, np.float32), np.empty(count, np.float32)
    for y in range(ZONES):
        for x in range(ZONES):
            for plane in range(PLANES):
                planes[plane, (y + 1) * wide + x + 1] = zones[y, x, plane]
    found = np.empty((ZONES, ZONES, len(offsets)), np.float32)
    for k in range(0, len(offsets), 2):  # two filters share each load of the plane
        first.fill(offsets[k])
        second.fill(offsets[k + 1])
        for plane in range(PLANES):
            p, one, other = planes[plane], _taps(filters, k, plane), _taps(filters, k + 1, plane)
            for i in range(count):
                above, level = (p[i], p[i + 1], p[i + 2]), (p[i + wide], p[i + wide + 1], p[i + wide + 2])
                below = p[i + 2 * wide], p[i + 2 * wide + 1], p[i + 2 * wide + 2]
                first[i] += _dot(one[0], above) + _dot(one[1], level) + _dot(one[2], below)
                second[i] += _dot(other[0], above) + _dot(other[1], level) + _dot(other[2], below)
        for y in range(ZONES):
            for x in range(ZONES):
                found[y, x, k] = max(first[y * wide + x], np.float32(0))
                found[y, x, k + 1] = max(second[y * wide + x], np.float32(0))
    return found


@vector_kernel
def _taps(filters: Floats, k: int, plane: int) -> tuple[_Three, _Three, _Three]:
    w = filters[k, plane]
    return (w[0, 0], w[0, 1], w[0, 2]), (w[1, 0], w[1, 1], w[1, 2]), (w[2, 0], w[2, 1], w[2, 2])


@vector_kernel
def _dot(a: _Three, b: _Three) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@vector_kernel
def _combine(below: Floats, places: Floats, mixes: Floats, offsets: Floats, stride: int) -> Floats:
    """Gather each input from its 3 x 3 places, and mix them into the next level's answers."""
    side, gathered = len(below), np.empty(below.shape[2], np.float32)
    found = np.empty((side // stride, side // stride, len(offsets)), np.float32)
    for row in range(len(found)):
        for column in range(len(found)):
            top, left = row * stride - 1, column * stride - 1
            gathered.fill(0)
            for y in range(max(0, top), min(side, top + 3)):
                for x in range(max(0, left), min(side, left + 3)):
                    for i in range(len(gathered)):
                        gathered[i] += below[y, x, i] * places[y - top, x - left, i]
            for k in range(len(offsets)):
                total = offsets[k]
                for i in range(len(gathered)):
                    total += gathered[i] * mixes[k, i]
                found[row, column, k] = max(total, np.float32(0))
    return found


@vector_kernel
def _rank(parts: Floats, zones: Floats, means: Floats, weights: Floats, offsets: Floats) -> tuple[Floats, Ints, Floats]:
    evidence, whole = np.empty(len(means), np.float32), np.empty(len(offsets), np.float32)
    for part in range(len(means)):
        evidence[part] = -means[part]
    for k in range(len(whole)):
        whole[k] = offsets[k]
    for y in range(3):
        for x in range(3):
            for part in range(len(evidence)):
                evidence[part] += parts[y, x, part] * zones[y, x, part]
    for part in range(COUNTED_PARTS):
        for k in range(len(whole)):
            whole[k] += evidence[part] * weights[part, k]
    finalists, total = np.empty(SHORTLIST + 1, np.int64), np.empty(SHORTLIST + 1, np.float32)
    for place in range(SHORTLIST + 1):
        finalists[place], total[place] = NOT_A_CHARACTER, whole[NOT_A_CHARACTER]
    for k in range(NOT_A_CHARACTER):
        place = 0
        for other in range(NOT_A_CHARACTER):
            place += (whole[other] > whole[k]) | ((whole[other] == whole[k]) & (other < k))
        if place < SHORTLIST:
            finalists[place], total[place] = k, whole[k]
    for part in range(COUNTED_PARTS, len(evidence)):
        for place in range(len(total)):
            total[place] += evidence[part] * weights[part, finalists[place]]
    return whole[:NOT_A_CHARACTER], finalists[:SHORTLIST], total

"""A plain lattice (Ino et al., section 3.2): cut a line's ink into pieces, and show every run of them to an engine."""

from collections.abc import Iterator
from itertools import pairwise

import cv2
import numpy as np

from recognizer.alphabet.charset import Charset
from recognizer.alphabet.classes import SMALL_KANA, STOPS, TURNED_IN_COLUMNS, shape_of
from recognizer.engines.protocol import Engine
from recognizer.papers.cuts import choose_cuts, erosions, stroke_core
from recognizer.recognize.lattice import Step, class_costs
from recognizer.recognize.page import Progress
from recognizer.recognize.recogniser import Candidates
from recognizer.recognize.strips import FINE_HEIGHT, FINE_SIZE, Strip
from recognizer.support.arrays import Floats, Ints, Levels

# In character sizes:
_LONGEST, _UNCUT, _OFF_THE_LINE, _SPECK, _SMALL, _BEYOND = 1.6, 1.3, 0.75, 0.06, 0.72, 0.25
_SHADOWED = 0.7  # the share of a component's length that must overlap another's, for the two to be one piece
_MOST_PIECES = 6
# In nats: for each character, one a size too small or long, and a size of gap within one or of ink left out.
_CHARACTER, _MISFIT, _GAP, _LEFT_OUT = 3.5, 22.0, 3.0, 40.0
_FRAGMENT = 4.0  # nats against "some other character": a run that is no character is more often a wrong cut
_SMALL_ODDS = 300.0  # for a small kana, or a stop, where the ink is small


def plain_steps(engine: Engine, charset: Charset, strip: Strip, found: Candidates, on_progress: Progress) -> list[Step]:
    """Of the line recogniser's candidates, this takes only where the writing starts and ends."""
    levels = strip.levels(strip.flat, strip.flat[FINE_HEIGHT // 4 : -FINE_HEIGHT // 4])
    start, end = found.boxes[:, 0].min() - _BEYOND * FINE_SIZE, found.boxes[:, 2].max() + _BEYOND * FINE_SIZE
    levels[:, : max(0, round(start))] = levels[:, max(0, round(end)) :] = 0
    labels, spans = _pieces(levels)
    is_small, steps = np.array([char in SMALL_KANA + STOPS for char in engine.classes]), []
    turned = [place for place, char in enumerate(engine.classes) if char in TURNED_IN_COLUMNS and strip.line.vertical]
    for first, stop in _runs(spans):
        on_progress()
        left, right = spans[first:stop].min(), spans[first:stop].max()
        own = labels[:, left:right]
        glyph = strip.cropped(levels[:, left:right] * ((first < own) & (own <= stop)), left, 0)
        scores, extent = engine.score(glyph.levels), max(glyph.levels.shape) / FINE_SIZE
        looks = scores.probabilities.copy()
        if turned and len(glyph.levels) > 2 * glyph.levels.shape[1]:
            looks[turned] = 2 * engine.score(np.ascontiguousarray(np.rot90(glyph.levels))).probabilities[turned]
        known, may_be_small = min(float(looks.sum()), 1.0), engine.classes[looks.argmax()] in _LARGE_FORMS
        looks[is_small] *= _SMALL_ODDS if extent < _SMALL else 0.1
        chances = charset.narrow(looks * known / max(looks.sum(), 1e-30))
        misfit = max(0.0, (0.15 if may_be_small and extent < _SMALL else 0.75) - extent) + max(
            0.0, (right - left) / FINE_SIZE - 1.25
        )
        gaps = (spans[first + 1 : stop, 0] - np.maximum.accumulate(spans[first : stop - 1, 1])).clip(
            0
        ).sum() / FINE_SIZE
        costs, unknown = class_costs(chances, charset.allowed, _CHARACTER + _MISFIT * misfit + _GAP * gaps)
        skip, span = _LEFT_OUT * extent if stop == first + 1 else np.inf, (left / FINE_SIZE, right / FINE_SIZE)
        unknown += _FRAGMENT * (len(spans) > stop - first)
        steps.append(Step(first, stop, glyph, span, costs, unknown, skip, scores.engine, known, float(chances.sum())))
    return steps


_LARGE_FORMS = {shape_of(char) for char in SMALL_KANA + STOPS} | set(SMALL_KANA + STOPS)


def _runs(spans: Ints) -> Iterator[tuple[int, int]]:
    for first in range(len(spans)):
        for stop in range(first + 1, min(first + _MOST_PIECES, len(spans)) + 1):
            if stop == first + 1 or np.ptp(spans[first:stop]) < _LONGEST * FINE_SIZE:
                yield first, stop


def _pieces(levels: Levels) -> tuple[Ints, Ints]:
    """Each pixel's piece, numbered from 1 along the line, and where each starts and ends."""
    _, labels, boxes, centres = cv2.connectedComponentsWithStats(levels)
    parts = []
    for label, (x, _, width, height, _) in list(enumerate(boxes.tolist()))[1:]:
        if (
            max(width, height) > _SPECK * FINE_SIZE
            and abs(centres[label, 1] - FINE_HEIGHT / 2) < _OFF_THE_LINE * FINE_SIZE
        ):
            core: Floats = stroke_core(levels[:, x : x + width] * (labels[:, x : x + width] == label)).T
            cuts = choose_cuts(core, erosions(core), FINE_SIZE) if width > _UNCUT * FINE_SIZE else []
            parts += [(x + start, x + end, label) for start, end in pairwise([0, *cuts, width])]
    pieces, spans = np.zeros(levels.shape, np.int32), list[list[int]]()
    for start, end, label in sorted(parts):
        if spans and min(spans[-1][1], end) - start > _SHADOWED * min(spans[-1][1] - spans[-1][0], end - start):
            spans[-1][1] = max(spans[-1][1], end)
        else:
            spans.append([start, end])
        pieces[:, start:end][labels[:, start:end] == label] = len(spans)
    return pieces, np.array(spans, int).reshape(-1, 2)

"""Weigh the ways that a graded sheet may lie, by its print and writing, and by its △ and ✓."""

from dataclasses import replace
from itertools import islice

import numpy as np

from recognizer.alphabet.charset import charset_of
from recognizer.engines.protocol import Engine
from recognizer.image.components import Components, extents_of
from recognizer.layout.page import MOST_COMPONENTS
from recognizer.modes.marks.sheet import Findings
from recognizer.modes.marks.similarity import Similarity, describe
from recognizer.modes.way_up.glyphs import likely_glyphs
from recognizer.modes.way_up.poses import GLYPHS, OUT_OF_THE_RUNNING, TURNS, is_legible, weigh_poses
from recognizer.support.arrays import Floats, Mask

_BY_CHANCE = 3.0  # nats: what scraps of ink may give some pose, so that writing has to give more
_ODD_MARK = 0.1  # how often a mark is drawn askew; one alone must not turn a sheet
_LEAST_COMPONENT = 0.6  # in character sizes
_ENOUGH, _MOST_MARKS = 5, 12  # legible glyphs, and marks


def weigh_by_writing(page: Components, marked: Mask, priors: Floats, engine: Engine) -> Floats:
    """Log weights, priors included. `page` is all of the sheet's ink, and `marked` the pixels of its marks."""
    page = replace(page, writing=np.setdiff1d(page.writing, page.labels[marked != 0]))
    if not 0 < len(page.writing) <= MOST_COMPONENTS:
        return priors
    # Digits and letters are narrow, so their spacing pairs them up: single components are tried too.
    large = page.writing[extents_of(page.edges[page.writing]) > _LEAST_COMPONENT * page.text_size]
    alone = [(label,) for label in large[:: max(1, len(large) // GLYPHS)].tolist()]
    tried = map(page.glyph, dict.fromkeys([*alone[:GLYPHS], *likely_glyphs(page, GLYPHS)]))
    charset = charset_of(None, engine.classes)
    glyphs = list(islice((glyph for glyph in tried if is_legible(glyph, engine, charset)), _ENOUGH))
    if not glyphs:
        return priors
    weights = weigh_poses(glyphs, priors, engine, charset, margin=OUT_OF_THE_RUNNING)
    return np.logaddexp(weights - _BY_CHANCE, priors)


def weigh_by_marks(found: Findings, similarity: Similarity) -> Floats:
    """Nats to add to each pose, none to the one that suits the marks best. ○ and × suit them all."""
    weights = np.zeros(2 * TURNS)
    for mark in found.marks[:_MOST_MARKS]:
        points = mark.points @ [1, 1j]
        posed = [each * (-1j) ** turns for each in (points, -points.conj()) for turns in range(TURNS)]
        described = np.array([describe(np.column_stack([each.real, each.imag])) for each in posed])
        weights += np.log(similarity.of(described).max(axis=1) + _ODD_MARK)
    return weights - weights.max()

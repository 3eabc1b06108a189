"""Pick a few likely characters by the spacing of the ink alone, which is the same whichever way up it lies."""

import numpy as np

from recognizer.image.components import Components, extents_of, gaps_between
from recognizer.layout.cells import Members
from recognizer.support.arrays import Ints

_LARGEST, _SMALLEST = 1.3, 0.55  # in character sizes
_THICKEST_LINE = 2.4  # likewise: writing no thicker than this is one line, and as large as it is thick
_SEEDS = 4  # tried for each glyph that is wanted


def likely_glyphs(components: Components, most: int) -> list[Members]:
    """Up to `most` groups of components from all over the writing, those that stand most clear of the rest first."""
    size, thickness = components.text_size, min(components.box(components.writing)[2:])
    if thickness < _THICKEST_LINE * size:
        size = max(size, 0.9 * thickness)
    edges, free = components.edges[components.writing], np.ones(len(components.writing), bool)
    extents = extents_of(edges)
    seeds = np.flatnonzero((extents > 0.3 * size) & (extents < 1.5 * _LARGEST * size))
    found: list[tuple[float, Members]] = []
    for seed in seeds[:: max(1, len(seeds) // (_SEEDS * most))]:
        if free[seed]:
            rows, box = _grown(seed, edges, free, _LARGEST * size)
            free[rows] = False
            if max(box[2:] - box[:2]) > _SMALLEST * size:
                clearance = np.delete(gaps_between(box[None], edges)[0], rows).min(initial=0.2 * size)
                squareness = min(box[2:] - box[:2]) / max(box[2:] - box[:2])
                found.append((clearance / size + 0.3 * squareness, tuple(sorted(components.writing[rows].tolist()))))
    return [members for _, members in sorted(found, reverse=True)[:most]]


def _grown(seed: int, edges: Ints, free: Ints, largest: float) -> tuple[list[int], Ints]:
    """The rows of `edges` that join `seed`, each time the one that keeps their box smallest; and that box."""
    rows, box = [seed], edges[seed]
    while True:
        joined = np.hstack([np.minimum(edges[:, :2], box[:2]), np.maximum(edges[:, 2:], box[2:])])
        extents = np.where(free, extents_of(joined), np.inf)
        extents[rows] = np.inf
        if extents[nearest := int(extents.argmin())] > largest:
            return rows, box
        rows, box = [*rows, nearest], joined[nearest]

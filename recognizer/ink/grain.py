"""Grain lies all over the paper, so its marks away from the writing show what those beside it may look like."""

import numpy as np

from recognizer.ink.components import Components, extents_of, gaps_between, weighted_quantile
from recognizer.support.arrays import Mask, grown

_LEAST_MARKS = 5
_DARK = 11  # the level that a pen's strokes reach
_SMALL, _AWAY = 0.3, 0.6  # in character sizes
_MOST_STROKES, _A_CHARACTER = 60, 8
_MOST_DOTS = 18


def find_grain(components: Components) -> Mask | None:
    """Blotches, fibres and flecks, if the paper has any."""
    if len(components.edges) - max(1, len(components.writing) // 2) <= _LEAST_MARKS:
        return None
    if len(components.edges) - len(components.writing) <= 3 and len(components.writing) < 4 * _LEAST_MARKS:
        return None
    peaks, extents, mass = components.peaks, extents_of(components.edges), components.mass
    if not len(dark := np.flatnonzero(peaks >= _DARK)):
        return None
    size = weighted_quantile(components.reaches(dark), mass[dark], 0.7)
    strokes = dark[extents[dark] >= _SMALL * size]
    samples, gaps = peaks <= _DARK // 2, np.full(len(peaks), np.inf)
    if len(strokes) <= _MOST_STROKES:  # on a page, a dark mark by itself is punctuation
        gaps = gaps_between(components.edges, components.edges[strokes]).min(axis=1)
        samples |= gaps > _AWAY * size
    samples &= extents < _SMALL * size
    small = np.flatnonzero(extents < _SMALL * size)[1:]
    if len(strokes) <= _A_CHARACTER and len(small) > _MOST_DOTS:  # a crop has no paper away from the writing
        samples[small[np.argsort(peaks[small], kind="stable")[: -_MOST_DOTS // 5]]] = True
    samples[0] = False
    if np.count_nonzero(samples) < _LEAST_MARKS:
        return None
    # The few samples that a small crop has do not reach as far as the grain does.
    darkest, heaviest = np.sort(peaks[samples])[-_LEAST_MARKS + 1] + 2, 2.5 * np.quantile(mass[samples], 0.98)
    is_grain = (peaks <= darkest) & (mass <= heaviest) & (extents < 1.5 * _SMALL * size)
    is_grain[0] = is_grain[strokes] = False
    grain = components.mask(np.flatnonzero(is_grain))
    usual = np.quantile(peaks[samples], 0.75)
    if usual < _DARK // 2 + 1 and np.count_nonzero(samples) > 3 * _LEAST_MARKS:  # blotches also cling to the strokes
        far = grown(components.levels > usual + 1, 5) == 0
        grain |= far & components.mask(dark)
    return grain

"""Find dashed and dotted lines: equal marks in a straight row, evenly spaced."""

import numpy as np

from recognizer.image.components import Components, extents_of
from recognizer.support.arrays import Floats, Ints

_LEAST_DASHES, _MOST_MARKS = 4, 1000
_LONGEST, _THICKEST = 24, 7  # pixels
_PALE = 11  # a level
_STEEPEST = 0.2


def find_dashes(components: Components) -> Ints:
    """The labels of the marks that make up such lines."""
    sides = components.edges[:, 2:] - components.edges[:, :2]
    small = (extents_of(components.edges) <= _LONGEST) & (sides.min(axis=1) <= _THICKEST)
    small[0] = False
    dashes = np.zeros(len(sides), bool)
    if not 3 * _LEAST_DASHES <= np.count_nonzero(small) <= _MOST_MARKS:
        return np.flatnonzero(dashes)
    for axis in range(2):
        marks = np.flatnonzero(small & (sides[:, axis] + 1 >= sides[:, 1 - axis]))
        middles = (components.edges[marks, :2] + sides[marks] / 2).astype(np.float32)
        along, across, lengths = middles[:, axis], middles[:, 1 - axis], sides[marks, axis]
        for row in _rows(along, across, lengths):
            slope, offset = np.polyfit(along[row], across[row], 1)
            astray = np.abs(across - slope * along - offset)
            if astray[row].max() < 1:  # the line goes on beyond whatever broke this row
                reach = 1.5 * np.ptp(along[row])
                on_it = (astray < 1.5) & (np.abs(along - along[row].mean()) < reach)
                dashes[marks[on_it & (lengths <= lengths[row].max() + 1)]] = True
    if np.count_nonzero(dashes) < 3 * _LEAST_DASHES:
        return np.empty(0, int)
    peaks, extents = components.peaks, extents_of(components.edges)
    if (usual := np.quantile(peaks[dashes], 0.9)) < _PALE:  # then any others are known by their look
        dashes[1:] |= ((peaks <= usual + 3) & (extents <= extents[dashes].max() + 4))[1:]
    return np.flatnonzero(dashes)


def _rows(along: Floats, across: Floats, lengths: Ints) -> list[list[int]]:
    if len(along) < _LEAST_DASHES:
        return []
    steps = along - along[:, None]
    follows = (steps > 0) & (steps < 2.5 * lengths + 8) & (np.abs(across - across[:, None]) < _STEEPEST * steps + 0.6)
    follows &= np.abs(lengths - lengths[:, None]) <= 1 + lengths // 6
    steps[~follows] = np.inf
    nexts, pitches = steps.argmin(axis=1).tolist(), steps.min(axis=1).tolist()
    rows, used = [], set()
    for first in np.argsort(along).tolist():
        row = [first]
        while first not in used and abs(pitches[row[-1]] - pitches[first]) <= 1 + 0.08 * pitches[first] < np.inf:
            row.append(nexts[row[-1]])
        if len(row) >= _LEAST_DASHES:
            rows.append(row)
            used.update(row)
    return rows

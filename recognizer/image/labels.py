"""Connected patches, by runs: ink is sparse, and OpenCV's way costs more to start than a character does to label."""

import numpy as np

from recognizer.support.arrays import Ints, Levels
from recognizer.support.kernels import kernel

_STRIDE = 16  # pixels that are passed over at once


def label(plane: Levels) -> tuple[Ints, Ints]:
    """Number the 8-connected patches that are not 0, from 1. Also gives their runs: row, start, stop and number."""
    if plane.ndim != 2 or plane.dtype != np.uint8:
        raise ValueError(f"expected a plane of bytes, not {plane.dtype} of shape {plane.shape}")
    labels = np.zeros(plane.shape, np.int32)
    return labels, _label(np.ascontiguousarray(plane), labels)


@kernel
def _is_blank(row: Levels) -> bool:
    inked = np.uint8(0)
    for x in range(_STRIDE):
        inked |= row[x]
    return not inked


@kernel
def _runs(plane: Levels) -> Ints:
    """Counting each row's runs vectorises, and most rows then need no second look."""
    height, width = plane.shape
    starts, count = np.empty(height, np.int64), 0
    for y in range(height):
        found = np.int32(width > 0 and plane[y, 0] != 0)
        for x in range(width - 1):
            found = np.int32(found + np.int32((plane[y, x + 1] != 0) & (plane[y, x] == 0)))
        starts[y], count = found, count + int(found)
    runs, count = np.empty((count, 4), np.int32), 0
    for y in range(height):
        x = 0
        for _ in range(starts[y]):
            while x + _STRIDE < width and _is_blank(plane[y, x:]):
                x += _STRIDE
            while not plane[y, np.uint32(x)]:
                x += 1
            runs[count, 0], runs[count, 1] = y, x
            while x < width and plane[y, np.uint32(x)]:
                x += 1
            runs[count, 2], runs[count, 3], count = x, count, count + 1
    return runs


@kernel
def _numbered(runs: Ints) -> Ints:
    """The last column holds an earlier run of the same patch, until it is given the patch's number."""
    above = 0
    for run in range(len(runs)):
        y, start, stop = runs[run, 0], runs[run, 1], runs[run, 2]
        while runs[above, 0] < y - 1 or (runs[above, 0] == y - 1 and runs[above, 2] < start):
            above += 1
        other = above
        while runs[other, 0] == y - 1 and runs[other, 1] <= stop:
            mine, theirs = _first_run(runs, run), _first_run(runs, other)
            runs[max(mine, theirs), 3] = min(mine, theirs)
            other += 1
    count = 0
    for run in range(len(runs)):
        count += runs[run, 3] == run
        runs[run, 3] = count if runs[run, 3] == run else runs[runs[run, 3], 3]
    return runs


@kernel
def _first_run(runs: Ints, run: int) -> int:
    while runs[run, 3] != run:
        runs[run, 3] = runs[runs[run, 3], 3]
        run = runs[run, 3]
    return run


@kernel
def _label(plane: Levels, labels: Ints) -> Ints:
    runs = _numbered(_runs(plane))
    for run in range(len(runs)):
        for x in range(runs[run, 1], runs[run, 2]):
            labels[runs[run, 0], np.uint32(x)] = runs[run, 3]
    return runs

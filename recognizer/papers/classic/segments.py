"""Trace a skeleton into segments, and count what is left after tidying (Dobashi et al., 3.1.2 to 3.1.4)."""

from dataclasses import dataclass

import numpy as np

from recognizer.engines.skeleton import END, LINE, NODE, STEP_X, STEP_Y
from recognizer.support.arrays import Ints, Mask
from recognizer.support.kernels import kernel

_SHORTEST = 3  # a segment this long or less at a node is a spur or a split crossing
_ARM = 4  # pixels to either side over which a bend is measured
_LARGEST_RING = 12  # pixels across; a larger closed curve is a stroke, as in ロ


@dataclass(frozen=True)
class Structure:
    """`kinds` is the skeleton without its spurs, and with one NODE pixel for each crossing."""

    kinds: Mask
    segments: int
    rings: int


def trace_structure(kinds: Mask) -> Structure:
    """Tidy and count a marked skeleton that has a blank border."""
    if kinds.ndim != 2 or kinds[[0, -1]].any() or kinds[:, [0, -1]].any():
        raise ValueError("a skeleton is a plane with a blank border")
    return Structure(*_trace(np.ascontiguousarray(kinds, np.uint8)))


@kernel
def _linked(kinds: Mask, y: int, x: int, k: int) -> bool:
    """Whether neighbour k is the next pixel of a line: a diagonal step counts only if no two straight ones do."""
    if not kinds[y + STEP_Y[k], x + STEP_X[k]]:
        return False
    return k % 2 == 0 or not (kinds[y + STEP_Y[k], x] or kinds[y, x + STEP_X[k]])


@kernel
def _follow(kinds: Mask, seen: Mask, path: Ints, y: int, x: int, k: int) -> int:
    """Fill `path` from (y, x), leaving by neighbour k, up to the next end point or node. Returns its length."""
    path[0, 0], path[0, 1] = y, x
    count = 1
    while True:
        y, x = y + STEP_Y[k], x + STEP_X[k]
        path[count, 0], path[count, 1] = y, x
        count += 1
        if kinds[y, x] != LINE or seen[y, x]:
            return count
        seen[y, x] = 1
        back = (k + 4) % 8
        for k in range(8):
            if k != back and _linked(kinds, y, x, k):
                break


@kernel
def _is_sharp(before: Ints, after: Ints) -> bool:
    return before[0] * after[0] + before[1] * after[1] >= 0


@kernel
def _bends(path: Ints) -> int:
    """How often the line turns through a right angle or more. Neighbouring pixels of one corner count once."""
    bends, last = 0, -_ARM
    for i in range(_ARM, len(path) - _ARM):
        sharp = _is_sharp(path[i - _ARM] - path[i], path[i + _ARM] - path[i])
        # Thinning bevels a true right angle by one diagonal step. Measure that one from both ends of the step.
        if not sharp and i + _ARM + 1 < len(path) and (path[i + 1] != path[i]).all():
            sharp = _is_sharp(path[i - _ARM] - path[i], path[i + _ARM + 1] - path[i + 1])
        if sharp:
            bends += i - last >= _ARM
            last = i
    return bends


@kernel
def _merge_nodes(tidy: Mask, owner: Ints, path: Ints) -> None:
    """Make one node of the two at the ends of `path`."""
    kept, dropped = owner[path[0, 0], path[0, 1]], owner[path[-1, 0], path[-1, 1]]
    if kept == dropped:
        return
    for y in range(owner.shape[0]):
        for x in range(owner.shape[1]):
            if owner[y, x] == dropped:
                owner[y, x], tidy[y, x] = kept, LINE


@kernel
def _count_segment(kinds: Mask, tidy: Mask, owner: Ints, path: Ints) -> int:
    """How many segments a traced path counts for. A spur or a split crossing is removed and counts for none."""
    first, last = kinds[path[0, 0], path[0, 1]], kinds[path[-1, 0], path[-1, 1]]
    if len(path) - 2 > _SHORTEST or first != NODE:
        return 1 + _bends(path)
    if last == NODE:
        _merge_nodes(tidy, owner, path)
    else:
        for y, x in path[1:]:
            tidy[y, x] = 0
    return 0


@kernel
def _trace(kinds: Mask) -> tuple[Mask, int, int]:
    tidy, seen = kinds.copy(), np.zeros_like(kinds)
    owner = np.arange(kinds.size).reshape(kinds.shape)
    path = np.empty((kinds.size + 1, 2), np.int64)
    segments = rings = 0
    for start in (NODE, END, LINE):  # lines still unseen after the first two are closed curves
        ys, xs = np.nonzero(kinds == start)
        for i in range(len(ys)):
            y, x = ys[i], xs[i]
            if seen[y, x]:
                continue
            seen[y, x] = 1
            for k in range(8):
                if not _linked(kinds, y, x, k) or seen[y + STEP_Y[k], x + STEP_X[k]]:
                    continue
                traced = path[: _follow(kinds, seen, path, y, x, k)]
                if start != LINE:
                    segments += _count_segment(kinds, tidy, owner, traced)
                elif max(np.ptp(traced[:, 0]), np.ptp(traced[:, 1])) < _LARGEST_RING:
                    rings += 1
                else:
                    segments += 1 + _bends(traced)
    return tidy, segments, rings

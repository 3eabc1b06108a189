"""The binary dictionary tree (section 4.3)."""

import numpy as np

from recognizer.support.arrays import Floats, Ints

TREE_FEATURES = 64
THRESHOLD = 0.21  # the thesis's T_h: both branches are searched if their similarities lie within this
_LEAF, _ROUNDS = 10, 5


def unit(rows: Floats) -> Floats:
    """Vectors whose products are simple similarities."""
    return rows / np.linalg.norm(rows, axis=-1, keepdims=True).clip(1e-9)


def grow_tree(patterns: Floats) -> tuple[Ints, Ints]:
    """An order for the patterns, and the start, middle and stop in it of each fork, the root first."""
    order, forks, waiting = np.arange(len(patterns)), [], [(0, len(patterns))]
    while waiting:
        start, stop = waiting.pop()
        if stop - start <= _LEAF or (left := _goes_left(unit(patterns[order[start:stop]]))).all() or not left.any():
            continue
        order[start:stop] = order[start:stop][np.argsort(~left, kind="stable")]
        middle = start + int(left.sum())
        forks.append((start, middle, stop))
        waiting += [(start, middle), (middle, stop)]
    return order, np.array(forks, np.int32).reshape(-1, 3)


def _goes_left(patterns: Floats) -> Ints:
    """Start from the pattern furthest from the mean and the one furthest from that, and settle as two means do."""
    first = patterns[(patterns @ patterns.mean(axis=0)).argmin()]
    left = patterns @ (first - patterns[(patterns @ first).argmin()]) >= 0
    for _ in range(_ROUNDS - 1):
        if left.any() and not left.all():
            left = patterns @ (unit(patterns[left].mean(axis=0)) - unit(patterns[~left].mean(axis=0))) >= 0
    return left


class Tree:
    """Forks over patterns that are already in the tree's order."""

    def __init__(self, patterns: Floats, forks: Ints) -> None:
        sums = np.vstack([np.zeros(patterns.shape[1]), unit(patterns).cumsum(axis=0)])
        starts, middles, stops = forks.T
        if not ((starts < middles) & (middles < stops)).all():  # a search would never end
            raise ValueError("a fork of its tree has an empty branch")
        self._leanings = (unit(sums[middles] - sums[starts]) - unit(sums[stops] - sums[middles])).astype(np.float32)
        self._forks = {(start, stop): (number, middle) for number, (start, middle, stop) in enumerate(forks.tolist())}
        self._count = len(patterns)

    def search(self, pattern: Floats, threshold: float = THRESHOLD) -> tuple[Ints, int]:
        """The patterns in every leaf reached, and how many comparisons the forks took, at two each."""
        pattern, waiting, leaves, comparisons = unit(pattern), [(0, self._count)], [], 0
        while waiting:
            start, stop = span = waiting.pop()
            if span not in self._forks:
                leaves.append(np.arange(start, stop))
                continue
            number, middle = self._forks[span]
            leaning, comparisons = self._leanings[number] @ pattern, comparisons + 2
            waiting += [(start, middle)] * bool(leaning >= -threshold) + [(middle, stop)] * bool(leaning <= threshold)
        return np.concatenate(leaves), comparisons

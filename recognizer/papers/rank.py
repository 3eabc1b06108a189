"""The rank scoring of Ino et al., section 3.4: the baseline that the beam search is measured against."""

from collections import defaultdict

import numpy as np

from recognizer.recognize.lattice import Step
from recognizer.support.arrays import Ints

_RANKS = 3
_FINALISTS = 500


class RankScorer:
    """Gives an address 3, 2 or 1 points for each character that is a step's first, second or third candidate."""

    def __init__(self, addresses: list[str], classes: str) -> None:
        places = {char: place for place, char in enumerate(classes)}
        self._blank = len(classes)
        self._spelt = np.full((len(addresses), max(map(len, addresses))), self._blank, np.int16)
        for row, address in zip(self._spelt, addresses, strict=True):
            row[: len(address)] = [places.get(char, self._blank) for char in address]

    def best(self, steps: list[Step]) -> int:
        """The index of the address with most points on any path (equations 5 to 7). A tie goes to the shortest."""
        points = np.zeros((len(steps), self._blank + 1), np.int8)
        for row, step in zip(points, steps, strict=True):
            row[np.argsort(step.costs)[:_RANKS]] = range(_RANKS, 0, -1)
        # Only an address with many of its characters somewhere in the lattice can win.
        finalists = np.argsort(-points.max(axis=0)[self._spelt].sum(axis=1), kind="stable")[:_FINALISTS]
        spelt = self._spelt[finalists]

        # By boundary and characters read so far: for each address, the most points within each of its prefixes.
        tables: dict[int, dict[int, Ints]] = defaultdict(dict)
        tables[0][0] = np.zeros((len(spelt), spelt.shape[1] + 1), np.int16)
        for row, step in zip(points, steps, strict=True):
            for read, before in tables[step.first].items():
                after = before.copy()  # the i-th character may match only the j-th with i <= j
                after[:, read + 1 :] = np.maximum(before[:, read + 1 :], before[:, read:-1] + row[spelt[:, read:]])
                after = np.maximum.accumulate(after, axis=1)
                tables[step.stop][read + 1] = np.maximum(after, tables[step.stop].get(read + 1, 0))
        totals = np.max([table[:, -1] for table in tables[max(tables)].values()], axis=0)
        return int(finalists[np.lexsort(((spelt != self._blank).sum(axis=1), -totals))[0]])

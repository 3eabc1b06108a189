"""Read only those steps of a lattice that can matter, since reading is most of the time."""

from collections.abc import Callable

import numpy as np

from recognizer.support.arrays import Floats, Mask
from recognizer.support.kernels import kernel

Run = tuple[int, int]  # a step's first piece, and the one after its last
_TOGETHER = 0.5  # nats: steps this near the most promising one are read in the same round


def read_within(margin: float, costs: Floats, done: Mask, read: Callable[[list[Run]], list[float]]) -> None:
    """Read every step on a path that may come within `margin` of the best.

    `costs` is by first piece and number of pieces, and is hopeful for the steps not `done`. `read` is given some
    steps, and returns their true costs. Both arrays are kept up to date.
    """
    while due := _due(costs, done, margin):
        for (first, stop), cost in zip(due, read(due), strict=True):
            costs[first, stop - first], done[first, stop - first] = cost, True


@kernel
def _due(costs: Floats, done: Mask, margin: float) -> list[Run]:
    """The unread steps through which a path costs least, if that is within `margin` of the cheapest."""
    count, widest = costs.shape
    before, after, nearest = np.full(count + widest, np.inf), np.full(count + widest, np.inf), np.inf
    before[0] = after[count] = 0
    for first in range(count):
        for pieces in range(1, widest):
            before[first + pieces] = min(before[first + pieces], before[first] + costs[first, pieces])
    unread = []
    for first in range(count - 1, -1, -1):
        for pieces in range(widest - 1, 0, -1):
            after[first] = min(after[first], costs[first, pieces] + after[first + pieces])
            through = before[first] + costs[first, pieces] + after[first + pieces] - before[count]
            if through <= margin and not done[first, pieces]:
                unread.append((first, first + pieces, through))
                nearest = min(nearest, through)
    return [(first, stop) for first, stop, through in unread if through <= nearest + _TOGETHER]

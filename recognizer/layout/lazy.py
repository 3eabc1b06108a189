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
    while (nearest := (through := np.where(done, np.inf, _cheapest_through(costs))).min()) <= margin:
        due = through <= min(margin, nearest + _TOGETHER)
        costs[due], done[due] = read([(first, first + pieces) for first, pieces in np.argwhere(due).tolist()]), True


@kernel
def _cheapest_through(costs: Floats) -> Floats:
    """For each step, how much more than the cheapest path the cheapest one through it costs."""
    count, widest = costs.shape
    before, after = np.full(count + widest, np.inf), np.full(count + widest, np.inf)
    before[0] = after[count] = 0
    for first in range(count):
        for pieces in range(1, widest):
            before[first + pieces] = min(before[first + pieces], before[first] + costs[first, pieces])
    through = np.full(costs.shape, np.inf)
    for first in range(count - 1, -1, -1):
        for pieces in range(1, widest):
            after[first] = min(after[first], costs[first, pieces] + after[first + pieces])
            through[first, pieces] = before[first] + costs[first, pieces] + after[first + pieces] - before[count]
    return through

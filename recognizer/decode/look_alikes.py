"""A list or a pattern, not the writer, settles 一 against - and O against 0."""

import numpy as np

from recognizer.alphabet.classes import look_alikes
from recognizer.support.arrays import Floats

_KEPT = 0.15  # of what a class costs beyond the cheapest that looks like it
_DEAR = 1e6


class Forgiving:
    """Called with costs by class, it brings those of look-alikes together."""

    def __init__(self, classes: str) -> None:
        groups = look_alikes(classes)
        self._alike = np.array([place for group in groups for place in group])
        self._sizes = np.array([len(group) for group in groups])

    def __call__(self, costs: Floats) -> Floats:
        own = costs[self._alike].clip(None, _DEAR)
        best = np.repeat(np.minimum.reduceat(own, self._sizes.cumsum() - self._sizes), self._sizes)
        forgiven = costs.copy()
        forgiven[self._alike] = np.where(own < _DEAR, best + _KEPT * (own - best), np.inf)
        return forgiven

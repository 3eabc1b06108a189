"""A step's costs as a function of the weights, so that those can be fitted. `Lattice.step` works out the same."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from recognizer.layout.geometry import MISFITS
from recognizer.layout.lattice import LEAST_UNKNOWN, Lattice, Look
from recognizer.layout.weights import SPECKS, UNKNOWN, Weights
from recognizer.support.arrays import Floats, Ints


class Evidence(NamedTuple):
    """For each of some readings of a run: its kind, the costs that spacing and the engine give it, and its misfits."""

    kinds: Ints
    spacing: Floats
    surprises: Floats
    rooms: Floats
    misfits: Floats

    def costs(self, weights: Weights) -> Floats:
        """Both may hold tensors."""
        unread, say = weights.terms(self.kinds, self.spacing, self.rooms)
        return unread + say * self.surprises + (weights.misfits[:, self.kinds] * self.misfits).sum(0)

    def only(self, chosen: Ints) -> "Evidence":
        return Evidence(*(table[..., chosen] for table in self))


def evidence_of(lattice: Lattice, first: int, stop: int, seen: Look) -> Evidence:
    """By class, and then for "unknown" and "specks"."""
    run, kinds = lattice.numbers[first, stop - first], np.append(lattice.geometry.kinds, [UNKNOWN, SPECKS])
    chances = np.append(seen.probabilities, [max(1 - seen.allowed, LEAST_UNKNOWN), 1])
    misfits = np.zeros((MISFITS, len(kinds)))
    misfits[:, :-2] = np.log1p((seen.measures - lattice.geometry.usual) ** 2).T
    misfits[:, -1] = seen.speck_misfit
    rooms = np.full(len(kinds), lattice.runs.rooms[run])
    surprises = -np.log(chances + 1e-30)
    surprises[-1] = lattice.surprise_as_specks(first, stop)
    return Evidence(kinds, lattice.spacing[run, kinds], surprises, rooms, misfits)


def joined(parts: Iterable[Evidence]) -> Evidence:
    return Evidence(*(np.concatenate(tables, axis=-1) for tables in zip(*parts, strict=True)))

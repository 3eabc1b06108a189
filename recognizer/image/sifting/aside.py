"""The ink that has been set aside, and how sure it is that none of it was to be read."""

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from recognizer.support.arrays import Mask

STRUCK_OUT = "struck out"


class Kind(IntEnum):
    GRAIN = 1
    RULED = 2  # frames, rulings and underlines
    SEAL = 3
    STRUCK = 4


@dataclass(frozen=True)
class Doubt:
    """The probability that what is left is all of the writing, and the reason to give if that refuses a reading."""

    certainty: float = 1.0
    reason: str | None = None

    def __mul__(self, other: "Doubt") -> "Doubt":
        return Doubt(self.certainty * other.certainty, (other if other.certainty < self.certainty else self).reason)


@dataclass(frozen=True)
class Aside:
    """`kinds` has a Kind or 0 for each pixel of the sheet, and is None while nothing has been set aside."""

    kinds: Mask | None = None
    doubt: Doubt = Doubt()
    struck_size: float = 0.0  # of the largest characters that are struck out, in pixels
    boxed: bool = False  # whether there were printed boxes, more than one

    def has(self, kind: Kind) -> bool:
        return self.kinds is not None and bool((self.kinds == kind.value).any())  # an enum would widen the plane

    def adding(self, kind: Kind, ink: Mask) -> "Aside":
        kinds = np.zeros(ink.shape, np.uint8) if self.kinds is None else self.kinds.copy()
        kinds[ink != 0] = kind.value
        return replace(self, kinds=kinds)

    def doubting(self, doubt: Doubt) -> "Aside":
        return replace(self, doubt=self.doubt * doubt)

    def turned(self, turns: int) -> "Aside":
        return self if self.kinds is None else replace(self, kinds=np.rot90(self.kinds, turns))

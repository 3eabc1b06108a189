"""Whether two sightings show the same writing."""

from typing import NamedTuple

import numpy as np

from device.triggers.following.sighting import Sighting
from recognizer.toolkit.arrays import Floats

ALIKE = 0.6  # a correlation


class Comparison(NamedTuple):
    """`shift` takes the earlier ink map's pixels to the later's. `step` is the move, as shares of the frame."""

    likeness: float
    shift: Floats
    step: Floats

    @property
    def alike(self) -> bool:
        return self.likeness >= ALIKE


def compare(before: Sighting, now: Sighting) -> Comparison:
    """Either may be a part of the other, since a card comes into the frame and out from under a hand."""
    old, new = before.ink_map, now.ink_map
    if not (old.is_written and new.is_written):
        return Comparison(0.0, np.zeros(2), (now.middle - before.middle) / now.span)
    likeness, shift = old.find_on(new)
    if likeness < ALIKE and (back := new.find_on(old)).likeness > likeness:
        return Comparison(back.likeness, -back.shift, (new.centre - new.centre_after(back.shift, old)) / now.span)
    return Comparison(likeness, shift, (old.centre_after(shift, new) - old.centre) / now.span)


def ink_gained_and_lost(before: Sighting, now: Sighting, shift: Floats) -> tuple[int, int]:
    """In pixels of the overview."""
    old, new = before.ink_map, now.ink_map
    if not (old.is_written and new.is_written):
        return new.amount * new.is_written, old.amount * old.is_written
    return new.lacking_on(old, -shift), old.lacking_on(new, shift)

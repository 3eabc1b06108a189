"""Every weight of the lattice. All are fitted on synthetic lines, by `training/fit_lattice.py`. Costs are in nats."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from recognizer.alphabet.classes import CLASSES
from recognizer.dictionaries.container import Format, Payload
from recognizer.dictionaries.tables import pack_arrays, unpack_arrays
from recognizer.layout.geometry import KINDS
from recognizer.support.arrays import Floats, Ints

LATTICE_FORMAT = Format("text-lattice.ymd", kind=11, version=1)
SPECKS, UNKNOWN = KINDS, KINDS + 1  # after the kinds of class
MISCUT = UNKNOWN  # the spacing model has this in its place

_LEAST_ROOM, _MOST_ROOM = 0.4, 1.6  # character sizes
_BOLDEST = 1.25  # beside the engine's own calibration, which rests on more real writing


class Weights(NamedTuple):
    """What evidence is worth. All but `prior` are by kind."""

    kind: Floats
    spacing: Floats
    look: Floats
    look_by_room: Floats  # or one long step of nonsense would beat the characters in it
    misfits: Floats
    prior: Floats

    def terms(self, kinds: Ints | slice, spacing: Floats, rooms: Floats) -> tuple[Floats, Floats]:
        """What runs cost before they are read, and the engine's say on them. Fitting calls this too, with tensors."""
        say = self.look[kinds] + self.look_by_room[kinds] * rooms.clip(_LEAST_ROOM, _MOST_ROOM)
        return self.kind[kinds] + self.spacing[kinds] * spacing, say.clip(None, _BOLDEST)


@dataclass(frozen=True)
class LatticeModel:
    """A small network that judges runs by their spacing, as matrices whose last row is the offset; and the weights."""

    layers: tuple[Floats, ...]
    kana: Weights
    text: Weights

    def spacing_costs(self, features: Floats) -> Floats:
        """For each run, the cost of its being a character of each kind, specks, or a character at all."""
        for layer in self.layers[:-1]:
            features = np.maximum(features @ layer[:-1] + layer[-1], 0)
        odds = features @ self.layers[-1][:-1] + self.layers[-1][-1]
        total, whole = (np.logaddexp.reduce(some, axis=1) for some in (odds, odds[:, :KINDS]))
        odds[:, UNKNOWN] = whole
        return total[:, None] - odds

    def weights_for(self, classes: str) -> Weights:
        """Kana mode's engine and prior are its own, and so are their weights."""
        return self.text if classes.startswith(CLASSES) else self.kana

    def pack(self) -> bytes:
        tables = {f"layer {number}": layer for number, layer in enumerate(self.layers)}
        for mode, weights in (("kana", self.kana), ("text", self.text)):
            tables |= {f"{mode} {name}": table for name, table in weights._asdict().items()}
        return pack_arrays({name: table.astype(np.float32) for name, table in tables.items()})


def unpack_model(payload: Payload) -> LatticeModel:
    tables = unpack_arrays(payload)
    layers = tuple(table for name, table in tables.items() if name.startswith("layer"))
    kana, text = (Weights(*(tables[f"{mode} {name}"] for name in Weights._fields)) for mode in ("kana", "text"))
    return LatticeModel(layers, kana, text)


@cache
def shipped_model() -> LatticeModel:
    return LATTICE_FORMAT.build(unpack_model)

"""Everything that `structural` has learned, in at most 4,096 bytes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from recognizer.alphabet.kana import KANA, MARKS, fold_twins, split_mark
from recognizer.dictionaries.container import Format
from recognizer.papers.structural.features import DIRECTIONS, PLANES
from recognizer.support.arrays import Floats, Ints

TURNS = 4  # strokes are learned once and sought in four rotations
STROKES, PARTS = 8, 40
COUNTED_PARTS = 12  # the first stage counts these wherever they are; the second weighs the rest by zone


@dataclass(frozen=True)
class Level:
    """A bank of detectors. Each looks at 3 x 3 places of the level below, every `stride` places."""

    name: str
    inputs: int
    outputs: int
    stride: int


# On grids of 12, 6, 6 and 3 places a side.
LEVELS = (
    Level("stroke", PLANES, STROKES, 1),
    Level("joint", TURNS * STROKES, 32, 2),
    Level("figure", 32, 38, 1),
    Level("part", 38, PARTS, 2),
)

# A kana's score is its base's plus its voicing mark's, so 94 rows serve 142 kana and "not a character".
_ROW_NAMES = [*dict.fromkeys(split_mark(char)[0] for char in fold_twins(KANA)), *MARKS[1:], "not a character"]
ROWS_OF_CLASS = np.array(
    [[name in split_mark(char) for name in _ROW_NAMES] for char in fold_twins(KANA)] + [np.eye(len(_ROW_NAMES))[-1]],
    np.float32,
)
NOT_A_CHARACTER = len(KANA)


@dataclass(frozen=True)
class Table:
    """An array stored as a float16 step and `bits` a value. Its levels lie half a step off zero, evenly."""

    shape: tuple[int, ...]
    bits: int

    @property
    def size(self) -> int:
        return 2 + math.ceil(math.prod(self.shape) * self.bits / 8)

    def pack(self, values: Floats) -> bytes:
        half = 2 ** (self.bits - 1)
        step = np.array(max(np.abs(values).max() / (half - 0.5), 1e-6), "<f2")
        codes = (np.floor(values.reshape(-1, 1) / float(step)) + half).clip(0, 2 * half - 1).astype(np.uint8)
        return step.tobytes() + np.packbits(np.unpackbits(codes, axis=1)[:, -self.bits :]).tobytes()

    def unpack(self, data: bytes) -> Floats:
        bits = np.unpackbits(np.frombuffer(data, np.uint8, offset=2), count=math.prod(self.shape) * self.bits)
        codes = bits.reshape(*self.shape, self.bits) @ 2 ** np.arange(self.bits)[::-1]
        return ((codes - 2 ** (self.bits - 1) + 0.5) * float(np.frombuffer(data, "<f2", 1)[0])).astype(np.float32)


def _level_tables(level: Level) -> dict[str, Table]:
    """Above the strokes, a filter is one 3 x 3 pattern for each input, times one weight for each input and output."""
    if level is LEVELS[0]:
        filters = {"filters": Table((level.outputs, 3, 3, level.inputs), 3)}
    else:
        filters = {"places": Table((level.inputs, 3, 3), 4), "mixes": Table((level.outputs, level.inputs), 3)}
    tables = filters | {"gains": Table((level.outputs,), 7), "offsets": Table((level.outputs,), 7)}
    return {f"{level.name}_{kind}": table for kind, table in tables.items()}


TABLES = {name: table for level in LEVELS for name, table in _level_tables(level).items()} | {
    "part_zones": Table((PARTS - COUNTED_PARTS, 3, 3), 4),
    "part_means": Table((PARTS,), 5),
    "rows": Table((len(_ROW_NAMES), PARTS), 3),
    "row_offsets": Table((len(_ROW_NAMES),), 5),
}
STRUCTURAL_FORMAT = Format("kana-structural.ymd", kind=1, version=1, size=sum(table.size for table in TABLES.values()))


def pack_tables(tables: Mapping[str, Floats]) -> bytes:
    """The payload of a dictionary."""
    return b"".join(table.pack(tables[name]) for name, table in TABLES.items())


def unpack_tables(payload: bytes) -> dict[str, Floats]:
    """The arrays in a payload, by their names in TABLES."""
    tables = {}
    for name, table in TABLES.items():
        tables[name], payload = table.unpack(payload[: table.size]), payload[table.size :]
    return tables


def turning_index() -> Ints:
    """Indices into the flattened stroke filters that give every filter in each of its rotations."""
    shape = TABLES["stroke_filters"].shape
    planes = np.arange(PLANES)
    planes[:DIRECTIONS] = np.roll(planes[:DIRECTIONS], -2)  # a quarter turn moves each edge two directions on
    turns = [np.arange(math.prod(shape)).reshape(shape)]
    for _ in range(TURNS - 1):
        turns.append(np.rot90(turns[-1], 1, (1, 2))[..., planes])
    return np.concatenate(turns)

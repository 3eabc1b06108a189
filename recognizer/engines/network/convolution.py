"""One layer of the network in whole numbers: 8-bit weights times 16-bit inputs, summed in vector registers.

numba keeps no array in registers, so the innermost loop is given to LLVM as portable vector code. x86 multiplies and
adds two neighbouring inputs in one instruction (pmaddwd), and Arm one (smlal), so weights are packed to suit.
"""

import platform
from dataclasses import dataclass
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from recognizer.support.arrays import Floats, Ints
from recognizer.support.kernels import vector_kernel

_PAIR = 2 if platform.machine().lower() in ("x86_64", "amd64") else 1
_OUTPUTS, _PLACES = 16, 4  # of one tile: their sums fill half of the vector registers
_FULL_SCALE, _MOST_TAPS = 4095, 4096  # so that no sum overflows 32 bits
_SHORT, _SUM = ir.IntType(16), ir.IntType(32)


@dataclass(frozen=True)
class Convolution:
    """`weights` is by tile of outputs, then by tap and input, and in each pair of those by output."""

    weights: Ints
    steps: Floats
    offsets: Floats
    window: int
    stride: int
    inputs: int

    @classmethod
    def packed(cls, weights: Ints, steps: Floats, offsets: Floats, stride: int) -> "Convolution":
        """From weights by row, column, input and output. Each output's unit is its step."""
        window, _, inputs, outputs = weights.shape
        if not outputs == len(steps) == len(offsets) or inputs % _PAIR or window**2 * inputs > _MOST_TAPS:
            raise ValueError("its layers do not fit together")
        whole = np.pad(weights.reshape(-1, outputs), ((0, 0), (0, -outputs % _OUTPUTS)))
        tiles = whole.reshape(-1, _PAIR, whole.shape[1] // _OUTPUTS, _OUTPUTS).transpose(2, 0, 3, 1)
        return cls(tiles.reshape(len(tiles), -1), steps.astype("f4"), offsets.astype("f4"), window, stride, inputs)

    def __call__(self, below: Floats, floor: float) -> Floats:
        """The outputs for a square of inputs, none less than `floor`. A window is padded by one place before it."""
        side = len(below) // self.stride
        if below.shape != (side * self.stride,) * 2 + (self.inputs,) or (side > 1 and side % _PLACES):
            raise ValueError(f"a layer of {self.inputs} inputs cannot take {below.shape}")
        return _convolve(
            below.reshape(len(below), -1), self.weights, self.steps, self.offsets, self.window, self.stride, floor
        )


def _products(builder: Any, weights: Any, inputs: Any) -> Any:
    """For each output of a tile, its widened `weights` times the one or two `inputs`, added up."""

    def lanes(vector: Any, chosen: list[int]) -> Any:
        return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_SUM, len(chosen)), chosen))

    products = builder.mul(weights, builder.sext(lanes(inputs, [*range(_PAIR)] * _OUTPUTS), weights.type))
    if _PAIR == 1:
        return products
    return builder.add(*(lanes(products, [*range(first, 2 * _OUTPUTS, 2)]) for first in range(2)))


def _tile_of(places: int) -> Any:
    """A function for kernels: into `sums`, a tile's outputs at so many places that lie `apart` in `below`.

    Each place has `rows` runs of `length` inputs, `pitch` apart. The first place's begin at `start`.
    """

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        arrays = zip(signature.args[:3], arguments, strict=False)
        sums, weights, below = (context.make_array(kind)(context, builder, array).data for kind, array in arrays)
        start, apart, rows, pitch, length = arguments[3:]
        whole, zeros = start.type, ir.Constant(ir.VectorType(_SUM, _OUTPUTS), None)

        def vector_at(array: Any, index: Any, count: int) -> Any:
            return builder.bitcast(builder.gep(array, [index]), ir.VectorType(array.type.pointee, count).as_pointer())

        totals = [cgutils.alloca_once_value(builder, zeros) for _ in range(places)]
        with (
            cgutils.for_range(builder, rows) as row,
            cgutils.for_range_slice(builder, whole(0), length, whole(_PAIR)) as (along, _),
        ):
            tap = builder.mul(builder.add(builder.mul(row.index, length), along), whole(_OUTPUTS))
            taken = builder.load(vector_at(weights, tap, _PAIR * _OUTPUTS), align=1)
            widened = builder.sext(taken, ir.VectorType(_SUM, _PAIR * _OUTPUTS))
            first = builder.add(builder.add(start, builder.mul(row.index, pitch)), along)
            for place, total in enumerate(totals):
                inputs = vector_at(below, builder.add(first, builder.mul(apart, whole(place))), _PAIR)
                added = _products(builder, widened, builder.load(inputs, align=2))
                builder.store(builder.add(builder.load(total), added), total)
        for place, total in enumerate(totals):
            builder.store(builder.load(total), vector_at(sums, whole(place * _OUTPUTS), _OUTPUTS), align=4)

    def tile(
        _: Any, sums: Any, weights: Any, below: Any, start: Any, apart: Any, rows: Any, pitch: Any, length: Any
    ) -> Any:
        return types.void(sums, weights, below, *[types.intp] * 5), build

    return intrinsic(tile)


_tile, _lone_tile = _tile_of(_PLACES), _tile_of(1)


@vector_kernel
def _convolve(
    below: Floats, weights: Ints, steps: Floats, offsets: Floats, window: int, stride: int, floor: float
) -> Floats:
    """A row of `below` has the inputs of each of its places in turn."""
    (side, width), outputs, margin, largest = below.shape, len(steps), int(window > 1), np.float32(1e-20)
    for y in range(side):
        for n in range(width):
            largest = max(largest, abs(below[y, n]))
    unit, inputs = largest / np.float32(_FULL_SCALE), width // side
    pitch = (side + window) * inputs
    whole = np.zeros((side + window) * pitch, np.int16)
    for y in range(side):
        target = whole[(y + margin) * pitch + margin * inputs :]
        for n in range(width):
            target[n] = np.int16(np.int32(np.rint(below[y, n] / unit)))
    across = side // stride
    found, sums = np.empty((across, across, outputs), np.float32), np.empty((_PLACES, _OUTPUTS), np.int32)
    for block in range(len(weights)):
        own, first = weights[block], block * _OUTPUTS
        for y in range(across):
            for x in range(0, across, _PLACES):
                start = stride * (y * pitch + x * inputs)
                if across > 1:
                    _tile(sums, own, whole, start, stride * inputs, window, pitch, window * inputs)
                else:
                    _lone_tile(sums, own, whole, start, 0, window, pitch, window * inputs)
                for place in range(min(_PLACES, across)):
                    for k in range(min(_OUTPUTS, outputs - first)):
                        at = np.uint32(first + k)
                        value = np.float32(sums[place, k]) * unit * steps[at] + offsets[at]
                        found[y, x + place, at] = max(value, np.float32(floor))
    return found

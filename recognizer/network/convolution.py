"""One layer of a network in whole numbers: 8-bit weights times 16-bit inputs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from recognizer.dictionaries.tables import Tables
from recognizer.network.design import Layer
from recognizer.network.tiles import OUTPUTS, PAIR, PLACES, tile_of
from recognizer.support.arrays import Floats, Ints
from recognizer.support.kernels import vector_kernel

_FULL_SCALE, _MOST_TAPS = 4095, 4096  # so that no sum overflows 32 bits
_LARGEST = 1e3


@dataclass(frozen=True)
class Convolution:
    """`weights` is by tile of outputs, then by tap and input, and in each pair of those by output."""

    layer: Layer
    weights: Ints
    steps: Floats
    offsets: Floats

    @classmethod
    def packed(cls, layer: Layer, weights: Ints, steps: Floats, offsets: Floats) -> "Convolution":
        """From weights by row, column, input and output. Each output's unit is its step."""
        run, spare = layer.window * layer.inputs, -layer.outputs % OUTPUTS
        if run % PAIR or layer.rows * run > _MOST_TAPS:
            raise ValueError("its layers do not fit together")
        whole = np.pad(weights.view(np.int8).reshape(layer.rows * run, layer.outputs), ((0, 0), (0, spare)))
        tiles = whole.reshape(-1, PAIR, whole.shape[1] // OUTPUTS, OUTPUTS).transpose(2, 0, 3, 1)
        steps, offsets = (_in_range(values.reshape(layer.outputs)) for values in (steps, offsets))
        return cls(layer, np.ascontiguousarray(tiles).reshape(len(tiles), -1), steps, offsets)

    def offset_by(self, more: Floats) -> "Convolution":
        return replace(self, offsets=_in_range(self.offsets + more.reshape(self.offsets.shape)))

    def __call__(self, below: Floats, padding: tuple[int, int] | None = None) -> Floats:
        """The outputs by row and column. `padding` is how many zeros stand above and to the left, if not the usual."""
        layer = self.layer
        top, left = padding or layer.padding
        if (
            below.shape[2:] != (layer.inputs,)
            or len(below) + 2 * top < layer.rows
            or below.shape[1] + 2 * left < layer.window
        ):
            raise ValueError(f"a layer of {layer.inputs} inputs cannot take {below.shape}")
        shape = layer.rows, layer.window, layer.stride, top, left
        floor, below = -np.inf if layer.linear else 0.0, np.ascontiguousarray(below, np.float32)
        return _convolve(below, self.weights, self.steps, self.offsets, shape, layer.residual, floor)


def _in_range(values: Floats) -> Floats:
    if not abs(values).max() < _LARGEST:  # as from a fit that diverged
        raise ValueError("its weights are out of range")
    return values.astype(np.float32)


def stored_layers(tables: Tables, layers: Sequence[Layer]) -> list[Convolution]:
    """A dictionary's layers, which it numbers in order."""
    return [
        Convolution.packed(layer, *(tables[f"{name}{number}"] for name in ("weights", "steps", "offsets")))
        for number, layer in enumerate(layers)
    ]


_tile, _lone_tile = tile_of(PLACES), tile_of(1)


@vector_kernel
def _convolve(
    below: Floats, weights: Ints, steps: Floats, offsets: Floats, shape: tuple[int, ...], residual: bool, floor: float
) -> Floats:
    (height, width, inputs), (rows, window, stride, top, left), outputs = below.shape, shape, len(steps)
    values, largest = below.reshape(-1), np.float32(1e-20)
    for n in range(len(values)):
        largest = max(largest, abs(values[n]))
    unit, pitch = largest / np.float32(_FULL_SCALE), (width + 2 * left) * inputs
    whole = np.zeros((height + 2 * top) * pitch, np.int16)
    for y in range(height):
        source, target = values[y * width * inputs :], whole[(y + top) * pitch + left * inputs :]
        for n in range(width * inputs):
            target[n] = np.int16(np.int32(np.rint(source[n] / unit)))
    down, across = (height + 2 * top - rows) // stride + 1, (width + 2 * left - window) // stride + 1
    count = down * across
    starts, middles = np.zeros(count + PLACES, np.int64), np.empty(count, np.int64)
    for y in range(down):
        for x in range(across):
            starts[y * across + x] = stride * (y * pitch + x * inputs)
            middles[y * across + x] = ((y + rows // 2 - top) * width + x + window // 2 - left) * inputs
    found, sums = np.empty(count * outputs, np.float32), np.empty((PLACES, OUTPUTS), np.int32)
    for block in range(len(weights)):
        own, first = weights[block], block * OUTPUTS
        for start in range(0, count, PLACES):
            if count - start > 1:
                _tile(sums, own, whole, starts, start, rows, pitch, window * inputs)
            else:
                _lone_tile(sums, own, whole, starts, start, rows, pitch, window * inputs)
            for place in range(min(PLACES, count - start)):
                into, middle = (start + place) * outputs + first, middles[start + place] + first
                for k in range(min(OUTPUTS, outputs - first)):
                    value = (
                        np.float32(sums[place, k]) * unit * steps[np.uint64(first + k)] + offsets[np.uint64(first + k)]
                    )
                    if residual:
                        value += values[np.uint64(middle + k)]
                    found[np.uint64(into + k)] = max(value, np.float32(floor))
    return found.reshape(down, across, outputs)

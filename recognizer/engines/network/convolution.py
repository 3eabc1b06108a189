"""One layer of the network in whole numbers: 8-bit weights times 16-bit inputs."""

from dataclasses import dataclass

import numpy as np

from recognizer.support.arrays import Floats, Ints
from recognizer.support.kernels import vector_kernel
from recognizer.support.kernels.tiles import OUTPUTS, PAIR, tile_of

_PLACES = 4  # of one tile
_FULL_SCALE, _MOST_TAPS = 4095, 4096  # so that no sum overflows 32 bits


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
        if not outputs == len(steps) == len(offsets) or inputs % PAIR or window**2 * inputs > _MOST_TAPS:
            raise ValueError("its layers do not fit together")
        whole = np.pad(weights.reshape(-1, outputs), ((0, 0), (0, -outputs % OUTPUTS)))
        tiles = whole.reshape(-1, PAIR, whole.shape[1] // OUTPUTS, OUTPUTS).transpose(2, 0, 3, 1)
        return cls(tiles.reshape(len(tiles), -1), steps.astype("f4"), offsets.astype("f4"), window, stride, inputs)

    def __call__(self, below: Floats, floor: float) -> Floats:
        """The outputs for a square of inputs, none less than `floor`. A window is padded by one place before it."""
        side = len(below) // self.stride
        if below.shape != (side * self.stride,) * 2 + (self.inputs,) or (side > 1 and side % _PLACES):
            raise ValueError(f"a layer of {self.inputs} inputs cannot take {below.shape}")
        return _convolve(
            below.reshape(len(below), -1), self.weights, self.steps, self.offsets, self.window, self.stride, floor
        )


_tile, _lone_tile = tile_of(_PLACES), tile_of(1)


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
    found, sums = np.empty((across, across, outputs), np.float32), np.empty((_PLACES, OUTPUTS), np.int32)
    for block in range(len(weights)):
        own, first = weights[block], block * OUTPUTS
        for y in range(across):
            for x in range(0, across, _PLACES):
                start = stride * (y * pitch + x * inputs)
                if across > 1:
                    _tile(sums, own, whole, start, stride * inputs, window, pitch, window * inputs)
                else:
                    _lone_tile(sums, own, whole, start, 0, window, pitch, window * inputs)
                for place in range(min(_PLACES, across)):
                    for k in range(min(OUTPUTS, outputs - first)):
                        at = np.uint32(first + k)
                        value = np.float32(sums[place, k]) * unit * steps[at] + offsets[at]
                        found[y, x + place, at] = max(value, np.float32(floor))
    return found

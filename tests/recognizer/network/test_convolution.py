import numba
import numpy as np
import pytest

from recognizer.network import convolution, tiles
from recognizer.network.convolution import Convolution
from recognizer.network.design import Layer

SHAPES_AND_LAYERS = [
    ((32, 32), Layer(8, 48, 4, 2)),
    ((8, 13), Layer(6, 16)),
    ((8, 6), Layer(10, 35, stride=2)),
    ((5, 9), Layer(20, 20, residual=True)),
    ((1, 11), Layer(12, 12, residual=True, flat=True)),
    ((1, 1), Layer(320, 77, 1, linear=True)),
]


def in_floats(layer, below, weights, steps, offsets):
    (top, left), (height, width) = layer.padding, below.shape[:2]
    padded = np.pad(below, ((top, layer.rows), (left, layer.window), (0, 0)))
    taps = np.ndindex(layer.rows, layer.window)
    found = sum(padded[y : y + height : layer.stride, x : x + width : layer.stride] @ weights[y, x] for y, x in taps)
    found = found * steps + offsets + (below if layer.residual else 0)
    return found if layer.linear else found.clip(0)


@pytest.mark.parametrize("pair", [1, 2], ids=["as for Arm", "as for x86"])
def test_whole_numbers_give_what_floats_do(pair, rng, monkeypatch):
    if pair != tiles.PAIR:
        monkeypatch.setattr(tiles, "PAIR", pair)
        monkeypatch.setattr(convolution, "PAIR", pair)
        monkeypatch.setattr(convolution, "_convolve", numba.njit(convolution._convolve.py_func))
    for shape, layer in SHAPES_AND_LAYERS:
        below = rng.normal(0, 3, (*shape, layer.inputs)).astype(np.float32)
        weights = rng.integers(-128, 128, (layer.rows, layer.window, layer.inputs, layer.outputs), np.int8)
        tables = weights, rng.uniform(0.001, 0.01, layer.outputs), rng.normal(size=layer.outputs)
        expected = in_floats(layer, below.astype(float), *tables)
        assert Convolution.packed(layer, *tables)(below) == pytest.approx(expected, abs=0.004 * expected.std())


def dense(inputs, weight):
    layer = Layer(inputs, 1, 1, linear=True)
    return Convolution.packed(layer, np.full((inputs, 1), weight, np.int8), np.ones(1), np.zeros(1))


def test_the_largest_layer_does_not_overflow():
    assert dense(4096, -128)(np.ones((1, 1, 4096), np.float32)).item() == pytest.approx(-128 * 4096)
    with pytest.raises(ValueError, match="do not fit"):
        dense(4098, 1)


@pytest.mark.parametrize("shape", [(8, 8, 4), (0, 6, 6), (8, 6)])
def test_a_plane_of_another_shape_is_refused(shape):
    with pytest.raises(ValueError, match="cannot take"):
        dense(6, 1)(np.ones(shape, "f4"))

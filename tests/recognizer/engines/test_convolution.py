import numba
import numpy as np
import pytest

from recognizer.engines.network import convolution
from recognizer.network.convolution import Convolution
from recognizer.support.kernels import tiles

# Side, window, stride, inputs and outputs.
LAYERS = [(32, 4, 2, 8, 48), (8, 3, 1, 6, 16), (8, 3, 2, 10, 35), (4, 1, 1, 20, 5), (1, 1, 1, 320, 77)]


def in_floats(below, weights, steps, offsets, stride):
    window, margin = len(weights), int(len(weights) > 1)
    padded, side = np.pad(below, ((margin, window), (margin, window), (0, 0))), len(below)
    taps = np.ndindex(window, window)
    return sum(padded[y : y + side : stride, x : x + side : stride] @ weights[y, x] for y, x in taps) * steps + offsets


@pytest.mark.parametrize("pair", [1, 2], ids=["as for Arm", "as for x86"])
def test_whole_numbers_give_what_floats_do(pair, rng, monkeypatch):
    if pair != tiles.PAIR:
        monkeypatch.setattr(tiles, "PAIR", pair)
        monkeypatch.setattr(convolution, "PAIR", pair)
        monkeypatch.setattr(convolution, "_convolve", numba.njit(convolution._convolve.py_func))
    for side, window, stride, inputs, outputs in LAYERS:
        below = rng.normal(0, 3, (side, side, inputs)).astype(np.float32)
        weights = rng.integers(-128, 128, (window, window, inputs, outputs), np.int8)
        tables = weights, rng.uniform(0.001, 0.01, outputs), rng.normal(size=outputs), stride
        expected, layer = in_floats(below.astype(float), *tables), Convolution.packed(*tables)
        assert layer(below, -np.inf) == pytest.approx(expected, abs=0.002 * expected.std())
        assert layer(below, 0.0) == pytest.approx(expected.clip(0), abs=0.002 * expected.std())


def test_the_largest_layer_does_not_overflow():
    layer = Convolution.packed(np.full((1, 1, 4096, 1), -128, np.int8), np.ones(1), np.zeros(1), 1)
    assert layer(np.ones((1, 1, 4096), np.float32), -np.inf).item() == pytest.approx(-128 * 4096)
    with pytest.raises(ValueError, match="do not fit"):
        Convolution.packed(np.ones((1, 1, 4098, 1), np.int8), np.ones(1), np.zeros(1), 1)


@pytest.mark.parametrize("shape", [(8, 8, 4), (6, 6, 6), (8, 4, 6)])
def test_a_plane_of_another_shape_is_refused(shape):
    with pytest.raises(ValueError, match="cannot take"):
        Convolution.packed(np.ones((3, 3, 6, 16), np.int8), np.ones(16), np.zeros(16), 1)(np.ones(shape, "f4"), 0.0)

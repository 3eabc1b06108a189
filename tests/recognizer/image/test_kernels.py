"""The kernels that stand in for OpenCV's agree with it."""

import cv2
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from recognizer.image._labels import label
from recognizer.image._shrink import shrink

SIDES, SEEDS = st.integers(1, 40), st.integers(0, 999)


@given(SIDES, SIDES, st.floats(0, 1), SEEDS)
def test_patches_are_those_of_opencv(height, width, density, seed):
    plane = (np.random.default_rng(seed).random((height, width)) < density).astype(np.uint8)
    count, expected = cv2.connectedComponents(plane, connectivity=8)
    labels, runs = label(plane)
    assert labels.max() == count - 1 == len(set(zip(labels[plane > 0], expected[plane > 0], strict=True)))
    assert np.array_equal(labels > 0, plane > 0)
    assert (runs[:, 2] - runs[:, 1]).sum() == plane.sum()


@given(SIDES, SIDES, st.integers(1, 7), SEEDS)
def test_blocks_are_averaged_as_by_opencv(rows, columns, factor, seed):
    grey = np.random.default_rng(seed).integers(0, 256, (rows * factor, columns * factor), np.uint8)
    expected = cv2.resize(grey, (columns, rows), interpolation=cv2.INTER_AREA)
    assert np.abs(shrink(grey, factor).astype(int) - expected).max() <= 1


@given(SIDES, SIDES, st.integers(1, 100))
def test_white_stays_white_at_any_size(height, width, factor):
    assert (shrink(np.full((height, width), 255, np.uint8), factor) == 255).all()

"""The kernels that stand in for a library's agree with it."""

import io
import struct
import zlib

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from recognizer.io.png import plain_header, png_strips, small_grey_png
from recognizer.support.shrink import shrink

SIDES, SEEDS = st.integers(1, 40), st.integers(0, 999)


@given(SIDES, SIDES, st.integers(1, 7), SEEDS)
def test_blocks_are_averaged_as_by_opencv(rows, columns, factor, seed):
    grey = np.random.default_rng(seed).integers(0, 256, (rows * factor, columns * factor), np.uint8)
    expected = cv2.resize(grey, (columns, rows), interpolation=cv2.INTER_AREA)
    assert np.abs(shrink(grey, factor).astype(int) - expected).max() <= 1


@given(SIDES, SIDES, st.integers(1, 100))
def test_white_stays_white_at_any_size(height, width, factor):
    assert (shrink(np.full((height, width), 255, np.uint8), factor) == 255).all()


def random_png(height, width, seed, channels=1):
    """Rows of any filter, in two chunks."""
    rng = np.random.default_rng(seed)
    rows = np.c_[rng.integers(0, 5, height), rng.integers(0, 256, (height, width * channels))].astype(np.uint8)
    packed = zlib.compress(rows.tobytes())
    header = struct.pack(">IIBB3x", width, height, 8, {1: 0, 3: 2, 4: 6}[channels])
    chunks = b"IHDR" + header, b"IDAT" + packed[:7], b"IDAT" + packed[7:], b"IEND"
    return b"\x89PNG\r\n\x1a\n" + b"".join((len(c) - 4).to_bytes(4) + c + zlib.crc32(c).to_bytes(4) for c in chunks)


@given(SIDES, SIDES, SEEDS)
def test_a_small_png_is_decoded_as_by_pillow(height, width, seed):
    data = random_png(height, width, seed)
    assert np.array_equal(small_grey_png(data), Image.open(io.BytesIO(data)))


@given(SIDES, SIDES, SEEDS, st.sampled_from([1, 3, 4]), SIDES)
def test_a_png_in_strips_is_decoded_as_by_pillow(height, width, seed, channels, rows):
    data = random_png(height, width, seed, channels)
    strips = list(png_strips(io.BytesIO(data), plain_header(data), rows))
    assert np.array_equal(np.concatenate(strips), np.atleast_3d(Image.open(io.BytesIO(data))))
    with pytest.raises(EOFError):
        list(png_strips(io.BytesIO(data[: len(data) // 2]), plain_header(data), rows))


def test_a_damaged_small_png_never_gives_other_pixels():
    data = random_png(5, 9, 0)
    for place in range(len(data)):
        for damaged in (data[:place] + data[place + 1 :], data[:place] + bytes([data[place] ^ 4]) + data[place + 1 :]):
            pixels = small_grey_png(damaged)
            assert pixels is None or np.array_equal(pixels, small_grey_png(data))

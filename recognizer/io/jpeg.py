"""Decode a camera's plain JPEG straight into its array, which saves a fifth of the time; and notice a lost end."""

import io
import struct
from typing import BinaryIO

import numpy as np
from PIL import Image

from recognizer.support.arrays import Grey

JPEG_START, JPEG_BYTES = b"\xff\xd8\xff", 1 << 21
_END, _FILL = b"\xff\xd9", 128
_BASELINE, _SCAN = 0xC0, 0xDA
_HARMLESS = {0xC4, 0xDB, 0xDD, 0xE0, 0xFE}  # tables, JFIF and comments: nothing about orientation or colour


def plain_grey_jpeg(data: bytes, most_pixels: int) -> Grey | None:
    """The pixels, if the data is a whole, sound baseline JPEG without EXIF or a colour profile."""
    place, marker, height, width = 2, 0, 0, 0
    try:
        while data[place] == 0xFF and (marker := data[place + 1]) in (_BASELINE, *_HARMLESS):
            if marker == _BASELINE:
                bits, height, width, channels = struct.unpack_from(">BHHB", data, place + 4)
                if bits != 8 or channels not in (1, 3) or not 0 < height * width < most_pixels:
                    return None
            place += 2 + int.from_bytes(data[place + 2 : place + 4])
        if marker != _SCAN or not height or not data.endswith(_END):
            return None
        pixels = np.zeros((height, width), np.uint8)
        image = Image.frombuffer("L", (width, height), pixels, "raw", "L", 0, 1)
        image.readonly = 0  # or Pillow may write to a copy
        image.frombytes(data, "jpeg", "L", "")
    except (IndexError, struct.error, ValueError, OSError):
        return None
    return pixels


def was_filled_in(pixels: Grey, file: BinaryIO) -> bool:
    """Where a JPEG's data ends early, libjpeg fills in mid-grey. Then, and only then, more data changes the picture."""
    if not (pixels[[0, 0, -1, -1], [0, -1, 0, -1]].reshape(4, -1) == _FILL).all(axis=1).any():
        return False
    file.seek(0)
    if file.read(len(JPEG_START)) != JPEG_START:
        return False
    data = (JPEG_START + file.read()).rpartition(_END)[0]
    return bool(data) and _thumbnail(data + _END) != _thumbnail(data + bytes(range(255)) + _END)


def _thumbnail(data: bytes) -> bytes:
    with Image.open(io.BytesIO(data)) as image:
        image.draft("L", (1, 1))
        return image.tobytes()

"""A short cut for crops of characters, which Pillow and OpenCV take longer to open than yomicam does to read."""

import struct
import zlib

import numpy as np

from recognizer._arrays import Grey
from recognizer._kernels import kernel

MOST_BYTES = 1 << 16
_MOST_PIXELS = 1 << 18
_START, _END = b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", b"\0\0\0\0IEND\xaeB`\x82"
_PLAIN_GREY = b"\x08\0\0\0\0"  # 8 bits, no colour, not interlaced
_SUB, _UP, _AVERAGE, _PAETH = 1, 2, 3, 4


def small_grey_png(data: bytes) -> Grey | None:
    """The pixels of a sound PNG that holds 8-bit grey and no other chunk. None leaves any other file to Pillow."""
    if not (data.startswith(_START) and data[24:29] == _PLAIN_GREY and data.endswith(_END)):
        return None
    width, height = struct.unpack_from(">II", data, 16)
    place, parts = 33, []
    while data[place + 4 : place + 8] == b"IDAT":
        stop = place + 8 + int.from_bytes(data[place : place + 4])
        parts.append(data[place + 8 : stop])
        place = stop + 4
    if data[place:] != _END or not 0 < width * height <= _MOST_PIXELS:
        return None
    stream, size = zlib.decompressobj(), height * (width + 1)
    try:
        rows = stream.decompress(b"".join(parts), size + 1)
    except zlib.error:
        return None
    if len(rows) != size or not stream.eof or max(rows[:: width + 1]) > _PAETH:
        return None
    return _unfiltered(np.frombuffer(rows, np.uint8), height, width)


@kernel
def _unfiltered(rows: Grey, height: int, width: int) -> Grey:
    """Each row names a predictor, and then holds what each pixel differs from it by."""
    pixels, above = np.empty((height, width), np.uint8), np.zeros(width, np.uint8)
    for y in range(height):
        kind, steps, row = rows[y * (width + 1)], rows[y * (width + 1) + 1 :], pixels[y]
        left = corner = 0
        for x in range(width):
            up = int(np.int64(above[x]))  # to numba, the int of a byte is still unsigned
            guess = left if kind == _SUB else up if kind == _UP else (left + up) // 2 if kind == _AVERAGE else 0
            if kind == _PAETH:
                a, b, c = abs(up - corner), abs(left - corner), abs(left + up - 2 * corner)
                guess = left if a <= min(b, c) else up if b <= c else corner
            left, corner = (guess + int(np.int64(steps[x]))) & 255, up
            row[x] = left
        above = row
    return pixels

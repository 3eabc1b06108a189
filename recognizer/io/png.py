"""Plain PNG files at the two sizes that Pillow serves badly.

It takes longer to open a character's crop than yomicam does to read it, and it holds a large picture whole, which a
Pi of 512 MB cannot. Every other PNG is left to it.
"""

import struct
import zlib
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

import numpy as np

from recognizer.support.arrays import Grey
from recognizer.support.kernels import kernel

_START = b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"
_END = b"\0\0\0\0IEND\xaeB`\x82"
HEADER_BYTES = 33
_CHANNELS = {b"\x08\0\0\0\0": 1, b"\x08\x02\0\0\0": 3, b"\x08\x06\0\0\0": 4}  # 8 bits, not interlaced
SMALL_BYTES, _SMALL_PIXELS = 1 << 16, 1 << 18
_SUB, _UP, _AVERAGE, _PAETH = 1, 2, 3, 4


class Header(NamedTuple):
    width: int
    height: int
    channels: int


def plain_header(data: bytes) -> Header | None:
    """From the start of a file, if it is a PNG of 8-bit grey, RGB or RGBA."""
    if not data.startswith(_START) or not (channels := _CHANNELS.get(data[24:29])):
        return None
    width, height = struct.unpack_from(">II", data, 16)
    return Header(width, height, channels)


def small_grey_png(data: bytes) -> Grey | None:
    """The pixels, if the data is a small, sound PNG of grey with no other chunk."""
    header = plain_header(data)
    if not header or header.channels > 1 or not 0 < header.width * header.height <= _SMALL_PIXELS:
        return None
    place, parts = HEADER_BYTES, []
    while data[place + 4 : place + 8] == b"IDAT":
        stop = place + 8 + int.from_bytes(data[place : place + 4])
        parts.append(data[place + 8 : stop])
        place = stop + 4
    stream, size = zlib.decompressobj(), header.height * (header.width + 1)
    try:
        rows = stream.decompress(b"".join(parts), size + 1)
        sound = len(rows) == size and stream.eof and data[place:] == _END
        return _unfiltered(np.frombuffer(rows, np.uint8), np.zeros(header.width, np.uint8), 1) if sound else None
    except (zlib.error, ValueError):
        return None


def png_strips(file: BinaryIO, header: Header, rows: int) -> Iterator[Grey]:
    """A plain PNG's pixels, so many rows at a time. Raises EOFError, ValueError or zlib.error."""
    stream, packed = zlib.decompressobj(), _packed_pixels(file)
    above = np.zeros(header.width * header.channels, np.uint8)
    for top in range(0, header.height, rows):
        parts, wanted = [], min(rows, header.height - top) * (len(above) + 1)
        while wanted:
            data = stream.unconsumed_tail or next(packed, b"")
            parts.append(stream.decompress(data, wanted))
            if not parts[-1] and (stream.eof or not data):
                raise EOFError("it ends too soon")
            wanted -= len(parts[-1])
        strip = _unfiltered(np.frombuffer(b"".join(parts), np.uint8), above, header.channels)
        above = strip[-1].copy()
        yield strip.reshape(-1, header.width, header.channels)


def _packed_pixels(file: BinaryIO) -> Iterator[bytes]:
    file.seek(HEADER_BYTES)
    while len(head := file.read(8)) == 8:
        left = int.from_bytes(head[:4])
        while head[4:] == b"IDAT" and (data := file.read(min(left, SMALL_BYTES))):
            left -= len(data)
            yield data
        file.seek(left + 4, 1)


@kernel
def _unfiltered(rows: Grey, above: Grey, channels: int) -> Grey:
    """Each row names a predictor, and then holds what each byte differs from it by."""
    length = len(above)
    pixels = np.empty((len(rows) // (length + 1), length), np.uint8)
    for y in range(len(pixels)):
        kind, steps, row = rows[y * (length + 1)], rows[y * (length + 1) + 1 :], pixels[y]
        if kind > _PAETH:
            raise ValueError("a row has an unknown filter")
        for channel in range(channels):
            left = corner = 0
            for place in range(channel, length, channels):
                x = np.uint32(place)
                up = int(np.int64(above[x]))  # to numba, the int of a byte is still unsigned
                guess = left if kind == _SUB else up if kind == _UP else (left + up) // 2 if kind == _AVERAGE else 0
                if kind == _PAETH:
                    a, b, c = abs(up - corner), abs(left - corner), abs(left + up - 2 * corner)
                    guess = left if a <= min(b, c) else up if b <= c else corner
                left, corner = (guess + int(np.int64(steps[x]))) & 255, up
                row[x] = left
        above = row
    return pixels

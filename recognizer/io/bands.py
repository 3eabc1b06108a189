"""Large BMP and TIFF files, a band of rows at a time. Pillow decodes each band as if it were the whole picture."""

import io
import itertools
import math
from collections.abc import Iterator
from typing import Any, BinaryIO

from PIL import Image
from PIL import TiffImagePlugin as Tiff

_BAND_PIXELS = 1 << 21
# Size, samples, compression, colour, predictor, palette, tiles and the tables of JPEG; not orientation.
_PIXEL_TAGS = (256, 258, 259, 262, 266, 277, 284, 292, 293, 317, 320, 322, 323, 338, 339, 347, 529, 530, 531, 532)


def bands_of(image: Any, file: BinaryIO) -> Iterator[Image.Image] | None:
    """From the top of an opened picture, as it is stored. None if its kind cannot be taken apart."""
    if image.mode.startswith(("I", "F")):  # its white depends on all of its pixels
        return None
    if image.format == "BMP" and image.tile[0][0] == "raw":
        return _bmp_bands(image, file)
    return _tiff_bands(image.tag_v2, file) if image.format == "TIFF" else None


def _exactly(file: BinaryIO, start: int, size: int) -> bytes:
    if not 0 <= start <= start + size <= file.seek(0, io.SEEK_END):
        raise EOFError("it ends too soon")
    file.seek(start)
    return file.read(size)


def _bmp_bands(image: Any, file: BinaryIO) -> Iterator[Image.Image]:
    _, _, start, (raw_mode, stride, direction) = image.tile[0]
    step = max(1, _BAND_PIXELS // image.width)
    for top in range(0, image.height, step):
        rows = min(step, image.height - top)
        data = _exactly(file, start + stride * (top if direction > 0 else image.height - top - rows), stride * rows)
        band = Image.frombytes(image.mode, (image.width, rows), data, "raw", raw_mode, stride, direction)
        if image.mode == "P":
            band.putpalette(image.palette)
        yield band


def _tiff_bands(tags: Any, file: BinaryIO) -> Iterator[Image.Image] | None:
    width, height, tiled = tags[Tiff.IMAGEWIDTH], tags[Tiff.IMAGELENGTH], Tiff.TILEOFFSETS in tags
    starts = tags.get(Tiff.TILEOFFSETS if tiled else Tiff.STRIPOFFSETS, ())
    sizes = tags.get(Tiff.TILEBYTECOUNTS if tiled else Tiff.STRIPBYTECOUNTS, ())
    rows = min(height, tags.get(Tiff.ROWSPERSTRIP, height)) if not tiled else tags.get(Tiff.TILELENGTH, 0)
    across = math.ceil(width / max(1, tags.get(Tiff.TILEWIDTH, 1))) if tiled else 1
    compression = tags.get(Tiff.COMPRESSION, 1)
    if rows < 1 or tags.get(Tiff.PLANAR_CONFIGURATION, 1) != 1 or compression == 6:  # the old JPEG points elsewhere
        return None
    if not len(starts) == len(sizes) == across * math.ceil(height / rows):
        return None
    if compression == 1 and len(starts) == 1 and not tiled and sizes[0] % height == 0:
        rows, stride = 1, sizes[0] // height
        starts, sizes = range(starts[0], starts[0] + sizes[0], stride), [stride] * height
    if rows * width > 8 * _BAND_PIXELS or sum(sizes) > file.seek(0, io.SEEK_END) * 2:
        return None
    step = max(1, _BAND_PIXELS // (rows * width))

    def band(first: int) -> Image.Image:
        chosen = slice(first * across, (first + step) * across)
        pieces = [_exactly(file, *piece) for piece in zip(starts[chosen], sizes[chosen], strict=True)]
        return _small_tiff(tags, pieces, min(step * rows, height - first * rows), 0 if tiled else rows)

    return map(band, range(0, math.ceil(height / rows), step))


def _small_tiff(tags: Any, pieces: list[bytes], height: int, strip_rows: int) -> Image.Image:
    """Without `strip_rows`, the pieces are tiles."""
    small = Tiff.ImageFileDirectory_v2(prefix=tags.prefix)
    for tag in (tag for tag in _PIXEL_TAGS if tag in tags):
        small.tagtype[tag] = tags.tagtype[tag]
        small[tag] = tags[tag]
    sizes = tuple(map(len, pieces))
    starts = tuple(itertools.accumulate(sizes[:-1], initial=0))
    small[Tiff.IMAGELENGTH] = height
    if strip_rows:  # Pillow counts strips from the end of the directory
        small[Tiff.ROWSPERSTRIP], small[Tiff.STRIPBYTECOUNTS], small[Tiff.STRIPOFFSETS] = strip_rows, sizes, starts
    else:
        small[Tiff.TILEBYTECOUNTS], small[Tiff.TILEOFFSETS] = sizes, starts
        end = 8 + len(small.tobytes(8))
        small[Tiff.TILEOFFSETS] = tuple(end + start for start in starts)
    file = io.BytesIO()
    small.save(file)
    file.writelines(pieces)
    return Image.open(file, formats=["TIFF"])

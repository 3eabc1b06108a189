"""Bring a picture of many megapixels down to size without running out of memory."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

import cv2
import numpy as np
from PIL import Image

from recognizer.io.bands import bands_of
from recognizer.io.pixels import from_array, from_pillow
from recognizer.io.png import HEADER_BYTES, plain_header, png_strips
from recognizer.io.webp import scaled_webp
from recognizer.support.arrays import Grey

LARGE = 8_000_000  # pixels
_STRIP = 128  # rows
_BYTES_A_PIXEL = {"WEBP": 16, "AVIF": 8}  # that Pillow holds at once; 5 for the rest
_MEMORY = Path("/proc/meminfo")


def shrunk_pixels(image: Image.Image, file: BinaryIO, least_side: int, in_colour: bool) -> Grey:
    """An opened picture, shrunk towards `least_side` by a whole factor. Raises MemoryError before it would run out."""
    factor = max(1, max(image.size) // least_side)
    least_size = max(1, image.width // factor), max(1, image.height // factor)
    if image.format == "WEBP" and not getattr(image, "is_animated", False):
        file.seek(0)
        data = file.read()
        _require_memory(image, 5 if b"VP8L" in data[:4096] else 1)  # a lossless one is first decoded whole
        if (pixels := scaled_webp(data, *least_size)) is not None:
            return from_array(pixels, in_colour)
    if (strips := _without_loading(image, file, in_colour)) is None:
        _require_memory(image, _held_by_pillow(image))
        image.draft("RGB" if in_colour else "L", least_size)  # a JPEG then decodes no more than it must
        image.load()
        if image.mode.startswith(("I", "F")):  # its white depends on all of its pixels
            return from_pillow(image, in_colour)
        boxes = ((0, top, image.width, min(image.height, top + _STRIP)) for top in range(0, image.height, _STRIP))
        strips = (from_pillow(image.crop(box), in_colour) for box in boxes)
    return np.concatenate(list(_shrunk(strips, max(1, max(image.size) // least_side))))


def _without_loading(image: Any, file: BinaryIO, in_colour: bool) -> Iterator[Grey] | None:
    """Strips of a picture that can be decoded bit by bit, or at least without Pillow's copies of it."""
    file.seek(0)
    if "transparency" not in image.info and (header := plain_header(file.read(HEADER_BYTES))):
        return (from_array(strip, in_colour) for strip in png_strips(file, header, _STRIP))
    if (bands := bands_of(image, file)) is not None:
        return (from_pillow(band, in_colour) for band in bands)
    if image.format != "HEIF" or image.mode not in ("RGB", "RGBA", "L"):
        return None
    from pillow_heif import open_heif

    _require_memory(image, 5)
    file.seek(0)
    whole = np.asarray(open_heif(file, remove_stride=False))[:, : image.width]
    return (from_array(whole[top : top + _STRIP], in_colour) for top in range(0, len(whole), _STRIP))


def _held_by_pillow(image: Any) -> float:
    if image.format not in ("JPEG", "MPO"):
        return _BYTES_A_PIXEL.get(image.format, 5)
    samples = [across * down for _, across, down, _ in image.layer]
    return 2 * sum(samples) / max(1, *samples) if image.info.get("progressive") else 0  # every coefficient


def _require_memory(image: Image.Image, bytes_a_pixel: float) -> None:
    """Linux would grant it all the same, and then kill the bench."""
    free = re.search(r"MemAvailable:\s*(\d+) kB", _MEMORY.read_text()) if _MEMORY.exists() else None
    if free and image.width * image.height * bytes_a_pixel > 1024 * int(free[1]):
        raise MemoryError


def _shrunk(strips: Iterable[Grey], factor: int) -> Iterator[Grey]:
    """Rows that do not fill a block wait for the next strip."""
    left, given = None, False
    for strip in strips:
        strip = strip if left is None or not len(left) else np.concatenate([left, strip])
        rows = len(strip) - len(strip) % factor
        if rows:
            given = True
            yield _resized(strip[:rows], factor)
        left = strip[rows:]
    if left is not None and (2 * len(left) >= factor or not given):
        yield _resized(left, factor)


def _resized(strip: Grey, factor: int) -> Grey:
    size = [max(1, round(side / factor)) for side in strip.shape[1::-1]]
    return cv2.resize(strip, size, interpolation=cv2.INTER_AREA)

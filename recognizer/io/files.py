"""Open a picture file, at no greater size than is needed."""

import io
import os
import struct
import warnings
import zlib
from contextlib import nullcontext
from pathlib import Path
from typing import BinaryIO

import cv2
import numpy as np
from PIL import ExifTags, Image, UnidentifiedImageError

from recognizer.errors import ImageError, Message
from recognizer.io.jpeg import JPEG_BYTES, JPEG_START, plain_grey_jpeg, was_filled_in
from recognizer.io.pixels import from_pillow
from recognizer.io.png import SMALL_BYTES, small_grey_png
from recognizer.io.reduced import LARGE, shrunk_pixels
from recognizer.support.arrays import Grey

File = str | os.PathLike[str] | BinaryIO

PIXEL_LIMIT = 80_000_000
# Pillow knows many more, and would hand some of them to other programs.
_NEVER_OPENED = {"EPS", "WMF"}
_SUFFIXES = {".avif", ".bmp", ".gif", ".heic", ".heif", ".jfif", ".jpe", ".jpeg", ".jpg"}
_SUFFIXES |= {".pbm", ".pgm", ".png", ".ppm", ".tif", ".tiff", ".webp"}
_HEIF_BRANDS = {b"heic", b"heix", b"hevc", b"heim", b"heis", b"mif1", b"msf1"}
_DAMAGE = (OSError, SyntaxError, ValueError, EOFError, RuntimeError, TypeError, LookupError, struct.error, zlib.error)
_UNEQUAL = 1.2, 2.2  # one resolution over the other: less does no harm, and more is a false tag
# By EXIF orientation: whether to mirror, and then how many quarter turns anticlockwise.
_UPRIGHT = {2: (1, 0), 3: (0, 2), 4: (1, 2), 5: (1, 1), 6: (0, 3), 7: (1, 3), 8: (0, 1)}


def list_pictures(folder: Path) -> list[Path]:
    """The picture files in a folder, in name order, without hidden ones such as macOS leaves on a USB stick."""
    try:
        return sorted(p for p in folder.iterdir() if p.suffix.lower() in _SUFFIXES and not p.name.startswith("."))
    except OSError as error:
        raise ImageError(f"cannot list the folder {folder}: {error.strerror}") from error


def read_file(source: File, least_side: int, *, in_colour: bool) -> tuple[Grey, int]:
    """Upright pixels, perhaps shrunk towards `least_side`, and the file's own longer side. Raises ImageError."""
    try:
        with _opened(source) as file:
            pixels = None if in_colour else _plain_grey(file)
            pixels, longest = _through_pillow(file, least_side, in_colour) if pixels is None else (pixels, 0)
            if was_filled_in(pixels, file):
                raise EOFError("its end is missing")
            return pixels, longest or max(pixels.shape)
    except ImageError:
        raise
    except Image.DecompressionBombError as error:
        most = PIXEL_LIMIT // 1_000_000
        raise ImageError(Message("megapixels", "the picture has more than {most} megapixels", most=most)) from error
    except UnidentifiedImageError as error:
        raise ImageError(
            Message("not_a_picture", "not a picture in a known format (JPEG, PNG, WebP, BMP, TIFF, HEIC)")
        ) from error
    except MemoryError as error:
        raise ImageError(
            Message(
                "picture_memory", "there is not enough memory for this picture; save it smaller, or as a plain JPEG"
            )
        ) from error
    except _DAMAGE as error:
        cause = " ".join(str(error).split())
        damaged = Message("picture_damaged", "the picture is damaged: {cause}", cause=cause)
        raise ImageError(Message.of(error) if getattr(error, "strerror", None) else damaged) from error


def _plain_grey(file: BinaryIO) -> Grey | None:
    head = file.read(SMALL_BYTES)
    return plain_grey_jpeg(head + file.read(JPEG_BYTES), LARGE) if head.startswith(JPEG_START) else small_grey_png(head)


def _through_pillow(file: BinaryIO, least_side: int, in_colour: bool) -> tuple[Grey, int]:
    with warnings.catch_warnings(action="ignore"), _identified(file) as image:
        if image.width * image.height > PIXEL_LIMIT:
            raise Image.DecompressionBombError
        size, longest = image.size, max(image.size)
        if image.width * image.height >= LARGE:
            pixels = shrunk_pixels(image, file, least_side, in_colour)
        else:
            image.draft("RGB" if in_colour else "L", None)  # a JPEG then decodes no colour that is not wanted
            pixels = from_pillow(image, in_colour)
        across, down = map(float, image.info.get("dpi", (0, 0)))
        if min(across, down) > 0 and _UNEQUAL[0] < max(across, down) / min(across, down) < _UNEQUAL[1]:  # a fax
            stretch = max(down / across, 1), max(across / down, 1)
            pixels = cv2.resize(pixels, None, fx=stretch[0], fy=stretch[1])
            longest = round(max(np.multiply(size, stretch)))
        orientation = Image.Image.getexif(image).get(ExifTags.Base.Orientation)  # PNG's own would decode it whole
        mirror, turns = _UPRIGHT.get(orientation or 1, (0, 0))
        return np.ascontiguousarray(np.rot90(pixels[:, ::-1] if mirror else pixels, turns)), longest


def _opened(source: File) -> BinaryIO | nullcontext[BinaryIO]:
    if not isinstance(source, str | os.PathLike):
        source.seek(0)
        return nullcontext(source)
    file = open(source, "rb", SMALL_BYTES)  # noqa: PTH123, SIM115 (making a Path takes as long as opening the file)
    if file.seekable():
        return file
    with file:  # a pipe
        return io.BytesIO(file.read())


def _identified(file: BinaryIO) -> Image.Image:
    file.seek(0)
    if not (head := file.read(12)):
        raise ImageError(Message("picture_empty", "not a picture: the file is empty"))
    if head[4:8] == b"ftyp" and head[8:] in _HEIF_BRANDS:
        _enable_heic()
    image = Image.open(file)
    if image.format in _NEVER_OPENED:
        raise UnidentifiedImageError
    return image


def _enable_heic() -> None:
    try:
        from pillow_heif import register_heif_opener
    except ModuleNotFoundError:
        raise ImageError(
            Message("heic", "HEIC needs `pip install pillow-heif` (yomicam's heic extra); or save it as JPEG")
        ) from None
    register_heif_opener(thumbnails=False, decode_threads=1)

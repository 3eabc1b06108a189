"""Turn a file or an array into 8-bit grey, and on request into colour."""

import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps, UnidentifiedImageError

from recognizer._arrays import Grey
from recognizer._errors import ImageError

ImageLike = str | os.PathLike[str] | NDArray[Any] | Image.Image

PIXEL_LIMIT = 80_000_000
WORKING_SIDE = 2000  # pixels; a longer side is scaled down to this
_SUFFIXES = frozenset({".bmp", ".gif", ".jpeg", ".jpg", ".pbm", ".pgm", ".png", ".ppm", ".tif", ".tiff", ".webp"})


@dataclass(frozen=True)
class Picture:
    """A grey picture of workable size. `scale` takes its pixels back to the source's.

    `colour` makes the same picture in RGB. Only marks mode calls it, so the other modes pay nothing for it.
    """

    grey: Grey
    scale: float
    colour: Callable[[], Grey] | None = None


def decode(image: ImageLike | Picture) -> Picture:
    """Upright grey pixels, with anything transparent as white paper. Raises ImageError."""
    source = image if isinstance(image, Picture) else None
    pixels = image.grey if isinstance(image, Picture) else image
    grey, longest = _pixels(pixels, in_colour=False)
    if max(grey.shape) > WORKING_SIDE:
        height, width = (max(1, round(side * WORKING_SIDE / max(grey.shape))) for side in grey.shape)
        grey = cv2.resize(grey, (width, height), interpolation=cv2.INTER_AREA)

    def colour() -> Grey:
        full = source.colour() if source and source.colour else _pixels(pixels, in_colour=True)[0]
        return cv2.resize(full, grey.shape[::-1], interpolation=cv2.INTER_AREA)

    return Picture(np.ascontiguousarray(grey), (source.scale if source else 1.0) * longest / max(grey.shape), colour)


def _pixels(image: ImageLike, *, in_colour: bool) -> tuple[Grey, int]:
    """The pixels, and the longer side of the source, which a JPEG's may fall short of."""
    if isinstance(image, str | os.PathLike):
        return _from_file(image, in_colour)
    pixels = _from_pillow(image, in_colour) if isinstance(image, Image.Image) else _from_array(image, in_colour)
    return pixels, max(pixels.shape[:2])


def list_pictures(folder: Path) -> list[Path]:
    """The picture files in a folder, in name order, without hidden ones such as macOS leaves on a USB stick."""
    try:
        return sorted(p for p in folder.iterdir() if p.suffix.lower() in _SUFFIXES and not p.name.startswith("."))
    except OSError as error:
        raise ImageError(f"cannot list the folder {folder}: {error.strerror}") from error


def _from_file(path: str | os.PathLike[str], in_colour: bool) -> tuple[Grey, int]:
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(path) as image:
            if image.width * image.height > PIXEL_LIMIT:
                raise Image.DecompressionBombError
            longest = max(image.size)
            shrink = max(1, longest // WORKING_SIDE)
            least_size = (max(1, image.width // shrink), max(1, image.height // shrink))
            image.draft("RGB" if in_colour else "L", least_size)  # a JPEG then decodes no more than it must
            ImageOps.exif_transpose(image, in_place=True)
            return _from_pillow(image, in_colour), longest
    except Image.DecompressionBombError as error:
        raise ImageError(f"the picture has more than {PIXEL_LIMIT // 1_000_000} megapixels") from error
    except UnidentifiedImageError as error:
        raise ImageError("not a picture in a known format (JPEG, PNG, WebP, BMP, TIFF)") from error
    except (OSError, SyntaxError, ValueError, EOFError) as error:
        raise ImageError(getattr(error, "strerror", None) or f"the picture is damaged: {error}") from error


def _from_pillow(image: Image.Image, in_colour: bool) -> Grey:
    if not image.width or not image.height:
        raise ImageError("the picture has no pixels")
    if image.mode.startswith("I") or image.mode == "F":
        return _from_array(np.asarray(image), in_colour)
    if image.has_transparency_data:
        return _from_array(np.asarray(image.convert("RGBA")), in_colour)
    return np.array(image.convert("RGB" if in_colour else "L"))


def _from_array(array: object, in_colour: bool) -> Grey:
    if not isinstance(array, np.ndarray):
        raise ImageError(f"expected a path, a numpy array or a Pillow image, not {type(array).__name__}")
    if not array.size or not (array.ndim == 2 or (array.ndim == 3 and array.shape[2] in (1, 3, 4))):
        raise ImageError(f"expected an array of (height, width) or (height, width, 1, 3 or 4), not {array.shape}")
    pixels = np.ascontiguousarray(_as_bytes(array))
    if in_colour:
        return _as_rgb(np.atleast_3d(pixels))
    if pixels.ndim == 2 or pixels.shape[2] == 1:
        return pixels.reshape(pixels.shape[:2])
    if pixels.shape[2] == 3:
        return cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)
    ink = cv2.bitwise_not(cv2.cvtColor(pixels, cv2.COLOR_RGBA2GRAY))
    return cv2.bitwise_not(cv2.multiply(ink, cv2.extractChannel(pixels, 3), scale=1 / 255))


def _as_rgb(pixels: Grey) -> Grey:
    if pixels.shape[2] == 4:
        return 255 - ((255 - pixels[..., :3]) * (pixels[..., 3:] / np.float32(255))).astype(np.uint8)
    return pixels if pixels.shape[2] == 3 else cv2.cvtColor(pixels, cv2.COLOR_GRAY2RGB)


def _as_bytes(array: NDArray[Any]) -> Grey:
    """Pixels of any numeric type. White is taken to be 1, 255 or 65535, whichever the values fit."""
    if array.dtype == np.uint8:
        return array
    if array.dtype.kind not in "biuf" or not np.isfinite(array).all():
        raise ImageError(f"expected finite numbers as pixels, not {array.dtype}")
    white = next((top for top in (1, 255) if array.max() <= top + 0.5), 65535)
    return np.rint(array.astype(np.float32) * (255 / white)).clip(0, 255).astype(np.uint8)

"""A large WebP, shrunk by libwebp as it decodes.

Pillow would hold four copies of the whole, and OpenCV two, and neither offers libwebp's scaling. So this calls the
libwebp that Pillow has loaded, with the structures of its decode.h.
"""

import ctypes
import importlib
from ctypes import c_int, c_size_t, c_void_p

import numpy as np

from recognizer.support.arrays import Grey

_ABI, _RGBA = 0x0209, 1  # the library refuses an ABI whose structures differ


class _Output(ctypes.Structure):
    _fields_ = (
        *((name, c_int) for name in ("colorspace", "width", "height", "is_external_memory")),
        ("rgba", c_void_p),
        ("stride", c_int),
        ("size", c_size_t),
        ("rest_of_yuva", c_void_p * 5),
        ("rest_of_yuva_and_pad", c_int * 8),
        ("private_memory", c_void_p),
    )


class _Config(ctypes.Structure):
    _fields_ = (
        ("input", c_int * 10),
        ("output", _Output),
        ("filtering_and_cropping", c_int * 7),
        *((name, c_int) for name in ("use_scaling", "scaled_width", "scaled_height")),
        ("rest", c_int * 9),
    )


def scaled_webp(data: bytes, width: int, height: int) -> Grey | None:
    """RGBA of that size, or None where Pillow does not share its libwebp. Raises ValueError."""
    config = _Config()
    try:
        library = ctypes.CDLL(importlib.import_module("PIL._webp").__file__)
        if not library.WebPInitDecoderConfigInternal(ctypes.byref(config), _ABI):
            return None
    except (ImportError, OSError, AttributeError):
        return None
    pixels, output = np.empty((height, width, 4), np.uint8), config.output
    config.use_scaling, config.scaled_width, config.scaled_height = 1, width, height
    output.colorspace, output.is_external_memory = _RGBA, 1
    output.rgba, output.stride, output.size = pixels.ctypes.data, pixels.strides[0], pixels.size
    if library.WebPDecode(data, c_size_t(len(data)), ctypes.byref(config)):
        raise ValueError("it cannot be decoded")
    return pixels

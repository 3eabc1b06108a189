"""Array types, and the decorator that turns a plain loop into a cached numba kernel."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numpy.typing import NDArray

# OpenCV's stubs return arrays of any element type, so these names document rather than enforce.
Grey = NDArray[Any]  # uint8 (height, width), 0 is black
Levels = NDArray[Any]  # uint8 (height, width), 0 is paper and 15 is full ink
Mask = NDArray[Any]  # uint8 or bool, non-zero where something is
Floats = NDArray[Any]
Ints = NDArray[Any]

FULL_INK = 15

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile on first use, and cache on disk where there is somewhere to write.

    A kernel may call only kernels of its own file: numba's cache misses edits to any other.
    """
    try:
        return cast(_Function, numba.njit(cache=True, nogil=True)(function))
    except RuntimeError:  # no writable cache folder
        return cast(_Function, numba.njit(nogil=True)(function))

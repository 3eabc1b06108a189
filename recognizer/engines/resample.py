"""Scale a glyph onto a square grid."""

import math

import numpy as np

from recognizer.support.arrays import Floats, Levels
from recognizer.support.kernels import kernel, vector_kernel

_LEAST_REACH, _MOST_REACH, _MARGIN = 1.95, 2.9, 0.15  # in standard deviations of the ink, from its centroid


def normalise(glyph: Levels, side: int, *, level: bool = False) -> Floats:
    """Scale the ink's box to the grid, within limits set by its moments, which a speck hardly moves."""
    return _normalise(_checked(glyph), side, level)


def moment_window(glyph: Levels) -> tuple[tuple[float, float], tuple[float, float]]:
    """The centre and the span, as x and y, that `normalise` takes."""
    return _moment_window(_checked(glyph))


def _checked(glyph: Levels) -> Levels:
    if glyph.ndim != 2 or not glyph.size:
        raise ValueError(f"a glyph is a plane with pixels in it, not of shape {glyph.shape}")
    return np.ascontiguousarray(glyph)


@vector_kernel
def _normalise(glyph: Levels, side: int, level: bool) -> Floats:
    (x, y), (width, height) = _moment_window(glyph)
    return _resample(glyph, x, y, width, height, side, level)


@vector_kernel
def _moment_window(glyph: Levels) -> tuple[tuple[float, float], tuple[float, float]]:
    rows, columns = np.zeros(glyph.shape[0], np.float32), np.zeros(glyph.shape[1], np.float32)
    for row in range(len(rows)):
        total = np.float32(0)
        for column in range(len(columns)):
            total += np.float32(glyph[row, column])
            columns[column] += np.float32(glyph[row, column])
        rows[row] = total
    (middle_x, spread_x), (middle_y, spread_y) = _moments(columns), _moments(rows)
    widest = max(spread_x, spread_y)  # mixed into both, so that a narrow character stays somewhat narrow
    x, width = _window(middle_x, math.sqrt(spread_x * widest), len(columns))
    y, height = _window(middle_y, math.sqrt(spread_y * widest), len(rows))
    return (x, y), (width, height)


@kernel
def _moments(profile: Floats) -> tuple[float, float]:
    """The centroid and the standard deviation."""
    mass, first, second = 1e-9, 0.0, 0.0
    for place in range(len(profile)):
        mass, first, second = (
            mass + profile[place],
            first + place * profile[place],
            second + place * place * profile[place],
        )
    mean = first / mass
    return mean + 0.5, math.sqrt(second / mass - mean * mean + 0.25)


@kernel
def _window(centroid: float, spread: float, length: int) -> tuple[float, float]:
    """The middle and the span of the grid along one axis."""
    before = min(max(centroid / spread + _MARGIN, _LEAST_REACH), _MOST_REACH) * spread
    after = min(max((length - centroid) / spread + _MARGIN, _LEAST_REACH), _MOST_REACH) * spread
    return centroid + (after - before) / 2, before + after


def resample(
    glyph: Levels, centre: tuple[float, float], span: tuple[float, float], side: int, *, level: bool = False
) -> Floats:
    """The window of `span` pixels (x, y) about `centre`, as side x side values with the darkest at 1.

    `level` takes out the slight ripple that shrinking leaves in solid ink. `structural` was fitted with it in.
    """
    return _resample(_checked(glyph), float(centre[0]), float(centre[1]), float(span[0]), float(span[1]), side, level)


@vector_kernel
def _resample(glyph: Levels, x: float, y: float, width: float, height: float, side: int, level: bool) -> Floats:
    square = _scale_and_turn(_scale_and_turn(glyph, y, height, side, level), x, width, side, level)
    darkest = np.float32(1e-6)
    for row in range(side):
        for column in range(side):
            darkest = max(darkest, square[row, column])
    for row in range(side):
        for column in range(side):
            square[row, column] /= darkest
    return square


@vector_kernel
def _scale_and_turn(plane: Floats, centre: float, span: float, side: int, level: bool) -> Floats:
    """Scale the rows and transpose. The triangle filter widens when shrinking, so thin strokes fade, not break."""
    turned, scaled = np.empty((plane.shape[1], side), np.float32), np.empty(plane.shape[1], np.float32)
    step = span / side
    reach = max(1.0, step)
    for row in range(side):
        at = centre + (row + 0.5 - side / 2) * step - 0.5
        first, stop, total = int(np.ceil(at - reach)), int(np.floor(at + reach)) + 1, 0.0
        for source in range(first, stop):
            total += 1 - abs(source - at) / reach
        scaled.fill(0)
        for source in range(max(0, first), min(plane.shape[0], stop)):
            weight = np.float32((1 - abs(source - at) / reach) / (total if level else 1.0))
            for x in range(len(scaled)):
                scaled[x] += weight * np.float32(plane[source, x])
        for x in range(len(scaled)):
            turned[x, row] = scaled[x]
    return turned

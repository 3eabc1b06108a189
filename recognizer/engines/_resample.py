"""Scale a glyph onto a square grid."""

import math

import cv2
import numpy as np

from recognizer._arrays import Floats, Levels
from recognizer._kernels import kernel

_LEAST_REACH, _MOST_REACH, _MARGIN = 1.95, 2.9, 0.15  # in standard deviations of the ink, from its centroid


def normalise(glyph: Levels, side: int, *, level: bool = False) -> Floats:
    """Scale the ink's box to the grid, within limits set by its moments, which a speck hardly moves."""
    return resample(glyph, *moment_window(glyph), side, level=level)


def moment_window(glyph: Levels) -> tuple[tuple[float, float], tuple[float, float]]:
    """The centre and the span, as x and y, that `normalise` takes."""
    moments = cv2.moments(glyph)
    mass = max(moments["m00"], 1e-6)
    spread_x, spread_y = (math.sqrt(moments[name] / mass + 0.25) for name in ("mu20", "mu02"))
    widest = max(spread_x, spread_y)  # mixed into both, so that a narrow character stays somewhat narrow
    x, width = _window(moments["m10"] / mass + 0.5, math.sqrt(spread_x * widest), glyph.shape[1])
    y, height = _window(moments["m01"] / mass + 0.5, math.sqrt(spread_y * widest), glyph.shape[0])
    return (x, y), (width, height)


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
    if glyph.ndim != 2 or not glyph.size:
        raise ValueError(f"a glyph is a plane with pixels in it, not of shape {glyph.shape}")
    rows = _scale_rows(glyph.astype(np.float32), float(centre[1]), float(span[1]), side, level)
    square = _scale_rows(np.ascontiguousarray(rows.T), float(centre[0]), float(span[0]), side, level).T
    return np.ascontiguousarray(square) / max(float(square.max()), 1e-6)


@kernel
def _scale_rows(plane: Floats, centre: float, span: float, side: int, level: bool) -> Floats:
    """A triangle filter, widened when shrinking so that thin strokes fade rather than break."""
    scaled = np.zeros((side, plane.shape[1]), np.float32)
    step = span / side
    reach = max(1.0, step)
    for row in range(side):
        at = centre + (row + 0.5 - side / 2) * step - 0.5
        first, stop, total = int(np.ceil(at - reach)), int(np.floor(at + reach)) + 1, 0.0
        for source in range(first, stop):
            total += 1 - abs(source - at) / reach
        for source in range(max(0, first), min(plane.shape[0], stop)):
            weight = np.float32((1 - abs(source - at) / reach) / (total if level else 1.0))
            for x in range(plane.shape[1]):
                scaled[row, x] += weight * plane[source, x]
    return scaled

"""Scale a glyph onto a square grid."""

import numpy as np

from recognizer._arrays import Floats, Levels
from recognizer._kernels import kernel


def resample(glyph: Levels, centre: tuple[float, float], span: tuple[float, float], side: int) -> Floats:
    """The window of `span` pixels (x, y) about `centre`, as side x side values with the darkest at 1."""
    if glyph.ndim != 2 or not glyph.size:
        raise ValueError(f"a glyph is a plane with pixels in it, not of shape {glyph.shape}")
    rows = _scale_rows(glyph.astype(np.float32), float(centre[1]), float(span[1]), side)
    square = _scale_rows(np.ascontiguousarray(rows.T), float(centre[0]), float(span[0]), side).T
    return np.ascontiguousarray(square) / max(float(square.max()), 1e-6)


@kernel
def _scale_rows(plane: Floats, centre: float, span: float, side: int) -> Floats:
    """A triangle filter, widened when shrinking so that thin strokes fade rather than break."""
    scaled = np.zeros((side, plane.shape[1]), np.float32)
    step = span / side
    reach = max(1.0, step)
    for row in range(side):
        at = centre + (row + 0.5 - side / 2) * step - 0.5
        for source in range(max(0, int(np.ceil(at - reach))), min(plane.shape[0], int(np.floor(at + reach)) + 1)):
            weight = np.float32(1 - abs(source - at) / reach)
            for x in range(plane.shape[1]):
                scaled[row, x] += weight * plane[source, x]
    return scaled

"""A character as a pattern that can be deformed."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from recognizer.alphabet.forms import shipped_forms
from recognizer.engines.network.planes import direction_planes
from recognizer.engines.resample import moment_window
from recognizer.engines.square import SIDE, square_of
from recognizer.papers.deform.blocks import StrokeTree
from recognizer.papers.deform.strokes import extract_strokes
from recognizer.papers.direction.classifier import TEMPLATE_SIDE
from recognizer.support.arrays import FULL_INK, Floats, Levels

_BLUR = 0.9  # on the planes' own grid, which is half as fine
_DRAWN, _PEN, _CORNER = 96, 2, 0.04


@dataclass(frozen=True)
class Template:
    """`strokes` is (strokes, 2 ends, x and y): straight lines, on the square of `planes`."""

    planes: Floats
    strokes: Floats

    @cached_property
    def tree(self) -> StrokeTree:
        return StrokeTree(self.planes, self.strokes)


def planes_of(square: Levels) -> Floats:
    """SIDE x SIDE x 4: how much line runs down, up to the right, across, and down to the right."""
    edges = direction_planes(square)
    return cv2.resize(cv2.GaussianBlur(edges[..., :4] + edges[..., 4:], (5, 5), _BLUR), (SIDE, SIDE))


def sampled_template(square: Levels) -> Template:
    """Of a character that exists only as a picture, such as a taught one."""
    return Template(planes_of(square), extract_strokes(square > 0.4 * FULL_INK))


def mean_planes(squares: Levels) -> Levels:
    """What a dictionary keeps of a shape's samples: the mean of their planes, in bytes on a coarser grid."""
    mean = np.mean([planes_of(square) for square in squares], axis=0)
    small = cv2.resize(mean, (TEMPLATE_SIDE, TEMPLATE_SIDE), interpolation=cv2.INTER_AREA)
    return np.rint(255 * small / max(small.max(), 1e-9)).astype(np.uint8)


def mean_template(shape: str, kept: Levels) -> Template:
    """From `mean_planes`. They move with the standard form's strokes, since a mean is too blurred to show its own."""
    planes = cv2.resize(kept / np.float32(255), (SIDE, SIDE), interpolation=cv2.INTER_CUBIC).clip(0)
    return Template(planes, standard_template(shape).strokes)


def standard_template(shape: str) -> Template:
    """Of a shipped class, from its standard form."""
    strokes = [_DRAWN * stroke for stroke in shipped_forms().strokes(shape)]
    canvas = cv2.polylines(
        np.zeros((_DRAWN, _DRAWN), np.uint8),
        [(16 * s).astype(np.int32) for s in strokes],
        False,
        (255,),
        _PEN,
        cv2.LINE_AA,
        4,
    )
    x, y, width, height = cv2.boundingRect(canvas)
    glyph = canvas[y : y + height, x : x + width] // 16
    centre, span = moment_window(glyph)
    corners = [cv2.approxPolyDP(s.astype(np.float32), _CORNER * _DRAWN, False).reshape(-1, 2) for s in strokes]
    lines = np.concatenate([np.stack([c[: max(1, len(c) - 1)], c[min(1, len(c) - 1) :]], axis=1) for c in corners])
    return Template(planes_of(square_of(glyph)), (lines - (x, y) - centre) / span * SIDE + SIDE / 2)


def similarity(first: Floats, second: Floats) -> float:
    """The thesis's simple similarity."""
    return float(np.vdot(first, second) / np.sqrt(np.vdot(first, first) * np.vdot(second, second) + 1e-12))

"""The 25 numbers by which Dobashi et al. describe a character (sections 3 and 4)."""

import numpy as np

from recognizer.engines.resample import resample
from recognizer.engines.skeleton import END, LINE, NODE, skeleton
from recognizer.papers.classic.segments import Structure, trace_structure
from recognizer.support.arrays import Ints, Levels, Mask
from recognizer.support.kernels import kernel

SIDE = 32
# Row 0: end points, nodes, segments, rings, line length.
# Rows 1 to 4, the quadrants A B / C D: end points, nodes, pixels, crossings down, crossings across.
FEATURE_SHAPE = (5, 5)

_HALF = SIDE // 2
_BLACK_LEVEL, _BLACK_SHARE = 6, 0.3


def normalise(glyph: Levels) -> Mask:
    """Binarise, and scale the bounding box to 32 x 32. A very flat or narrow character keeps some of its shape."""
    height, width = glyph.shape
    span = (max(width, height / 2), max(height, width / 2))
    return resample(glyph >= min(_BLACK_LEVEL, glyph.max()), (width / 2, height / 2), span, SIDE) > _BLACK_SHARE


def structure_of(shape: Mask) -> Structure:
    """Thin and trace a normalised character."""
    if shape.shape != (SIDE, SIDE):
        raise ValueError(f"a normalised character is {SIDE} x {SIDE}, not {shape.shape}")
    return trace_structure(skeleton(shape))


def classic_features(shape: Mask) -> Ints:
    """The paper's figure 9 for a normalised character, one byte a value."""
    structure = structure_of(shape)
    features = _count(structure.kinds, structure.segments, structure.rings)
    return features.clip(0, 255).astype(np.uint8)


@kernel
def _crossings(line: Mask) -> int:
    """Runs of ink along a probe line: a stroke lying along it counts once."""
    count = int(line[0] != 0)
    for i in range(1, len(line)):
        count += line[i] != 0 and line[i - 1] == 0
    return count


@kernel
def _count(kinds: Mask, segments: int, rings: int) -> Ints:
    features = np.zeros(FEATURE_SHAPE, np.int64)
    for quadrant in range(4):
        top, left = 1 + quadrant // 2 * _HALF, 1 + quadrant % 2 * _HALF
        part, row = kinds[top : top + _HALF, left : left + _HALF], features[1 + quadrant]
        row[0], row[1], row[2] = (part == END).sum(), (part == NODE).sum(), (part != 0).sum()
        row[3], row[4] = _crossings(part[:, _HALF // 2]), _crossings(part[_HALF // 2])
    whole = features[0]
    whole[0], whole[1], whole[2] = features[1:, 0].sum(), features[1:, 1].sum(), segments
    whole[3], whole[4] = rings, (kinds == LINE).sum()
    return features

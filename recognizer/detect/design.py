"""The line detector's layers, its input and its outputs.

It is a U-Net: five levels down, each of half the size, and then up again to a cell for every fourth pixel.
"""

import cv2
import numpy as np

from recognizer.dictionaries.container import Format
from recognizer.network.design import Layer
from recognizer.support.arrays import Floats, Grey

DETECTOR_FORMAT = Format("line-detector.ymd", kind=16, version=1)

CELL, COARSEST = 4, 32  # pixels a side
USUAL_SIZE = 20  # pixels across the writing that it finds best
# A cell's outputs. SIZE is the logarithm of the writing's size over the usual. AXIS is the cosine and sine of twice
# the line's angle. The others are log odds: of lying on a line's core, and of being print, struck out, covered,
# or under a seal.
CORE, SIZE, AXIS, PRINT, STRUCK, COVERED, SEALED, OUTPUTS = 0, 1, slice(2, 4), 4, 5, 6, 7, 16

DOWN = (
    (Layer(1, 16, 4, 2), Layer(16, 32, stride=2), Layer(32, 32, residual=True)),
    (Layer(32, 64, stride=2), Layer(64, 64, residual=True)),
    (Layer(64, 64, stride=2), Layer(64, 64, residual=True), Layer(64, 64, residual=True)),
    (Layer(64, 96, stride=2), Layer(96, 96, residual=True), Layer(96, 96, residual=True)),
)
# Each pair narrows a level, which is doubled in size and added to the one above, and then mixes the sum.
UP = (
    (Layer(96, 64, 1), Layer(64, 64, residual=True)),
    (Layer(64, 64, 1), Layer(64, 64, residual=True)),
    (Layer(64, 32, 1), Layer(32, 32, residual=True)),
)
HEAD = Layer(32, OUTPUTS, 1, linear=True)

_LOGARITHMS = np.log(np.arange(256, dtype=np.float32) + 12)
_NEIGHBOURHOOD, _KNEE = (25, 25), 0.2


def local_contrast(grey: Grey) -> Floats:
    """How much darker each pixel is than those around it, from -2 to 2. Faint pencil is not far from a marker."""
    logarithms = cv2.LUT(grey, _LOGARITHMS)
    darker = cv2.blur(logarithms, _NEIGHBOURHOOD) - logarithms
    return np.asarray(2 * darker / (abs(darker) + _KNEE))

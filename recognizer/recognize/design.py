"""The line recogniser's layers and outputs.

The trunk sees upright characters, in a row or a column. A square window then slides along it, so that both directions
share every weight. A layer along the line follows, and the head gives two frames for each place of the window.
"""

from recognizer.dictionaries.container import Format
from recognizer.network.design import Layer

RECOGNISER_FORMAT = Format("line-recogniser.ymd", kind=15, version=1)

STRIDE, FRAME = 8, 4  # pixels between places of the window, and between frames
EMBEDDING = 256

# A frame's outputs, before its embedding. The box is its left, top, right and bottom, from the frame's own middle, in
# BOX_UNITs. The pose is upright, one to three quarter turns anticlockwise, or mirrored. WRITTEN is for any part of a
# character, as CENTRE is for its middle.
CENTRE, BOX, STRUCK, PRINT, POSE, WRITTEN, EVIDENCE = 0, slice(1, 5), 5, 6, slice(7, 12), 12, 16
BOX_UNIT, MIRRORED = 12, 4

TRUNK = (
    Layer(1, 32, 6, 2),
    Layer(32, 64, stride=2),
    Layer(64, 64, residual=True),
    Layer(64, 160, stride=2),
    Layer(160, 160, residual=True),
)
# These two are not padded across the line, which takes its five places down to one.
NARROWING, WINDOW = Layer(160, 160, residual=True), Layer(160, 384)
ALONG = Layer(384, 384, residual=True, flat=True)
HEAD = Layer(384, 2 * (EVIDENCE + EMBEDDING), 1, linear=True)

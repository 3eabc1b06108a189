"""Read pen strokes from the KanjiVG package."""

from importlib import metadata
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import svgelements

from recognizer.training._synthesis.strokes import Strokes, respace

_EM = 109  # the side of KanjiVG's drawing area


def load_strokes(char: str) -> Strokes:
    """A character's strokes in writing order, in a square of side 1."""
    path = Path(str(metadata.distribution("kanjivg").locate_file(f"kanji/{ord(char):05x}.svg")))
    strokes = []
    for element in ElementTree.parse(path).iterfind(".//{http://www.w3.org/2000/svg}path"):
        curves = svgelements.Path(element.get("d"))[1:]
        points = np.concatenate([curve.npoint(np.linspace(0, 1, 12)) for curve in curves])
        strokes.append(respace(points / _EM))
    return strokes

"""Quarter turns of what has been found on a sheet, and the angle at which a sheet lies in its source."""

import math
from dataclasses import replace

import numpy as np

from recognizer.image.components import Components
from recognizer.image.labels import label
from recognizer.image.sheet import Sheet


def turned_components(components: Components, turns: int) -> Components:
    """The same components under the same labels, after so many quarter turns anticlockwise."""
    edges, (height, width) = components.edges, components.levels.shape
    for _ in range(turns):
        edges, width, height = edges[:, [1, 2, 3, 0]] * [1, -1, 1, -1] + [0, width, 0, width], height, width
    levels = np.ascontiguousarray(np.rot90(components.levels, turns))
    runs, labels = label(levels)[1], np.ascontiguousarray(np.rot90(components.labels, turns))
    return replace(components, levels=levels, labels=labels, runs=runs, edges=np.ascontiguousarray(edges))


def rotation_of(sheet: Sheet) -> int:
    """Whole degrees clockwise, from 0 to 359. In perspective, it is the mean of what the four sides say."""
    top_left, top_right, bottom_right, bottom_left = (complex(*xy) for xy in sheet.source_outline(sheet.extent))
    across, down = top_right - top_left + bottom_right - bottom_left, bottom_left - top_left + bottom_right - top_right
    heading = across * abs(down) - 1j * down * abs(across)
    return round(math.degrees(math.atan2(heading.imag, heading.real))) % 360

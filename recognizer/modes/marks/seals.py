"""A teacher's seal is as red and as round as a ○, and is no mark."""

import cv2
import numpy as np

from recognizer.image.components import find_components
from recognizer.image.sifting.aside import Aside, Doubt, Kind
from recognizer.image.sifting.rings import likely_rings
from recognizer.image.sifting.seals import find_round_seals, find_square_seals
from recognizer.support.arrays import Levels, Mask, grown, square


def without_seals(levels: Levels, names: Mask) -> tuple[Levels, Aside]:
    """The ink of one colour, less its seals. A mark that runs into one has lost a part, and is in doubt."""
    aside, rings = Aside(), likely_rings(find_components(levels), names)
    for seal in find_round_seals(levels, names, rings) + find_square_seals(levels, names):
        if not seal.is_whole:
            continue
        area = cv2.dilate(seal.area(levels.shape), square(3))
        aside, levels = aside.adding(Kind.SEAL, levels * area), levels * (1 - area)
        if np.count_nonzero(levels * grown(area, 7)) > 6:
            aside = aside.doubting(Doubt(0.5, "under a seal"))
    return levels, aside

import numpy as np

from recognizer.support.arrays import Floats


def character_size(boxes: Floats) -> float:
    """How large the writing is, from its characters' boxes in a row: the mean of the larger half."""
    sizes = np.sort(np.maximum(boxes[:, 3] - boxes[:, 1], 0.8 * (boxes[:, 2] - boxes[:, 0])))
    return float(sizes[len(sizes) // 2 :].mean())

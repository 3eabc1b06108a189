"""Thinning, end points and nodes (Dobashi et al., sections 3 and 3.1.1)."""

import numpy as np

from recognizer._arrays import Ints, Mask
from recognizer._kernels import kernel

LINE, END, NODE = 1, 2, 3
# The eight neighbours, anticlockwise from the east. Even ones share a side with the centre.
STEP_X = np.array([1, 1, 0, -1, -1, -1, 0, 1])
STEP_Y = np.array([0, -1, -1, -1, 0, 1, 1, 1])


def skeleton(shape: Mask) -> Mask:
    """Thin a shape by Yokoi's 8-connected method, and mark each pixel left as LINE, END or NODE by equation (1).

    The result has a blank border one pixel wide, so it is two pixels larger each way.
    """
    if shape.ndim != 2:
        raise ValueError(f"a shape has two dimensions, not {shape.ndim}")
    padded = np.zeros((shape.shape[0] + 2, shape.shape[1] + 2), np.uint8)
    padded[1:-1, 1:-1] = shape != 0
    _thin(padded)
    return _classify(padded)


@kernel
def _neighbours(image: Mask, y: int, x: int) -> int:
    """Bit k is set where neighbour k is ink."""
    bits = 0
    for k in range(8):
        bits |= int(image[y + STEP_Y[k], x + STEP_X[k]]) << k
    return bits


@kernel
def _removable(bits: int) -> bool:
    """Yokoi's 8-connectivity number is 1, and the pixel is not the tip of a line."""
    blank = ~(bits | bits << 8)
    connectivity = 0
    for k in range(0, 8, 2):
        connectivity += (blank >> k & 1) - (blank >> k & blank >> (k + 1) & blank >> (k + 2) & 1)
    return connectivity == 1 and bits & (bits - 1) != 0


@kernel
def _thin(image: Mask) -> None:
    ys, xs = np.nonzero(image)
    exposed: Ints = np.empty(len(ys), np.int64)
    changed = True
    while changed:
        changed = False
        for side in (2, 6, 0, 4):  # opposite sides in turn keep the line central
            count = 0
            for i in range(len(ys)):
                if image[ys[i], xs[i]] and not image[ys[i] + STEP_Y[side], xs[i] + STEP_X[side]]:
                    exposed[count] = i
                    count += 1
            for i in exposed[:count]:
                if _removable(_neighbours(image, ys[i], xs[i])):
                    image[ys[i], xs[i]] = 0
                    changed = True


@kernel
def _classify(image: Mask) -> Mask:
    kinds = np.zeros_like(image)
    ys, xs = np.nonzero(image)
    for i in range(len(ys)):
        bits = _neighbours(image, ys[i], xs[i])
        ring = bits | bits << 8
        changes, in_block = 0, False
        for k in range(8):
            changes += (ring >> k ^ ring >> (k + 1)) & 1
            # Two diagonals can cross in a 2x2 block, where equation (1) sees no node.
            in_block |= k % 2 == 0 and ring >> k & 7 == 7
        kinds[ys[i], xs[i]] = NODE if changes >= 6 or in_block else END if changes == 2 else LINE
    return kinds

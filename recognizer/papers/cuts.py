"""Where to cut characters that touch (Ino et al., section 2). A shape here runs down its rows, as a column does."""

import cv2
import numpy as np

from recognizer.support.arrays import Ints, Mask, square

_LEFT_OVER = 0.05  # equation (2)
# In character sizes: the least at a component's end and between cuts, and the most.
_END, _BETWEEN, _UNCUT = 0.18, 0.16, 0.8
_VALLEY = 0.85  # of the lower of the peaks on either side
_CORE_LEVEL = 6  # of 15: a stroke without its soft edge


def erosions(shape: Mask) -> int:
    """How often a shape must be eroded until a twentieth is left: n, which is half the width of its strokes."""
    core = (shape != 0).astype(np.uint8)
    least, count = _LEFT_OVER * cv2.countNonZero(core), 0
    while cv2.countNonZero(core) > least:
        core = cv2.erode(core, square(3), borderValue=(0,))
        count += 1
    return max(count, 1)


def stroke_core(levels: Mask) -> Mask:
    return levels >= _CORE_LEVEL


def cut_rows(shape: Mask, n: int) -> Ints:
    """The rows before which to cut: one stroke passes, and just beyond it another character's ink spreads out.

    The paper looks only onwards for that spreading. Looking back as well finds a stroke that ends a character.
    """
    ink = shape != 0
    projection = ink.sum(axis=1)
    crossings = ink[:, 0] + (ink[:, 1:] > ink[:, :-1]).sum(axis=1)
    single = (projection <= 2 * n) & (crossings == 1)  # conditions 1 and 2
    back, onwards = (single & (highest >= 2 * projection) for highest in _highest_beside(projection, n + 1))  # 3
    last_of_run, first_of_run = onwards & ~np.append(onwards[1:], False), back & ~np.insert(back[:-1], 0, False)
    return np.union1d(np.flatnonzero(last_of_run) + 1, np.flatnonzero(first_of_run))


def choose_cuts(shape: Mask, n: int, size: float) -> list[int]:
    """Rows to cut a component of characters `size` pixels large: the paper's, valleys, and failing those the thinnest.

    The paper finds that an eighth of all contacts are by more than one stroke, and cannot cut those.
    """
    length, projection = len(shape), (shape != 0).sum(axis=1)
    cuts: list[int] = []
    by_paper = sorted(cut_rows(shape, n).tolist(), key=lambda row: projection[min(row, length - 1)])
    for row in by_paper + _valleys(projection, n):
        if _END * size <= row <= length - _END * size and all(abs(row - other) >= _BETWEEN * size for other in cuts):
            cuts.append(row)
    thickness = np.convolve(projection, [1, 2, 1], "same")
    while True:
        ends = np.array([0, *sorted(cuts), length])
        first, stop = ends[np.diff(ends).argmax() :][:2]
        if stop - first <= max(_UNCUT * size, 6):
            return sorted(cuts)
        margin = max(1, round(0.3 * size))
        cuts.append(int(first + margin + thickness[first + margin : stop - margin].argmin()))


def _valleys(projection: Ints, n: int) -> list[int]:
    """Where two strokes lie side by side there is a dip between two peaks. The deepest come first."""
    depths = projection / np.maximum(np.minimum(*_highest_beside(projection, 3 * n)), projection).clip(1)
    return np.argsort(depths, kind="stable")[: np.count_nonzero(depths < _VALLEY)].tolist()


def _highest_beside(projection: Ints, reach: int) -> tuple[Ints, Ints]:
    """For each row, the highest of so many before it, and of so many after it."""
    padded = np.concatenate([np.zeros(reach), projection, np.zeros(reach)])
    highest = cv2.dilate(padded[None], np.ones((1, reach), np.uint8), anchor=(0, 0))[0]
    return highest[: len(projection)], highest[reach + 1 :][: len(projection)]

"""Give the parts of a blot labels of their own, so that they can belong to different characters or lines."""

from collections.abc import Iterable

import numpy as np

from recognizer._arrays import Ints
from recognizer.image._blots import Blots, relabelled
from recognizer.layout._cuts import choose_cuts, erosions, stroke_core


def split(blots: Blots, parts: Iterable[tuple[int, Ints]]) -> tuple[Blots, Ints]:
    """The blots after splitting, and for every label the one it came from.

    `parts` gives a label, and for each pixel of its box the number of the part that it falls to.
    """
    labels, origins = None, list(range(len(blots.edges)))
    for label, numbers in parts:
        labels = blots.labels.copy() if labels is None else labels
        left, top, right, bottom = blots.edges[label]
        window = labels[top:bottom, left:right]
        mine, numbers = window == label, np.broadcast_to(numbers, window.shape)
        for number in np.unique(numbers[mine])[1:]:
            window[mine & (numbers == number)] = len(origins)
            origins.append(label)
    return blots if labels is None else relabelled(blots, labels, len(origins)), np.array(origins)


def cut_touching(blots: Blots, long_ones: Iterable[tuple[int, float]], *, vertical: bool) -> tuple[Blots, Ints]:
    """`split` for blots that may be several characters, each given with the size of those."""

    def parts(label: int, size: float) -> tuple[int, Ints]:
        core = stroke_core(blots.glyph([label]))
        shape = core if vertical else core.T
        numbers = np.searchsorted(choose_cuts(shape, erosions(core), size), np.arange(len(shape)), "right")
        return label, numbers[:, None] if vertical else numbers

    return split(blots, (parts(label, size) for label, size in long_ones))

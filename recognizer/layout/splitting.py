"""Give the parts of a component labels of their own, so that they can belong to different characters or lines."""

from collections.abc import Iterable

import numpy as np

from recognizer.image.components import Components, relabelled
from recognizer.layout.cuts import choose_cuts, erosions, stroke_core
from recognizer.support.arrays import Ints


def split(components: Components, parts: Iterable[tuple[int, Ints]]) -> tuple[Components, Ints]:
    """The components after splitting, and for every label the one it came from.

    `parts` gives a label, and for each pixel of its box the number of the part that it falls to.
    """
    labels, origins = None, list(range(len(components.edges)))
    for label, numbers in parts:
        labels = components.labels.copy() if labels is None else labels
        left, top, right, bottom = components.edges[label]
        window = labels[top:bottom, left:right]
        mine, numbers = window == label, np.broadcast_to(numbers, window.shape)
        for number in np.flatnonzero(np.bincount(numbers[mine]))[1:]:
            window[mine & (numbers == number)] = len(origins)
            origins.append(label)
    return components if labels is None else relabelled(components, labels, len(origins)), np.array(origins)


def cut_touching(
    components: Components, long_ones: Iterable[tuple[int, float]], *, vertical: bool
) -> tuple[Components, Ints]:
    """`split` for components that may be several characters, each given with the size of those."""

    def parts(label: int, size: float) -> tuple[int, Ints]:
        core = stroke_core(components.glyph([label]))
        shape = core if vertical else core.T
        numbers = np.searchsorted(choose_cuts(shape, erosions(core), size), np.arange(len(shape)), "right")
        return label, numbers[:, None] if vertical else numbers

    return split(components, (parts(label, size) for label, size in long_ones))

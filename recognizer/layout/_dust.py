"""Drop marks on a page that would otherwise have to be part of some character."""

from dataclasses import replace

import numpy as np

from recognizer.image._blots import Blots, extents_of, gaps_between

_DOT, _LONELY = 0.1, 0.14  # of a character's size; even the smallest dakuten has its other tick nearby
_RIM = 0.025  # of a card: its cut edge, and the end of any ruling, leave slivers here


def without_rim(blots: Blots) -> Blots:
    """The blots of a card, less slivers along its edge."""
    edges, sides = blots.edges[blots.writing], np.array(blots.levels.shape[::-1])
    in_rim = ((edges[:, 2:] < _RIM * sides) | (edges[:, :2] > (1 - _RIM) * sides)).any(axis=1)
    return replace(blots, writing=blots.writing[~in_rim])


def without_dust(blots: Blots, *, on_card: bool) -> Blots:
    """The same blots, less lone dots and slivers along a card's edge."""
    if on_card:
        blots = without_rim(blots)
    if len(blots.writing) < 2:
        return blots
    edges, size = blots.edges[blots.writing], blots.character_size()
    dots = np.flatnonzero(extents_of(edges) < _DOT * size)
    neighbours = (gaps_between(edges[dots], edges) < _LONELY * size).sum(axis=1) - 1
    return replace(blots, writing=np.delete(blots.writing, dots[neighbours == 0]))

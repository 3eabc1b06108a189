"""The last of what is no writing: long lines that the sieve has let through, drawings, specks, and a card's edge."""

import numpy as np

from recognizer.image.components import Components, extents_of, find_components
from recognizer.image.ink import pen_width
from recognizer.image.sifting.rulings import without_long_lines, without_rulings
from recognizer.support.arrays import FULL_INK, Ints, Mask

_SPECK, _THIN, _DRAWING, _LONG_LINE, _PICTURE = 0.06, 0.45, 2.8, 3.5, 4.5  # in character sizes
_SLIVER = 0.08  # likewise
_OUTLINE = 2.2  # the most line in a frame or an arrow, for its width and height together
_BLOTTED = 0.25  # of its box: no frame or arrow has so much ink
_RULING, _MANY = 160, 80  # pixels and components: with nothing as long, and no more than these, a page is not ruled
_FEW = 16  # components: too few to be sure of the characters' size
_RIM = 0.025  # of a card: its cut edge, and the end of any ruling, leave slivers here


def writing_only(components: Components, *, on_card: bool) -> Components:
    """The components of a page, with only those as `writing` that may be."""
    if len(components.edges) > _MANY or extents_of(components.edges).max() > _RULING:
        unruled = without_rulings(components.levels)
        components = components if np.array_equal(unruled, components.levels) else find_components(unruled)
    if not len(components.writing):
        return components
    longest = _LONG_LINE * components.text_size
    if extents_of(components.edges[components.writing]).max() > longest:
        components = find_components(without_long_lines(components.levels, longest))
    if not len(firm := components.firm):
        return components
    size, sides = components.text_size, components.edges[firm, 2:] - components.edges[firm, :2]
    breadths, lengths = np.sort(sides).T / size
    # Characters that touch make a long component too, but one with far more line in it, or else a blot.
    drawing = (lengths > _DRAWING) & (components.line_lengths[firm] < _OUTLINE * sides.sum(axis=1))
    drawing &= (components.mass[firm] < _BLOTTED * FULL_INK * sides.prod(axis=1)) | (breadths < _THIN)
    kept = ~drawing & (breadths < _PICTURE) & (lengths > _SPECK)
    if len(firm) <= _FEW and kept.any() and not kept.all():
        kept |= _as_large_as_their_line(components.edges[firm], kept)
    components = components.with_writing(firm[kept])
    return without_rim(components) if on_card else _without_slivers(components)


def _as_large_as_their_line(edges: Ints, kept: Mask) -> Mask:
    """The dots of ふ make characters seem small, and a plain one beside them a drawing. A frame is not beside them."""
    first, last = edges[kept, :2].min(axis=0), edges[kept, 2:].max(axis=0)
    breadths, lengths = np.sort(edges[:, 2:] - edges[:, :2]).T / (last - first).min()
    around = ((edges[:, :2] < first) & (last < edges[:, 2:])).all(axis=1)
    return (breadths > _THIN) & (lengths < _DRAWING) & ~around


def _without_slivers(components: Components) -> Components:
    """A crop leaves a trace of its box, or of a neighbour, along its border. A whole stroke there is broader."""
    edges, sides = components.edges[components.writing], np.array(components.levels.shape[::-1])
    depths = np.hstack([edges[:, 2:], sides - edges[:, :2]]).min(axis=1)
    if not len(depths) or depths.min() > _SLIVER * components.text_size:
        return components
    deepest = min(_SLIVER * components.text_size, pen_width(components.levels))
    return components.with_writing(components.writing[depths > deepest])


def without_rim(components: Components) -> Components:
    """The components of a card, less slivers along its edge."""
    edges, sides = components.edges[components.writing], np.array(components.levels.shape[::-1])
    in_rim = ((edges[:, 2:] < _RIM * sides) | (edges[:, :2] > (1 - _RIM) * sides)).any(axis=1)
    return components.with_writing(components.writing[~in_rim])

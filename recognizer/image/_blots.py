"""Connected patches of ink, and telling writing from specks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from recognizer._arrays import FULL_INK, Floats, Ints, Levels
from recognizer._kernels import kernel
from recognizer._reading import Box
from recognizer.image._ink import pen_width

_FIRM_LEVEL = 6  # a blot that never gets this dark is paper grain, unless it is large
_SPECK = 0.05  # of a character's size: smaller than the smallest voicing mark
_STRAY, _STRAY_DISTANCE = 0.22, 0.55  # likewise: a dot this far from any stroke belongs to none
_OBLONG = 1.3  # a longer blot of many strokes is characters that touch
_MOST_STRAYS_CHECKED = 2000


@dataclass(frozen=True)
class Blots:
    """The blots on a plane. Row i of `edges` (left, top, right, bottom) and `mass` is the one labelled i."""

    levels: Levels
    labels: Ints
    edges: Ints
    mass: Floats
    firm: Ints  # the labels that are not paper grain
    writing: Ints  # of those, the ones that are not specks

    def box(self, members: Sequence[int] | Ints) -> Box:
        """The box around some blots."""
        lefts, tops, rights, bottoms = self.edges[np.asarray(members)].T.tolist()
        return Box(min(lefts), min(tops), max(rights) - min(lefts), max(bottoms) - min(tops))

    def glyph(self, members: Sequence[int] | Ints) -> Levels:
        """The ink of some blots alone, cropped to their box."""
        x, y, width, height = self.box(members)
        wanted = np.zeros(len(self.edges), np.uint8)
        wanted[np.asarray(members)] = 1
        return _cut_out(self.levels, self.labels, wanted, x, y, width, height)

    @cached_property
    def line_lengths(self) -> Floats:
        """About how far the pen travelled in each blot, in pixels."""
        return self.mass / FULL_INK / max(pen_width(self.levels), 1)

    def reaches(self, members: Ints) -> Floats:
        """The least size of a character that holds each blot: a single stroke's length, or else a blot's breadth."""
        sides = self.edges[members, 2:] - self.edges[members, :2]
        one_stroke = self.line_lengths[members] < 1.8 * sides.max(axis=1)
        return np.where(one_stroke, sides.max(axis=1), np.minimum(sides.max(axis=1), _OBLONG * sides.min(axis=1)))

    def character_size(self) -> float:
        """A first estimate in pixels: nearly every kana has one stroke about as long as itself."""
        return _typical_extent(self.edges[self.writing], self.mass[self.writing])


def find_blots(levels: Levels) -> Blots:
    """Label the ink of a 16-level plane, and pick out what may be writing."""
    count, labels = cv2.connectedComponents(levels, connectivity=8)
    edges, mass, firm = _measure(levels, labels, count)
    return Blots(levels, labels, edges, mass, firm, _without_specks(firm, edges, mass))


def relabelled(blots: Blots, labels: Ints, count: int) -> Blots:
    """The same ink under `count` labels, of which the new ones are parts of the writing."""
    edges, mass, _ = _measure(blots.levels, labels, count)
    added = np.arange(len(blots.edges), count)
    return Blots(blots.levels, labels, edges, mass, np.append(blots.firm, added), np.append(blots.writing, added))


def gaps_between(some: Ints, others: Ints) -> Floats:
    """The distance from each of `some` boxes to each of `others`, all given by their edges."""
    apart = np.maximum(some[:, None, :2] - others[None, :, 2:], others[None, :, :2] - some[:, None, 2:]).clip(0)
    return np.hypot(apart[..., 0], apart[..., 1])


@kernel
def extents_of(edges: Ints) -> Ints:
    """The longer side of each box."""
    return np.maximum(edges[:, 2] - edges[:, 0], edges[:, 3] - edges[:, 1])


def weighted_quantile(values: Floats, weights: Floats, share: float) -> float:
    """The least value at or below which `share` of the weight lies."""
    order = np.argsort(values)
    running = weights[order].cumsum()
    return float(values[order[running.searchsorted(share * running[-1])]])


def _typical_extent(edges: Ints, mass: Floats) -> float:
    return weighted_quantile(extents_of(edges), mass, 0.65)


def _without_specks(firm: Ints, edges: Ints, mass: Floats) -> Ints:
    extents = extents_of(edges[firm]).tolist()
    if len(firm) < 2 or min(extents) >= _STRAY * max(extents):
        return firm
    size = _typical_extent(edges[firm], mass[firm])
    firm = firm[extents_of(edges[firm]) >= _SPECK * size]
    small = extents_of(edges[firm]) < _STRAY * size
    if not small.any() or len(firm) > _MOST_STRAYS_CHECKED:
        return firm
    keep = ~small
    keep[small] = gaps_between(edges[firm[small]], edges[firm[~small]]).min(axis=1) < _STRAY_DISTANCE * size
    return firm[keep]


@kernel
def _measure(levels: Levels, labels: Ints, count: int) -> tuple[Ints, Floats, Ints]:
    """Each blot's edges and total ink, and the labels of those dark or large enough to count."""
    edges, area = np.zeros((count, 4), np.int64), np.zeros(count, np.int64)
    mass, peak = np.zeros(count), np.zeros(count, np.uint8)
    for y in range(levels.shape[0]):
        for x in range(levels.shape[1]):
            if levels[y, x]:
                label = labels[y, x]
                if not area[label]:
                    edges[label, 0], edges[label, 1] = x, y
                edges[label, 0], edges[label, 2] = min(edges[label, 0], x), max(edges[label, 2], x + 1)
                edges[label, 3] = y + 1
                area[label] += 1
                mass[label] += levels[y, x]
                peak[label] = max(peak[label], levels[y, x])
    firm = (peak >= _FIRM_LEVEL) | ((peak >= _FIRM_LEVEL - 2) & (area >= 0.25 * area.max()))
    return edges, mass, np.flatnonzero(firm)


@kernel
def _cut_out(levels: Levels, labels: Ints, wanted: Ints, left: int, top: int, width: int, height: int) -> Levels:
    glyph = np.empty((height, width), np.uint8)
    for y in range(height):
        for x in range(width):
            glyph[y, x] = levels[top + y, left + x] * wanted[labels[top + y, left + x]]
    return glyph

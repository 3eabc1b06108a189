"""Connected patches of ink, and telling writing from specks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from recognizer.image.ink import pen_width
from recognizer.image.labels import label
from recognizer.reading import Box
from recognizer.support.arrays import FULL_INK, Floats, Ints, Levels, Mask
from recognizer.support.kernels import kernel

_FIRM_LEVEL = 6  # a component that never gets this dark is paper grain, unless it is large
_SPECK = 0.05  # of a character's size: smaller than the smallest voicing mark
_STRAY, _STRAY_DISTANCE = 0.22, 0.55  # likewise: a dot this far from any stroke belongs to none
_OBLONG = 1.3  # a longer component of many strokes is characters that touch
_MOST_STRAYS_CHECKED = 2000
_LEAST_SIZE = 10.0  # pixels
_SIZE_QUANTILE, _TYPICAL = 0.7, 0.65


@dataclass(frozen=True)
class Components:
    """Those on a plane. Row i of `edges` (left, top, right, bottom), `mass` and `peaks` is the one labelled i."""

    levels: Levels
    labels: Ints
    runs: Ints  # of the ink along its rows: finding them again takes a plane as large as `labels`
    edges: Ints
    mass: Floats
    peaks: Ints  # the darkest level
    firm: Ints  # the labels that are not paper grain
    writing: Ints  # of those, the ones that are not specks

    def with_writing(self, writing: Ints) -> "Components":
        """The same, with other labels as the writing. What has been worked out, and still holds, is kept."""
        if np.array_equal(writing, self.writing):
            return self
        other = replace(self, writing=writing)
        if "line_lengths" in vars(self):
            vars(other)["line_lengths"] = self.line_lengths
        return other

    def box(self, members: Sequence[int] | Ints) -> Box:
        """The box around some components."""
        return Box(*_box(self.edges, np.asarray(members)))

    def glyph(self, members: Sequence[int] | Ints) -> Levels:
        """The ink of some components alone, cropped to their box."""
        return _cut_out(self.levels, self.labels, self.edges, np.asarray(members))

    def mask(self, members: Ints) -> Mask:
        """The whole plane, with 1 on some components."""
        return _painted(self.labels, self.edges, members)

    @cached_property
    def line_lengths(self) -> Floats:
        """About how far the pen travelled in each component, in pixels."""
        x, y, width, height = self.box(range(1, len(self.edges)) or [0])
        written = self.levels[max(y - 1, 0) : y + height + 1, max(x - 1, 0) : x + width + 1]
        return self.mass / FULL_INK / max(pen_width(written), 1)

    def reaches(self, members: Ints) -> Floats:
        """The least size of a character that holds each: a single stroke's length, or else its breadth."""
        sides = self.edges[members, 2:] - self.edges[members, :2]
        one_stroke = self.line_lengths[members] < 1.8 * sides.max(axis=1)
        return np.where(one_stroke, sides.max(axis=1), np.minimum(sides.max(axis=1), _OBLONG * sides.min(axis=1)))

    @cached_property
    def text_size(self) -> float:
        """A first estimate in pixels, which neither touching characters nor a frame around them moves much."""
        reaches = self.reaches(self.writing)
        weights = np.minimum(reaches, np.sort(reaches)[int(0.9 * (len(reaches) - 1))]).astype(float)
        weights *= np.sqrt(self.mass[self.writing] / extents_of(self.edges[self.writing]))
        return max(weighted_quantile(reaches, weights, _SIZE_QUANTILE), _LEAST_SIZE)

    def character_size(self) -> float:
        """A first estimate in pixels: nearly every kana has one stroke about as long as itself."""
        return weighted_quantile(extents_of(self.edges[self.writing]).astype(float), self.mass[self.writing], _TYPICAL)


def find_components(levels: Levels) -> Components:
    """Label the ink of a 16-level plane, and pick out what may be writing."""
    labels, runs = label(levels)
    edges, mass, peaks, firm = _measure(levels, labels, runs, 0)
    return Components(levels, labels, runs, edges, mass, peaks, firm, _without_specks(firm, edges, mass))


def relabelled(components: Components, labels: Ints, count: int) -> Components:
    """The same ink under `count` labels, of which the new ones are parts of the writing."""
    edges, mass, peaks, _ = _measure(components.levels, labels, components.runs, count)
    added = np.arange(len(components.edges), count)
    firm, writing = np.append(components.firm, added), np.append(components.writing, added)
    return Components(components.levels, labels, components.runs, edges, mass, peaks, firm, writing)


def gaps_between(some: Ints, others: Ints) -> Floats:
    """The distance from each of `some` boxes to each of `others`, all given by their edges."""
    apart = np.maximum(some[:, None, :2] - others[None, :, 2:], others[None, :, :2] - some[:, None, 2:]).clip(0)
    return np.hypot(apart[..., 0], apart[..., 1])


def extents_of(edges: Ints) -> Ints:
    """The longer side of each box."""
    return np.maximum(edges[:, 2] - edges[:, 0], edges[:, 3] - edges[:, 1])


@kernel
def weighted_quantile(values: Floats, weights: Floats, share: float) -> float:
    """The least value at or below which `share` of the weight lies."""
    # Narrowed down between random ones: numba's sort would take a second to compile.
    wanted, too_low, enough = 0.0, -np.inf, np.inf
    for k in range(len(weights)):
        wanted += weights[k]
    wanted *= share
    while True:
        pivot, luck = enough, 1 << 32
        for k in range(len(values)):
            if too_low < values[k] < enough and (k + 1) * 2654435761 % (1 << 32) < luck:
                pivot, luck = values[k] * 1.0, (k + 1) * 2654435761 % (1 << 32)
        if pivot == enough:
            return enough if enough < np.inf else too_low
        below = 0.0
        for k in range(len(values)):
            below += weights[k] * (values[k] <= pivot)
        too_low, enough = (too_low, pivot) if below >= wanted else (pivot, enough)


@kernel
def _without_specks(firm: Ints, edges: Ints, mass: Floats) -> Ints:
    """Array expressions would take a second longer to compile."""
    if len(firm) < 2:
        return firm
    extents, weights, kept, count = np.zeros(len(firm)), np.zeros(len(firm)), np.zeros(len(firm), np.int64), 0
    for n in range(len(firm)):
        own = firm[n]
        extents[n], weights[n] = max(edges[own, 2] - edges[own, 0], edges[own, 3] - edges[own, 1]), mass[own]
    size = weighted_quantile(extents, weights, _TYPICAL)
    reach = _STRAY_DISTANCE * size
    for n in range(len(firm)):
        count += extents[n] >= _SPECK * size
    are_many, count = count > _MOST_STRAYS_CHECKED, 0
    for n in range(len(firm)):
        own, is_near = firm[n], are_many or extents[n] >= _STRAY * size
        for other in range(0 if is_near or extents[n] < _SPECK * size else len(firm)):
            across = max(edges[own, 0] - edges[firm[other], 2], edges[firm[other], 0] - edges[own, 2], 0)
            down = max(edges[own, 1] - edges[firm[other], 3], edges[firm[other], 1] - edges[own, 3], 0)
            is_near |= extents[other] >= _STRAY * size and across * across + down * down < reach * reach
        kept[count] = own
        count += is_near and extents[n] >= _SPECK * size
    return kept[:count]


@kernel
def _measure(levels: Levels, labels: Ints, runs: Ints, count: int) -> tuple[Ints, Floats, Ints, Ints]:
    """Edges, total ink and peak of at least `count` components, and the labels of those dark or large enough."""
    count, largest = max(count, 1), 0
    for run in range(len(runs)):
        count = max(count, runs[run, 3] + 1)
    edges, area = np.zeros((count, 4), np.int64), np.zeros(count, np.int64)
    mass, peak = np.zeros(count), np.zeros(count, np.int64)
    for run in range(len(runs)):
        y, x, stop = runs[run, 0], runs[run, 1], runs[run, 2]
        while x < stop:  # a run is in several components once it has been cut
            component, start, total, darkest = labels[y, x], x, 0, 0
            while x < stop and labels[y, x] == component:
                total, darkest, x = total + levels[y, x], max(darkest, levels[y, x]), x + 1
            if not area[component]:
                edges[component, 0], edges[component, 1] = start, y
            edges[component, 0], edges[component, 2], edges[component, 3] = (
                min(edges[component, 0], start),
                max(edges[component, 2], x),
                y + 1,
            )
            area[component], mass[component], peak[component] = (
                area[component] + x - start,
                mass[component] + total,
                max(peak[component], darkest),
            )
            largest = max(largest, area[component])
    firm, found = np.zeros(count, np.int64), 0
    for component in range(count):
        firm[found] = component
        found += peak[component] >= _FIRM_LEVEL - 2 * (area[component] >= 0.25 * largest)
    return edges, mass, peak, firm[:found]


@kernel
def _box(edges: Ints, members: Ints) -> tuple[int, int, int, int]:
    if not len(members):
        raise ValueError("no components have no box")
    left, top, right, bottom = edges[members[0], 0], edges[members[0], 1], 0, 0
    for component in members:
        left, top = min(left, edges[component, 0]), min(top, edges[component, 1])
        right, bottom = max(right, edges[component, 2]), max(bottom, edges[component, 3])
    return left, top, right - left, bottom - top


@kernel
def _cut_out(levels: Levels, labels: Ints, edges: Ints, members: Ints) -> Levels:
    left, top, width, height = _box(edges, members)
    glyph = np.zeros((height, width), np.uint8)
    for component in members:
        start, stop, wanted = edges[component, 0], edges[component, 2], np.int32(component)
        for y in range(edges[component, 1], edges[component, 3]):
            ink, owners, target = levels[y, start:stop], labels[y, start:stop], glyph[y - top, start - left :]
            for x in range(len(ink)):
                target[x] |= ink[x] if owners[x] == wanted else np.uint8(0)
    return glyph


@kernel
def _painted(labels: Ints, edges: Ints, members: Ints) -> Mask:
    mask = np.zeros(labels.shape, np.uint8)
    for component in members:
        start, stop, wanted = edges[component, 0], edges[component, 2], np.int32(component)
        for y in range(edges[component, 1], edges[component, 3]):
            owners, target = labels[y, start:stop], mask[y, start:stop]
            for x in range(len(owners)):
                target[x] |= np.uint8(owners[x] == wanted)
    return mask

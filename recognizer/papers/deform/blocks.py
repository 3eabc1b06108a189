"""HPDA/ST: group a pattern's strokes into a tree by how they lie, and move its nodes from the top down (chapter 6)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from recognizer.papers.deform.regions import MARGIN, centroid_shift, padded
from recognizer.support.arrays import Floats, Ints, Mask
from recognizer.support.kernels import kernel

LIMITS = (3, 1)  # equation (6.31): pixels at level 2, and at each below it
_SIDE_BY_SIDE, _WITHIN, _CROSSING = 0.65, 0.8, 0.6  # the thesis's α1 and α2, α3, and β3
_HALF_PEN = 1.5


@dataclass(frozen=True)
class Node:
    strokes: Ints
    children: list["Node"]


class StrokeTree:
    """Each value of the planes belongs to the nearest stroke that runs its way, and moves with that stroke."""

    def __init__(self, planes: Floats, strokes: Floats) -> None:
        self._planes = planes
        strokes = np.ascontiguousarray(strokes, np.float64)
        self._places, self._values, self._owners = _share_out(planes, strokes)
        self._boxes = np.hstack([strokes.min(axis=1) - _HALF_PEN, strokes.max(axis=1) + _HALF_PEN])
        touching, self._crossing = _contacts(strokes)
        self.root = self._node([np.flatnonzero(block) for block in _closure(touching)])

    def deform(self, target: Floats, limits: tuple[int, int] = LIMITS) -> Floats:
        """The pattern with its strokes moved towards the target."""
        around, offsets = padded(target), np.zeros((len(self._boxes), 2), np.int64)
        offsets += centroid_shift(self._planes, target) + MARGIN
        level, limit = self.root.children, limits[0]
        while level:
            nodes = np.full(len(offsets), -1)
            for number, node in enumerate(level):
                nodes[node.strokes] = number
            _move(self._places, self._values, self._owners, nodes, offsets, around, limit)
            level, limit = [child for node in level for child in node.children], limits[1]
        _put_together(self._places, self._values, self._owners, offsets, around)
        return around[MARGIN:-MARGIN, MARGIN:-MARGIN]

    def _node(self, blocks: list[Ints], of_strokes: bool = False) -> Node:
        """`blocks` are sets of strokes that touch; or, within one block, single strokes."""
        strokes = np.concatenate(blocks)
        if len(strokes) == 1:
            return Node(strokes, [])
        if len(strokes) == 2:  # they can only part one way
            return Node(strokes, [Node(strokes[:1], []), Node(strokes[1:], [])])
        if len(blocks) == 1:
            return self._node(list(strokes[:, None]), of_strokes=True)
        starts, own = np.cumsum([0, *map(len, blocks[:-1])]), self._boxes[strokes]
        boxes = np.hstack([np.minimum.reduceat(own[:, :2], starts), np.maximum.reduceat(own[:, 2:], starts)])
        bound = self._crossing[np.ix_(strokes, strokes)] if of_strokes else None
        groups = next(groups for groups in map(_closure, _relations(boxes, bound)) if len(groups) > 1)
        return Node(strokes, [self._node([blocks[n] for n in np.flatnonzero(group)], of_strokes) for group in groups])


def _relations(boxes: Floats, bound: Mask | None) -> Iterator[Mask]:
    """What may hold items together, to be tried in turn: lying above one another, side by side, within, and nothing."""
    sides = boxes[:, 2:] - boxes[:, :2]
    overlaps = (np.minimum(boxes[:, None, 2:], boxes[:, 2:]) - np.maximum(boxes[:, None, :2], boxes[:, :2])).clip(0)
    shares = overlaps / np.minimum(sides[:, None], sides)  # equations (6.10) and (6.11)
    if bound is None:
        bound = overlaps.prod(axis=2) / sides.prod(axis=1) >= _WITHIN  # equation (6.12)
    yield bound | (shares[..., 0] >= _SIDE_BY_SIDE)
    yield bound | (shares[..., 1] >= _SIDE_BY_SIDE)
    yield bound
    yield np.zeros_like(bound)


@kernel
def _closure(related: Mask) -> Mask:
    """A row for each set of items that are related, however indirectly."""
    sets = np.arange(len(related))
    for first, second in np.argwhere(related):
        sets[sets == sets[second]] = sets[first]
    return sets == np.unique(sets).reshape(-1, 1)


@kernel
def _put_together(places: Ints, values: Floats, owners: Ints, offsets: Ints, planes: Floats) -> None:
    """Equation (6.29), over whatever `planes` held."""
    planes[:] = 0
    for n in range(len(places)):
        planes[places[n, 0] + offsets[owners[n], 0], places[n, 1] + offsets[owners[n], 1], places[n, 2]] += values[n]


@kernel
def _nearest(x: float, y: float, stroke: Floats) -> tuple[float, float]:
    """The distance from a point to a stroke, and the share of the way along it at which that is."""
    dx, dy = stroke[1, 0] - stroke[0, 0], stroke[1, 1] - stroke[0, 1]
    share = min(max(((x - stroke[0, 0]) * dx + (y - stroke[0, 1]) * dy) / (dx * dx + dy * dy + 1e-9), 0.0), 1.0)
    return np.sqrt((x - stroke[0, 0] - share * dx) ** 2 + (y - stroke[0, 1] - share * dy) ** 2), share


@kernel
def _contacts(strokes: Floats) -> tuple[Mask, Mask]:
    """Which strokes touch, and which do so near the middle of both."""
    touching, crossing = np.zeros((2, len(strokes), len(strokes)), np.bool_)
    for first in range(len(strokes)):
        for along in np.linspace(0, 1, 25):
            x = strokes[first, 0, 0] + along * (strokes[first, 1, 0] - strokes[first, 0, 0])
            y = strokes[first, 0, 1] + along * (strokes[first, 1, 1] - strokes[first, 0, 1])
            for second in range(len(strokes)):
                distance, share = _nearest(x, y, strokes[second])
                touching[first, second] |= distance < 1.5 * _HALF_PEN
                crossing[first, second] |= (
                    distance < _HALF_PEN and 2 * max(abs(along - 0.5), abs(share - 0.5)) < _CROSSING
                )
    return touching, crossing


@kernel
def _share_out(planes: Floats, strokes: Floats) -> tuple[Ints, Floats, Ints]:
    """The row, column and plane of each value that is not faint, the value, and its stroke."""
    places = np.argwhere(planes > 0.06 * planes.max())
    values, owners = np.empty(len(places), np.float32), np.zeros(len(places), np.int64)
    headings = np.arctan2(strokes[:, 1, 1] - strokes[:, 0, 1], strokes[:, 1, 0] - strokes[:, 0, 0])
    astray = 4 * np.abs(np.cos(headings - np.arange(4).reshape(4, 1) * np.pi / 4))
    distances, last = np.empty(len(strokes)), (-1, -1)
    for number in range(len(places)):
        y, x, plane = places[number]
        for stroke in range(len(strokes) if (y, x) != last else 0):
            distances[stroke] = _nearest(x + 0.5, y + 0.5, strokes[stroke])[0]
        last, least, values[number] = (y, x), np.inf, planes[y, x, plane]
        for stroke in range(len(strokes)):
            if distances[stroke] + astray[plane, stroke] < least:
                least, owners[number] = distances[stroke] + astray[plane, stroke], stroke
    return places, values, owners


@kernel
def _move(places: Ints, values: Floats, owners: Ints, nodes: Ints, offsets: Ints, target: Floats, limit: int) -> None:
    """Equation (6.27) for each node of one level, which moves all of that node's strokes."""
    fits = np.zeros((nodes.max() + 1, 2 * limit + 1, 2 * limit + 1), np.float32)
    for n in range(len(places)):
        node, down, right = nodes[owners[n]], offsets[owners[n], 0], offsets[owners[n], 1]
        if node >= 0 and max(abs(down - MARGIN), abs(right - MARGIN)) + limit <= MARGIN:
            top, left = places[n, 0] + down - limit, places[n, 1] + right - limit
            for y in range(2 * limit + 1):
                for x in range(2 * limit + 1):
                    fits[node, y, x] += values[n] * target[top + y, left + x, places[n, 2]]
    fits[:, limit, limit] += 1e-4  # of equals, staying put wins
    for stroke in np.flatnonzero(nodes >= 0):
        down, right = divmod(fits[nodes[stroke]].argmax(), 2 * limit + 1)
        offsets[stroke, 0], offsets[stroke, 1] = offsets[stroke, 0] + down - limit, offsets[stroke, 1] + right - limit

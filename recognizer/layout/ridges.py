"""Follow lines of text, however they slope or bend, as the ridges of their ink smeared along them."""

from dataclasses import replace

import cv2
import numpy as np

from recognizer.image.components import Components, weighted_quantile
from recognizer.image.shrink import shrink
from recognizer.layout.lines import Line, spans_of
from recognizer.layout.splitting import cut_touching, split
from recognizer.support.arrays import Floats, Ints

_SMALL_SIZE = 8  # pixels of a character on the copy that is smeared; the figures below are in these
_ALONG, _ACROSS, _NEAREST_RIDGES = 8.0, 1.6, 4
_FAINTEST = 0.1  # of the highest ridge
_TALL, _LEAST_SHARE = 1.2, 0.22  # a component this many sizes tall, with this share in another line, is split
_CLOSEST, _REACHING = 0.7, 0.7  # two ridges are one line within this many sizes, or with this share of ink on both
_ASTRAY = 0.7  # character sizes from the middle of its line: a component wholly beyond this is left out
_THICKNESS = 0.8  # the quantile of a line's thickness that is taken for its size
_MAY_SLOPE = 4.5  # character sizes: the slope of a shorter line is only that of its characters
_MAY_TOUCH = 0.7  # a component this many sizes long may be parts of two characters


def smear(components: Components, size: float) -> tuple[Floats, Floats]:
    """The small copy of the writing smeared along rows, and turned so that its columns are rows and smeared so."""
    shape = [max(1, round(side * _SMALL_SIZE / size)) for side in components.labels.shape[::-1]]
    writing = shrink(components.mask(components.writing) * np.uint8(255), 4 if size >= 4 * _SMALL_SIZE else 1)
    small = cv2.resize(writing, shape, interpolation=cv2.INTER_AREA)
    small = np.sqrt(small.astype(np.float32))  # so that a light kana counts nearly as much as a dense kanji
    rows, columns = (
        cv2.GaussianBlur(plane, (0, 0), _ALONG, sigmaY=_ACROSS, borderType=cv2.BORDER_CONSTANT)
        for plane in (small, np.ascontiguousarray(np.rot90(small)))
    )
    return rows, columns


def follow_lines(
    components: Components, smeared: Floats, size: float, *, vertical: bool, widest_gap: float, smallest: float
) -> tuple[Components, list[Line]]:
    """The lines in reading order, and the components cut wherever two lines or two characters may touch.

    Writing in one row is a single line unless it has a gap of more than `widest_gap` character sizes. No line's
    characters are taken to be less than `smallest` times `size`.
    """
    breadth, length = components.labels.shape[::-1] if vertical else components.labels.shape
    zoom = np.array([length, breadth]) / smeared.shape[::-1]
    ridges = [(ridge + 0.5) * zoom - (0, breadth * vertical) for ridge in _joined(_ridges(smeared), widest_gap)]
    ridges = _without_doubles(ridges, components, size, vertical)
    components = split(components, _straddling(components, ridges, size, vertical))[0]

    along, across = spans_of(components.edges, vertical=vertical)
    owners = np.full(len(along), -1)
    owners[components.writing] = _nearest(
        ridges, along[components.writing].mean(axis=1), across[components.writing].mean(axis=1)
    )
    sizes = {}
    for number in np.unique(owners[components.writing]).tolist():
        line = _line(components, np.flatnonzero(owners == number), ridges[number], size, vertical)
        sizes[number] = max(_size_of(line, components), smallest * size)
        astray = np.maximum(line.across[:, 0], -line.across[:, 1]) > _ASTRAY * sizes[number]
        owners[line.members[astray & ~astray.all()]] = -1
    placed, lengths = np.flatnonzero(owners >= 0).tolist(), np.ptp(along, axis=1)
    long_ones = [(b, sizes[owners[b]]) for b in placed if lengths[b] > _MAY_TOUCH * sizes[owners[b]]]
    components, origins = cut_touching(components, long_ones, vertical=vertical)
    return components, [
        _line(components, np.flatnonzero(owners[origins] == n), ridges[n], sizes[n], vertical) for n in sizes
    ]


def straight_line(components: Components, size: float, *, vertical: bool) -> Line:
    """All of the writing as one line, with nothing cut. `size` is a first estimate."""
    members = components.writing
    along, across = spans_of(components.edges[members], vertical=vertical)
    if np.ptp(along) > _MAY_SLOPE * size:
        middles, mass = along.mean(axis=1), components.mass[members]
        middles -= middles @ mass / mass.sum()
        across = across - middles[:, None] * (middles * mass @ across.mean(axis=1)) / max(middles**2 @ mass, 1)
    line = Line(members, along, across - (across.min() + across.max()) / 2, max(size, float(np.ptp(across))), vertical)
    return replace(line, size=_size_of(line, components))


def _ridges(smeared: Floats) -> list[Floats]:
    """Each ridge as points of (along, across)."""
    highest = cv2.dilate(smeared, np.ones((2 * _NEAREST_RIDGES + 1, 1), np.uint8))
    crests = ((smeared >= highest) & (smeared >= _FAINTEST * smeared.max())).astype(np.uint8)
    count, labels = cv2.connectedComponents(cv2.dilate(crests, np.ones((2, 1), np.uint8)))
    rows, columns = np.nonzero(crests)
    ridges = []
    for mine in (labels[rows, columns] == label for label in range(1, count)):
        places, which = np.unique(columns[mine], return_inverse=True)
        ridges.append(np.column_stack([places, np.bincount(which, rows[mine]) / np.bincount(which)]))
    return [ridge for ridge in ridges if len(ridge) >= _SMALL_SIZE] or [max(ridges, key=len)]


def _joined(ridges: list[Floats], widest_gap: float) -> list[Floats]:
    """Ridges that continue one another made one, from the first line to the last."""
    lines: list[Floats] = []
    for ridge in sorted(ridges, key=lambda ridge: ridge[0, 0]):
        steps = [
            (abs(line[-_SMALL_SIZE:, 1].mean() - ridge[:_SMALL_SIZE, 1].mean()), number)
            for number, line in enumerate(lines)
            if -_SMALL_SIZE < ridge[0, 0] - line[-1, 0] < widest_gap * _SMALL_SIZE
        ]
        step, number = min(steps, default=(np.inf, 0))
        if step < 0.7 * _SMALL_SIZE:
            lines[number] = np.vstack([lines[number], ridge[ridge[:, 0] > lines[number][-1, 0]]])
        else:
            lines.append(ridge)
    rise = np.concatenate([np.diff(line[:, 1]) / np.diff(line[:, 0]) for line in lines])
    slope = float(rise.mean()) if len(rise) else 0.0
    return sorted(lines, key=lambda line: float((line[:, 1] - slope * line[:, 0]).mean()))


def _nearest(ridges: list[Floats], along: Floats, across: Floats) -> Ints:
    distances = [
        np.hypot(across - np.interp(along, *ridge.T), 0.7 * (along - along.clip(ridge[0, 0], ridge[-1, 0])))
        for ridge in ridges
    ]
    return np.argmin(distances, axis=0)


def _straddling(components: Components, ridges: list[Floats], size: float, vertical: bool) -> list[tuple[int, Ints]]:
    parts = []
    breadths = np.ptp(spans_of(components.edges[components.writing], vertical=vertical)[1], axis=1)
    for label in components.writing[breadths > _TALL * size] if len(ridges) > 1 else ():
        left, top, right, bottom = components.edges[label]
        ys, xs = np.nonzero(components.labels[top:bottom, left:right] == label)
        owners = _nearest(ridges, *((ys + top, -(xs + left)) if vertical else (xs + left, ys + top)))
        if np.bincount(owners).max() < (1 - _LEAST_SHARE) * len(owners):
            numbers = np.zeros((bottom - top, right - left), int)
            numbers[ys, xs] = owners
            parts.append((label, numbers))
    return parts


def _without_doubles(ridges: list[Floats], components: Components, size: float, vertical: bool) -> list[Floats]:
    """Large characters raise two ridges. They are one line if many components reach both, or they lie too close."""
    along, across = spans_of(components.edges[components.writing], vertical=vertical)
    middles, mass = along.mean(axis=1), components.mass[components.writing]
    kept: list[Floats] = []
    for ridge in ridges:
        for number, other in list(enumerate(kept))[-3:]:
            short, long = sorted((ridge, other), key=len)
            shared = (short[:, 0] >= long[0, 0]) & (short[:, 0] <= long[-1, 0])
            apart = np.abs(short[:, 1] - np.interp(short[:, 0], *long.T)).mean()
            if shared.mean() < 0.5 or apart > 2 * size:
                continue
            rows = np.array([np.interp(middles, *line.T) for line in (short, long)])
            reaches = (across[:, 0] < rows) & (rows < across[:, 1]) & (short[0, 0] < middles) & (middles < short[-1, 0])
            if apart < _CLOSEST * size or mass[reaches.all(axis=0)].sum() > _REACHING * mass[reaches.any(axis=0)].sum():
                pull = np.interp(long[:, 0], short[:, 0], short[:, 1] - np.interp(short[:, 0], *long.T), 0, 0)
                kept[number] = long + np.column_stack([0 * pull, pull / 2])
                break
        else:
            kept.append(ridge)
    return kept


def _line(components: Components, members: Ints, ridge: Floats, size: float, vertical: bool) -> Line:
    along, across = spans_of(components.edges[members], vertical=vertical)
    # The middle of a single character may lie anywhere: a line's is that of several.
    nearby = along.mean(axis=1, keepdims=True) + size * np.linspace(-1.5, 1.5, 7)
    return Line(members, along, across - np.interp(nearby, *ridge.T).mean(axis=1)[:, None], size, vertical)


def _size_of(line: Line, components: Components) -> float:
    """The size of a line's characters, from how thick it is around each component. `line.size` is still the page's."""
    middles, across, mass = line.along.mean(axis=1), line.across, components.mass[line.members]
    on_it = (mass > 0.03 * mass.max()) & (np.maximum(across[:, 0], -across[:, 1]) < 0.55 * line.size)
    near = (np.abs(middles[:, None] - middles) < 0.4 * line.size) & on_it | np.eye(len(mass), dtype=bool)
    thickness = np.where(near, across[:, 1], -np.inf).max(axis=1) - np.where(near, across[:, 0], np.inf).min(axis=1)
    longest = min(
        float(np.minimum(np.ptp(line.along, axis=1), components.reaches(line.members)).max()), line.size
    )  # 一 and 二 are larger than they are thick
    return max(weighted_quantile(thickness, mass, _THICKNESS), 0.85 * longest)

"""Cut a line out of its sheet, straight and at one size. A column is held transposed, so x runs along every strip."""

from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np

from recognizer.card.sheet import Sheet
from recognizer.detect.line import TextLine, box_around
from recognizer.recognize.lattice import Glyph
from recognizer.support.arrays import FULL_INK, Floats, Grey, Ints, Levels, square
from recognizer.support.shrink import shrink

HEIGHT, SIZE = 40, 27  # pixels across what the recogniser is shown, and across its writing
FINE_HEIGHT, FINE_SIZE = 112, 2 * SIZE  # likewise for a Strip, from which glyphs are cut too
_MARGIN, _MOST_LENGTH = 1.6, 150  # character sizes: beyond each end of a line's core, and in all
_WIDEST_STROKE = 0.63  # likewise
_INKED = 30  # pixels that even the least writing darkens fully
_LEAST_CONTRAST = 14
_RULING = 0.25  # of the writing's darkness
_GAMMA = 0.8  # so that a pale stroke keeps more levels
_OUTWARDS, _LEAST_STROKE = np.array([-1, -1, 1, 1]), 0.012  # of a glyph's ink
_AROUND, _SLACK = 18, 2  # pixels: how far beyond a box strokes are followed, and how wrong the box may be
_FAINTEST_LEVEL, _NOISE_MARGIN = 3, 2.5


@dataclass(frozen=True)
class Strip:
    """`flat` is each pixel's share of the paper's brightness, out of 255. `zoom` is its scale over the sheet's."""

    line: TextLine
    flat: Grey
    zoom: float
    paper: float
    noise: float

    @cached_property
    def contrast(self) -> float:
        """How much darker than the paper the writing is."""
        return self._darker(0.01 * self.flat.size / 3)

    @property
    def darkest(self) -> float:
        """Likewise, the darkest stroke."""
        return self._darker(FINE_SIZE)

    @property
    def is_ruled(self) -> bool:
        """Whether some line runs off both its ends, as no strike-out does."""
        ends = (self.flat[FINE_HEIGHT // 4 : -FINE_HEIGHT // 4, part] for part in (np.s_[:_AROUND], np.s_[-_AROUND:]))
        return all(self.paper - float(end.min(axis=0).max()) > _RULING * self.contrast for end in ends)

    def _darker(self, pixels: float) -> float:
        counts = cv2.calcHist([self.flat[FINE_HEIGHT // 3 : -FINE_HEIGHT // 3]], [0], None, [256], [0, 256])
        return self.paper - float(counts.ravel().cumsum().searchsorted(pixels))

    def places(self, xs: Floats, ys: Floats) -> Floats:
        """On the sheet."""
        return _places(self.line, self.zoom, xs, ys)

    def glyph(self, box: Floats, neighbours: Floats) -> Glyph:
        """The strokes in a box or just beside it, and its part of any that run on into a neighbour's box."""
        limits = np.tile(self.flat.shape[::-1], 2)
        inner = np.rint(box + _OUTWARDS * _SLACK).astype(int).clip((0, 0, 1, 1), limits - (1, 1, 0, 0))
        x, y, *ends = (inner + _OUTWARDS * _AROUND).clip(0, limits)
        around, inside = self.flat[y : ends[1], x : ends[0]], _window(inner - (x, y, x, y))
        levels = self.levels(around, around[inside])
        count, found = cv2.connectedComponents(levels)
        labels, foreign = np.asarray(found, np.intp), np.zeros_like(levels)
        for other in neighbours[(neighbours[:, 0] < ends[0]) & (neighbours[:, 2] > x)].astype(int):
            foreign[_window(other - (x, y, x, y))] = 1
        foreign[inside] = 0
        whole, theirs = (np.bincount(labels.ravel(), ink.ravel(), count) for ink in (levels, levels * foreign))
        within = np.bincount(labels[inside].ravel(), levels[inside].ravel(), count)
        # A box is right only to a few pixels, which is the size of a voicing mark.
        is_own = (theirs < 0.15 * whole) & (whole > _LEAST_STROKE * within.sum())
        is_own[np.concatenate([labels[0], labels[-1], labels[:, 0], labels[:, -1]])] = False
        kept = np.zeros_like(levels)
        kept[inside] = (levels * (within > np.minimum(0.4 * whole, 0.12 * within.sum())).take(labels))[inside]
        is_own |= within > 0.85 * whole
        kept |= levels * is_own.take(labels)
        if not kept.any():
            kept[inside] = 1
        return replace(self.cropped(kept, x, y), uncut=float(whole @ is_own / kept.sum()))

    def levels(self, flat: Grey, written: Grey) -> Levels:
        """Some of the strip as ink on bare paper, for the pen of its part `written`."""
        counts = np.bincount(written.ravel(), minlength=256).cumsum()
        strokes = counts[int(self.paper - 0.4 * (self.paper - counts.searchsorted(min(4, counts[-1]))))]
        darkness = self.paper - np.arange(256)
        table = np.rint(FULL_INK * darkness / max(darkness[counts.searchsorted(0.25 * strokes)], _LEAST_CONTRAST))
        table[(table < _FAINTEST_LEVEL) | (darkness < _NOISE_MARGIN * self.noise)] = 0
        return np.asarray(cv2.LUT(flat, table.clip(0, FULL_INK).astype(np.uint8)))

    def cropped(self, levels: Levels, x: int, y: int) -> Glyph:
        """Some ink whose corner lies at `x` and `y` on the strip."""
        left, top, width, height = cv2.boundingRect(levels)
        levels = levels[top : top + height, left : left + width]
        corners = self.places(x + left + np.array([0, width, width, 0]), y + top + np.array([0, 0, height, height]))
        return Glyph(np.ascontiguousarray(levels.T if self.line.vertical else levels), box_around(corners), self.zoom)


def cut_strip(sheet: Sheet, line: TextLine) -> Strip:
    """Whatever lies beyond the paper is left bare."""
    zoom = FINE_SIZE / max(line.size, line.length / _MOST_LENGTH, 1)
    xs = np.arange(round(line.length * zoom + 2 * _MARGIN * FINE_SIZE)) + 0.5
    middles, across = (
        _places(line, zoom, xs, np.array(FINE_HEIGHT / 2)),
        line.across / zoom * (np.arange(FINE_HEIGHT) + 0.5 - FINE_HEIGHT / 2),
    )
    x, y, width, height = box_around(np.add.outer(across[[0, -1]], middles))
    x, y = (int(np.clip(start, 0, side - 1)) for start, side in zip((x, y), sheet.grey.shape[::-1], strict=True))
    window = np.s_[y : y + height + 1, x : x + width + 1]
    grey = shrink(sheet.grey[window], int(np.clip(1.3 / zoom, 1, 100)))
    shrunk = np.divide(grey.shape, sheet.grey[window].shape)
    map_x = np.add.outer((across.real * shrunk[1]).astype("f4"), ((middles.real - x) * shrunk[1] - 0.5).astype("f4"))
    map_y = np.add.outer((across.imag * shrunk[0]).astype("f4"), ((middles.imag - y) * shrunk[0] - 0.5).astype("f4"))
    method = cv2.INTER_CUBIC if zoom > 1.3 else cv2.INTER_LINEAR
    flat = flattened(cv2.remap(grey, map_x, map_y, method, borderMode=cv2.BORDER_REPLICATE), FINE_SIZE)
    paper = (
        np.ones_like(grey)
        if sheet.paper is None
        else cv2.resize(sheet.paper[window], grey.shape[::-1], interpolation=cv2.INTER_NEAREST)
    )
    on_paper = cv2.remap(paper, map_x, map_y, cv2.INTER_NEAREST)
    counts = cv2.calcHist([flat], [0], on_paper, [256], [0, 256]).ravel().cumsum()
    usual, lighter = counts.searchsorted(counts[-1] * np.array([0.6, 0.92])).tolist()
    return Strip(line, np.where(on_paper, flat, np.uint8(255)), zoom, usual, lighter - usual)


def _window(edges: Ints) -> tuple[slice, slice]:
    left, top, right, bottom = edges.clip(0).tolist()
    return np.s_[top : max(bottom, top + 1), left : max(right, left + 1)]


def _places(line: TextLine, zoom: float, xs: Floats, ys: Floats) -> Floats:
    return line.places((xs - _MARGIN * FINE_SIZE) / zoom, (ys - FINE_HEIGHT / 2) / zoom)


def flattened(grey: Grey, size: int = SIZE) -> Grey:
    """Writing of so many pixels, as a share of its paper's brightness."""
    grey = np.maximum(grey, 1)
    paper = cv2.blur(cv2.morphologyEx(grey, cv2.MORPH_CLOSE, square(round(_WIDEST_STROKE * size) | 1)), (3, 3))
    return np.asarray(cv2.divide(grey, paper, scale=255))


def quantised(flat: Grey) -> Levels:
    """A flattened row as 16 levels, from its paper to the darkest ink along its middle."""
    middle = flat[HEIGHT // 5 : -HEIGHT // 5]
    ink, paper = np.bincount(middle.ravel(), minlength=256).cumsum().searchsorted([_INKED, 0.65 * middle.size])
    shares = ((paper - np.arange(256)) / max(paper - ink, _LEAST_CONTRAST)).clip(0, 1)
    return np.asarray(cv2.LUT(flat, np.rint(FULL_INK * shares**_GAMMA).astype(np.uint8)))

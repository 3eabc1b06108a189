"""Join the cells that the detector marks as cores into lines."""

from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from recognizer.detect import design
from recognizer.detect.detector import Heatmaps
from recognizer.detect.line import TextLine
from recognizer.support.arrays import Floats, Mask, chance_of

MOST_LINES = 150  # a full page of a notebook has fewer; more is a texture

_THRESHOLDS, _LEAST_PEAK = (0.2, 0.45, 0.65, 0.8, 0.9), 0.3  # cores that run together are parted at the next
# In character sizes:
_THICKEST = 0.62  # a core, from its middle to its furthest cells
_LONE, _SLOPED, _LONG = 0.9, 2.2, 3.0  # the lengths at which a core shows a direction, a slope, and both by its shape
_WIDEST_GAP, _OUT_OF_LINE, _KNOTS_APART = 2.6, 0.5, 1.5
_MOST_UNLIKE, _MOST_TURN = 1.9, 0.85  # two parts of one line: the ratio of their sizes, and the cosine between them


@dataclass(frozen=True)
class _Core:
    """A row of `cells` is a place on the sheet, its chance, the logarithm of the size there, and the axis."""

    cells: Floats
    line: TextLine


def trace_lines(heatmaps: Heatmaps) -> list[TextLine] | None:
    """In no order, and running either way. None if there are too many."""
    chances = chance_of(heatmaps.outputs[..., design.CORE])
    cores = list(_cores(heatmaps, chances, chances > _THRESHOLDS[0], 1))
    if len(cores) > 3 * MOST_LINES:
        return None
    waiting, lines = sorted(cores, key=lambda core: len(core.cells)), []
    while waiting:
        core = waiting.pop()
        while (nearest := _continuation(core.line, [other.line for other in waiting])) is not None:
            core = _fitted(np.vstack([core.cells, waiting.pop(nearest).cells]))
        lines.append(core.line)
    return lines if len(lines) <= MOST_LINES else None


def _cores(heatmaps: Heatmaps, chances: Floats, marked: Mask, next_threshold: int) -> Iterator[_Core]:
    labels = cv2.connectedComponents(marked.view(np.uint8), connectivity=4)[1]
    rows, columns = marked.nonzero()
    owners, outputs = labels[rows, columns], heatmaps.outputs[rows, columns]
    places = (columns + 0.5) * heatmaps.cell.real + 1j * (rows + 0.5) * heatmaps.cell.imag
    sizes = outputs[:, design.SIZE] + np.log(design.USUAL_SIZE * heatmaps.cell.real / design.CELL)
    cells = np.column_stack([places, chances[rows, columns], sizes, outputs[:, design.AXIS] @ (1, 1j)])
    order = np.argsort(owners, kind="stable")
    for own in np.split(order, np.flatnonzero(np.diff(owners[order])) + 1) if len(order) else ():
        if cells[own, 1].real.max() < _LEAST_PEAK:
            continue
        core = _fitted(cells[own])
        if (
            next_threshold < len(_THRESHOLDS)
            and abs(core.line.distances(places[own])[1]).max() > _THICKEST * core.line.size
        ):
            firmer = (labels == owners[own[0]]) & (chances > _THRESHOLDS[next_threshold])
            yield from list(_cores(heatmaps, chances, firmer, next_threshold + 1)) or [core]
        else:
            yield core


def _fitted(cells: Floats) -> _Core:
    places, weights = cells[:, 0], cells[:, 1].real ** 2 / (cells[:, 1].real ** 2).sum()
    centre, size, axis = weights @ places, float(np.exp(weights @ cells[:, 2].real)), weights @ cells[:, 3]
    spread = weights @ (places - centre) ** 2  # its angle is twice that of the cells' long axis
    along = complex(np.exp(0.5j * np.angle(axis + 12 * spread / (0.5 * _LONG * size) ** 2)))
    # A short core says whether it is a row or a column, and little about its slope.
    slope, extent = np.angle(along**4) / 4, np.ptp(((places - centre) / along).real) / size
    along *= complex(np.exp(-1j * slope * np.clip((_SLOPED - extent) / (_SLOPED - _LONE), 0, 1)))
    offsets = (places - centre) / along
    start, length = offsets.real.min(), max(float(np.ptp(offsets.real)), 1.0)
    knots = np.linspace(0, length, 2 + int(length / (_KNOTS_APART * size)))
    near = weights * np.exp(-0.5 * ((offsets.real - start - knots[:, None]) / (_KNOTS_APART * size)) ** 2) + 1e-12
    lone = bool(length < _LONE * size and abs(axis) < 0.5)
    bend, peak = near @ offsets.imag / near.sum(axis=1), float(cells[:, 1].real.max())
    return _Core(cells, TextLine(centre + start * along, along, 1j * along, knots, bend, size, peak, lone))


def _continuation(line: TextLine, others: list[TextLine]) -> int | None:
    """The nearest of the others that lies in line with this one."""
    gaps = {}
    for number, other in enumerate(others):
        size, apart = max(line.size, other.size), other.origin - line.origin
        if (
            size > _MOST_UNLIKE * min(line.size, other.size)
            or abs(apart) > line.length + other.length + _WIDEST_GAP * size
        ):
            continue
        along, across = line.distances(other.ends)
        if line.lone:  # two lone characters may make a row or a column
            gap, aside = max(abs(apart.real), abs(apart.imag)), min(abs(apart.real), abs(apart.imag))
        else:
            gap, aside = (
                max(along.min() - line.length, -along.max()),
                abs(across[abs(along - line.length / 2).argmin()]),
            )
        is_parallel = other.length < _LONE * size or abs((other.along / line.along).real) > _MOST_TURN
        if is_parallel and gap < _WIDEST_GAP * size and aside < _OUT_OF_LINE * size:
            gaps[number] = gap
    return min(gaps, key=gaps.__getitem__, default=None)

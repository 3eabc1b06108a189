"""On squared paper characters line up both ways, and only the words say whether they run in rows or in columns."""

import numpy as np

from recognizer.detect.line import TextLine
from recognizer.support.arrays import Floats, Ints

_FEWEST, _MOST = 3, 1200  # characters
_CONE, _ALIGNED = 0.22, 0.75  # how far aside the next may lie, over its distance; and the share that must have one
_IN_LINE = 0.6  # of the distance between lines
_UNEVEN = 1.35  # one pitch over the other
_FEW, _FEW_UNEVEN = 6, 2.0  # so few characters hardly show the detector which way they run


def grid_lines(centres: Floats, size: float, right: complex) -> tuple[list[TextLine], list[TextLine], float] | None:
    """The rows, the columns, and the pitch within a row over that within a column. None if these make no grid."""
    if not _FEWEST <= len(centres) <= _MOST:
        return None
    (across, row_pitch), (down, column_pitch) = (_following(centres / way, size) for way in (right, 1j * right))
    if not abs(np.log(row_pitch / column_pitch)) < np.log(_UNEVEN if len(centres) > _FEW else _FEW_UNEVEN):
        return None
    chains = [_chains(following) for following in (across, down)]
    if any(
        sum(len(chain) for chain in some if len(chain) >= min(max(map(len, some)), 3) > 1)
        < int(_ALIGNED * len(centres))
        for some in chains
    ):
        return None
    rows, columns = (
        [_through(offsets, way, size) for offsets in _joined([centres[chain] / way for chain in some], apart)]
        for some, way, apart in zip(chains, (right, 1j * right), (column_pitch, row_pitch), strict=True)
    )
    return rows, columns, row_pitch / column_pitch


def _following(centres: Floats, size: float) -> tuple[Ints, float]:
    """For each centre the next to its right, if each is the other's nearest, or else -1; and the usual distance."""
    steps = (centres - centres[:, None]).astype(np.complex64)
    distances = np.where(
        (steps.real > 0.5 * size) & (abs(steps.imag) < _CONE * np.minimum(steps.real, 2 * size)), steps.real, np.inf
    )
    nearest, least = distances.argmin(axis=1), distances.min(axis=1)
    pitch = float(np.median(least[least < np.inf])) if np.isfinite(least).any() else np.nan
    return np.where(
        (distances.argmin(axis=0)[nearest] == np.arange(len(centres))) & (least < 2.5 * pitch), nearest, -1
    ), pitch


def _chains(following: Ints) -> list[list[int]]:
    chains = [[first] for first in np.setdiff1d(np.arange(len(following)), following).tolist()]
    for chain in chains:
        while following[chain[-1]] >= 0:
            chain.append(int(following[chain[-1]]))
    return chains


def _joined(chains: list[Floats], apart: float) -> list[Floats]:
    """A chain breaks where a character was missed. Its parts lie in line, unlike lines that are so far `apart`."""
    lines = list[Floats]()
    for chain in sorted(chains, key=len, reverse=True):
        asides = [abs(np.interp(chain.real, line.real, line.imag) - chain.imag).min() for line in lines]
        if min(asides, default=apart) < _IN_LINE * apart:
            nearest = int(np.argmin(asides))
            lines[nearest] = np.sort(np.append(lines[nearest], chain))
        else:
            lines.append(chain)
    return lines


def _through(offsets: Floats, along: complex, size: float) -> TextLine:
    """`offsets` are along the line and across it. One stray centre does not bend it."""
    knots = np.append(offsets.real, offsets[-1].real + 1)
    near = np.exp(-0.5 * ((offsets.real - knots[:, None]) / (2 * size)) ** 2) + 1e-12
    return TextLine(knots[0] * along, along, 1j * along, knots - knots[0], near @ offsets.imag / near.sum(axis=1), size)

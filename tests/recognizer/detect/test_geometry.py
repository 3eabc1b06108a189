"""Lines, their order and grids, apart from the networks."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recognizer.detect import design
from recognizer.detect.detector import Heatmaps
from recognizer.detect.grid import grid_lines
from recognizer.detect.line import TextLine
from recognizer.detect.order import reading_order
from recognizer.detect.tracing import trace_lines


def traced(*runs):
    """From rows of cores, each a row and its first and last column, in writing five cells high."""
    outputs = np.zeros((40, 80, design.OUTPUTS), np.float32)
    outputs[..., design.CORE], outputs[..., design.AXIS] = -8, (1, 0)
    for row, first, last in runs:
        outputs[row : row + 2, first:last, design.CORE] = 4
    lines = trace_lines(Heatmaps(outputs, 4 + 4j, 200.0))
    return sorted((round(line.origin.imag / 4), round(line.length / 4)) for line in lines)


def test_cores_in_line_are_joined_across_a_space_but_not_across_a_margin():
    assert traced((10, 2, 20), (10, 28, 40), (17, 2, 30)) == [(11, 37), (18, 27)]
    assert traced((10, 2, 20), (10, 50, 70)) == [(11, 17), (11, 19)]


@given(st.floats(0, 6.3), st.integers(0, 7))
def test_a_posed_line_covers_the_same_places(angle, pose):
    along = np.exp(1j * angle)
    line = TextLine(5 + 9j, along, 1j * along, np.array([0.0, 30, 80]), np.array([0.0, 4, -3]), 20.0)
    posed = line.posed(pose)
    assert abs(posed.distances(line.places(line.knots, 0))[1]).max() < 1e-6
    assert posed.length == pytest.approx(line.length)


@pytest.mark.parametrize("turns", range(4))
def test_a_heading_comes_before_its_columns_which_run_leftwards(turns):
    ends = [(100 + 80j, 100 + 300j), (20 + 20j, 200 + 20j), (180 + 80j, 180 + 300j), (140 + 80j, 140 + 200j)]
    lines = [TextLine.straight(start * 1j**turns, end * 1j**turns, 20).posed(turns) for start, end in ends]
    assert reading_order(lines, turns) == [1, 2, 3, 0]


def test_only_characters_that_line_up_both_ways_are_a_grid(rng):
    square = np.add.outer(30j * np.arange(4), 30 * np.arange(5))
    rows, columns, ratio = grid_lines(square.ravel() + rng.normal(0, 1, 20), 20, 1)
    assert (len(rows), len(columns), round(ratio, 1)) == (4, 5, 1)
    assert grid_lines((square + np.array([0, 14, 3, 18])[:, None]).ravel(), 20, 1) is None

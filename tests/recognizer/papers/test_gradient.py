import numpy as np
import pytest

from recognizer.papers.gradient.features import DIRECTIONS, PLACES, Variant, _gaussians, original_features
from recognizer.papers.line_density import equalise
from recognizer.training.fit_gradient import deformation_matrices

VARIANTS = [Variant(enlarged, fine, chain) for enlarged in (0, 1) for fine in (0, 1) for chain in (0, 1)]


def planes(square, variant):
    return original_features(square, variant).reshape(DIRECTIONS, PLACES, PLACES)


@pytest.mark.parametrize("variant", VARIANTS)
def test_upright_and_level_lines_fill_directions_a_quarter_turn_apart(variant):
    square = np.zeros((64, 64), np.uint8)
    square[6:58, 14:18] = square[6:58, 44:48] = 15
    upright, level = (set(np.argsort(planes(s, variant).sum(axis=(1, 2)))[-2:]) for s in (square, square.T))
    assert upright in ({0, 4}, {2, 6})
    assert upright | level == {0, 2, 4, 6}


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_blank_square_has_no_features(variant):
    assert not original_features(np.zeros((64, 64), np.uint8), variant).any()


def test_the_fine_gaussians_add_up_to_a_nearly_level_sum():
    total = _gaussians(49).sum(axis=0)[8:41]
    assert total.max() / total.min() < 1.08


def test_line_density_spreads_crowded_lines_out():
    image = np.zeros((64, 64), np.float32)
    image[:, [4, 10, 16, 58]] = 1
    row = equalise(image, image > 0, 147)[70]
    peaks = [x for x in range(1, 146) if row[x] > 0.5 and row[x - 1] < row[x] >= row[x + 1]]
    gaps = np.diff(peaks)
    assert len(gaps) == 3
    assert gaps.max() / gaps.min() < 2.5  # it was 7


def test_the_deformation_matrices_shift_by_half_a_block_and_shear_by_14_degrees():
    matrices = deformation_matrices()
    assert len(matrices) == 10
    assert sum(np.array_equal(matrix, np.eye(392)) for matrix in matrices) == 2
    feature = np.zeros((DIRECTIONS, PLACES, PLACES))
    feature[5, 4, 5] = 1  # one block below the middle, and two to the right
    moves = set()
    for matrix in matrices:
        moved = (matrix @ feature.ravel()).reshape(feature.shape)
        assert moved[5].sum() == pytest.approx(1)
        moves.add(tuple(((np.indices((7, 7)) * moved[5]).sum(axis=(1, 2)) - (4, 5)).round(2)))
    assert moves == {(0, 0), (0.5, 0), (-0.5, 0), (0, 0.5), (0, -0.5), (0, 0.25), (0, -0.25)}

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from recognizer import Reader
from recognizer.dictionaries.container import SHIPPED
from recognizer.engines.skeleton import END, NODE, skeleton
from recognizer.papers.classic.engine import match
from recognizer.papers.classic.features import classic_features, structure_of
from tests.support import crop

shapes = arrays(bool, (32, 32), elements=st.booleans()) | st.builds(
    lambda seed, share: np.random.default_rng(seed).random((32, 32)) < share, st.integers(0, 9999), st.floats(0.1, 0.9)
)


def drawn(*strokes, width=1):
    shape = np.zeros((32, 32), np.uint8)
    cv2.polylines(shape, [np.array(stroke) for stroke in strokes], False, 1, width)
    return shape


def whole(shape):
    """End points, nodes, segments and rings."""
    return tuple(classic_features(shape)[0, :4])


def test_ha_has_the_papers_worked_values():
    hooked_left = [(3, 2), (2, 10), (2, 22), (2, 30), (7, 25)]
    bar = [(12, 6), (30, 6)]
    stem_and_loop = [
        (22, 1),
        (22, 27),
        (20, 30),
        (14, 30),
        (11, 27),
        (11, 24),
        (14, 21),
        (17, 21),
        (19, 23),
        (26, 23),
        (31, 28),
    ]
    features = classic_features(drawn(hooked_left, bar, stem_and_loop))
    assert tuple(features[0, :4]) == (6, 2, 8, 0)  # H1, H2, H3 and the rings
    assert tuple(features[1, [0, 1, 3, 4]]) == (2, 0, 0, 1)  # A1, A2, A4 and A5


@pytest.mark.parametrize(
    ("strokes", "expected"),
    [
        ([[(2, 16), (29, 16)]], (2, 0, 1, 0)),
        ([[(2, 16), (29, 16)], [(16, 2), (16, 29)]], (4, 1, 4, 0)),
        ([[(2, 2), (29, 29)], [(29, 2), (2, 29)]], (4, 1, 4, 0)),
        ([[(2, 16), (29, 16)], [(14, 2), (14, 16)], [(17, 16), (17, 29)]], (4, 1, 4, 0)),
        ([[(2, 16), (29, 16)], [(8, 2), (8, 16)], [(22, 16), (22, 29)]], (4, 2, 5, 0)),
        ([[(2, 16), (29, 16)], [(16, 13), (16, 16)]], (2, 1, 2, 0)),
        ([[(2, 4), (28, 4), (20, 29)]], (2, 0, 2, 0)),
        ([[(2, 4), (28, 4), (28, 28), (2, 28)]], (2, 0, 3, 0)),
        ([[(2, 20), (14, 14), (29, 20)]], (2, 0, 1, 0)),
    ],
    ids=["line", "cross", "cross in a block", "split crossing", "two branches", "spur", "フ", "コ", "gentle bend"],
)
def test_segments(strokes, expected):
    assert whole(drawn(*strokes)) == expected


def test_a_small_ring_is_a_handakuten_and_a_large_one_a_stroke():
    assert whole(cv2.circle(drawn([(2, 20), (29, 26)]), (26, 6), 4, 1)) == (2, 0, 1, 1)
    assert whole(cv2.circle(np.zeros((32, 32), np.uint8), (16, 16), 13, 1)) == (0, 0, 1, 0)


def test_a_stroke_along_the_probe_line_crosses_it_once():
    assert tuple(classic_features(drawn([(8, 1), (8, 14)]))[1, 3:]) == (1, 1)


def test_distances_follow_equations_2_to_5():
    templates = np.zeros((30, 5, 5), np.int64)
    templates[2:, 0, 4] = 200
    templates[1] = [[1, 2, 3, 1, 7]] + [[1, 1, 5, 1, 2]] * 4
    first, shortlist, total = match(np.zeros((5, 5), np.uint8), templates)
    assert first[1] == 6 * (1 + 2 + 3) + 50 + 7
    assert shortlist.tolist() == list(range(20))
    assert total[1] == first[1] + 4 * (4 * (1 + 1 + 1 + 2) + 5)


def test_the_second_stage_sees_only_the_first_stages_twenty():
    features, templates = np.ones((5, 5), np.int64), np.zeros((21, 5, 5), np.int64)
    templates[:, 0], templates[20] = 1, 1
    templates[20, 0, 4] = 2
    assert 20 not in match(features, templates)[1]


@given(shapes)
def test_thinning_keeps_pieces_and_holes_and_is_final(shape):
    thin = skeleton(shape) != 0
    padded = np.pad(shape, 1)
    assert not (thin & ~padded).any()
    for invert, connectivity in ((False, 8), (True, 4)):
        before, after = (
            cv2.connectedComponents((s ^ invert).astype(np.uint8), None, connectivity)[0] for s in (padded, thin)
        )
        assert before == after
    assert np.array_equal(skeleton(thin)[1:-1, 1:-1] != 0, thin)


@given(shapes)
def test_tracing_any_shape_only_ever_removes(shape):
    before, after = skeleton(shape), structure_of(shape).kinds
    for kind in (END, NODE):
        assert not ((after == kind) & (before != kind)).any()


def test_the_dictionary_is_about_4_kb_and_reads_a_neat_hand():
    assert 3800 < (SHIPPED / "kana-classic.ymd").stat().st_size <= 4096
    reader = Reader(engine="structural-classic", single=True)
    readings = {char: reader.read(crop(char)) for char in "あいうえおかきくけこアイウエオカキクケコ"}
    assert sum(reading.text == char for char, reading in readings.items()) >= 10
    assert readings["あ"].characters[0].engine == "structural-classic"

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recognizer import Reader
from recognizer.alphabet.kana import WORD_KANA
from recognizer.decode.vocabulary import shipped_vocabulary
from recognizer.recognize.lattice import Cell


def cells(*choices):
    line = []
    for shares in choices:
        probabilities = np.zeros(len(WORD_KANA))
        for char, share in ({shares: 1} if isinstance(shares, str) else shares).items():
            probabilities[WORD_KANA.index(char)] = share
        line.append(Cell(None, probabilities, "network"))
    return line


def last_of(*choices):
    probabilities = shipped_vocabulary().weighed(cells(*choices), WORD_KANA)[-1].probabilities
    return WORD_KANA[probabilities.argmax()], probabilities.max()


def test_a_word_settles_a_doubt():
    char, share = last_of(*"ラーメ", {"ソ": 0.55, "ン": 0.45})
    assert char == "ン" and share > 0.85


def test_what_is_clearly_written_is_not_mended():
    assert last_of(*"ラーメ", {"ソ": 0.98, "ン": 0.02})[0] == "ソ"


@pytest.mark.parametrize("before", ["", "ヌヂヲ", "ラーメンラーメンラーメ"])
def test_a_lone_kana_a_drill_and_a_long_line_are_left_alone(before):
    assert last_of(*before, {"ソ": 0.55, "ン": 0.45}) == ("ソ", 0.55)


@given(st.lists(st.dictionaries(st.sampled_from("ねこいぬかき"), st.floats(0, 0.16), min_size=1), max_size=9))
def test_no_cell_gains_probability_or_a_candidate(choices):
    line = cells(*choices)
    for before, after in zip(line, shipped_vocabulary().weighed(line, WORD_KANA), strict=True):
        assert after.probabilities.sum() == pytest.approx(before.probabilities.sum())
        assert not after.probabilities[before.probabilities == 0].any()


def test_only_free_kana_lean_towards_words():
    options = {}, {"pattern": "あ.."}, {"mode": "text"}
    leaning = [Reader(**each).judge.language.vocabulary is not None for each in options]
    assert leaning == [True, False, False]

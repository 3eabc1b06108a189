import numpy as np
import pytest

from recognizer.alphabet.classes import CLASSES
from recognizer.decode.bigrams import NOTHING, Bigrams, shipped_bigrams
from recognizer.decode.ngrams import Ngrams, extended, shipped_ngrams
from recognizer.training.fit_bigrams import bigram_payload
from recognizer.training.fit_ngrams import ngram_payload
from recognizer.training.running_text import running_text


def chance(bigrams, pair):
    return bigrams.chances(*(np.array([CLASSES.index(char)]) for char in pair))[0, 0]


@pytest.fixture(scope="module")
def small():
    words = dict.fromkeys(["努力", "カメラ", "力", "を", "買っ", "た", "ます", "読み", "。", "16.5"], 0.1)
    return Bigrams(bigram_payload(running_text(words)))


def test_bigrams_favour_what_words_hold_and_leave_nothing_impossible(small):
    assert chance(small, "努力") > 100 * chance(small, "努カ")
    after = small.chances(np.array([*map(CLASSES.index, "努た亜"), NOTHING]), np.arange(len(CLASSES)))
    assert after.min() > 0
    assert after.sum(axis=1) == pytest.approx(1, abs=0.01)


def test_grammar_decides_which_words_meet(small):
    assert chance(small, "った") > 3 * chance(small, "っま")
    assert chance(small, "ラを") > 5 * chance(small, "ラた")


@pytest.mark.parametrize(
    ("usual", "odd"),
    [("渡邊", "渡遍"), ("髙橋", "髙僑"), ("2:", "2!"), (",3", "、3"), ("¥1", "¥l"), ("5%", "5&"), ("をし", "をレ")],
)
def test_the_shipped_prior_knows_names_fields_and_sentences(usual, odd):
    assert chance(shipped_bigrams(), usual) > 4 * chance(shipped_bigrams(), odd)


def chances_after(ngrams, text):
    history = np.array([NOTHING])
    for char in text:
        history = extended(history, np.array([CLASSES.find(char)]))
    return ngrams.chances(history, np.arange(len(CLASSES)))[0]


def test_longer_strings_tell_words_that_share_a_pair_apart():
    words = dict.fromkeys(["カメラ", "サメの", "を", "買っ", "た", "。"], 0.1)
    ngrams = Ngrams(ngram_payload(running_text(words), 20_000, np.random.default_rng(0)))
    after, other = (chances_after(ngrams, text)[CLASSES.index("ラ")] for text in ("カメ", "サメ"))
    assert after > 0.5 > 0.1 > other


@pytest.mark.parametrize("before", ["", "日", "日本", "ありがと", "鬱鬱鬱", "12", "あ♪"])
def test_whatever_comes_before_the_chances_add_up(before):
    after = chances_after(shipped_ngrams(), before)
    assert after.min() > 0
    assert after.sum() == pytest.approx(1, abs=0.04)


def test_no_number_is_likelier_for_the_digits_before_the_last():
    assert chances_after(shipped_ngrams(), "202").tolist() == chances_after(shipped_ngrams(), "872").tolist()

import pytest

from recognizer import OptionError
from recognizer.alphabet.charset import Charset
from recognizer.alphabet.classes import CLASSES


def allowed(spec):
    return {char for char, is_allowed in zip(CLASSES, Charset(spec, CLASSES).allowed, strict=True) if is_allowed}


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("ひらがな", "hiragana"),
        ("ｶﾀｶﾅ", "katakana"),
        ("ひらがな、数字", "hiragana,digits"),
        ("漢字とひらがな　ー", "kanji,hiragana,ー"),
        ("英数字・カタカナ", "latin,digits,katakana"),
    ],
)
def test_a_script_may_be_named_in_japanese(typed, meant):
    assert allowed(typed) == allowed(meant)


def test_commas_make_characters_of_a_name():
    assert allowed("ひ,ら,が,な") == set("ひらがな")


@pytest.mark.parametrize(("typed", "meant"), [("かな", "kana"), ("ひらがなのみ", "hiragana"), ("半角数字", "digits")])
def test_what_may_be_a_name_is_asked_about(typed, meant):
    with pytest.raises(OptionError, match=f"did you mean {meant}"):
        allowed(typed)

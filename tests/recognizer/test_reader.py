import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import recognizer
from recognizer import OptionError, Reader
from recognizer.alphabet.kana import KANA, fold_twins
from tests.support import blotches, crop, photo


def test_the_public_api():
    assert all(hasattr(recognizer, name) for name in recognizer.__all__)
    assert {"Reader", "Reading"} <= set(recognizer.__all__)


def test_the_json_contract():
    fields = json.loads(json.dumps(Reader(second_opinion=False).read(photo("さくら")).to_dict()))
    assert list(fields) == ["source", "status", "text", "confidence", "reason", "rotation", "characters"]
    assert (fields["status"], fields["text"], fields["reason"]) == ("ok", "さくら", None)
    first = fields["characters"][0]
    assert list(first) == ["char", "confidence", "box", "engine", "candidates"]
    assert (first["engine"], first["candidates"][0]) == ("structural", ["さ", first["confidence"]])


def test_nearly_every_kana_is_read_from_a_fresh_hand():
    reader = Reader(single=True)
    misses = [char for char in KANA if fold_twins(reader.read(crop(char, seed=11)).text) != fold_twins(char)]
    assert len(misses) <= 4, misses


def test_reading_changes_neither_the_picture_nor_later_readings(reader):
    frame = photo("さくら")
    frame.flags.writeable = False
    first = reader.read(frame)
    reader.read(photo("カメラ"))
    assert reader.read(frame) == first


@pytest.mark.parametrize(
    ("charset", "written", "read"),
    [
        ("hiragana", "へ", "へ"),
        ("katakana", "へ", "ヘ"),
        ("hiragana, katakana", "ア", "ア"),
        ("か゛き", "が", "が"),
        ("ｶﾞｷ", "ガ", "ガ"),
    ],
)
def test_charsets(charset, written, read):
    reading = Reader(charset=charset).read(photo(written))
    assert (reading.status, reading.text) == ("ok", read)


def test_a_character_outside_the_charset_is_not_forced_into_it():
    reading = Reader(charset="あい").read(photo("ヌ"))
    assert (reading.status, reading.reason) == ("unsure", "not in the charset")
    assert {char for char, _ in reading.characters[0].candidates} == set("あい")


@pytest.mark.parametrize("option", ["min_confidence", "min_lead"])
def test_either_threshold_alone_can_refuse(option):
    options = {"min_confidence": 0, "min_lead": 0}
    assert Reader(**options).read(photo("さくら")).status == "ok"
    reading = Reader(**options | {option: 1}).read(photo("さくら"))
    assert (reading.status, reading.text) == ("unsure", "さくら")


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"mode": "runes"}, "runes"),
        ({"engine": "x"}, "structural"),
        ({"charset": "あ漢"}, "漢"),
        ({"charset": ""}, "empty"),
        ({"min_lead": 70}, "0 to 1"),
    ],
)
def test_bad_options_are_named(options, named):
    with pytest.raises(OptionError, match=named):
        Reader(**options)


@given(st.integers(1, 260), st.integers(1, 260), st.integers(1, 30), st.integers(0, 999), st.booleans())
def test_any_pixels_give_a_well_formed_reading(height, width, grain, seed, single):
    blocks = np.random.default_rng(seed).integers(0, 256, (height // grain + 1, width // grain + 1), np.uint8)
    reading = Reader(single=single).read(blocks.repeat(grain, 0).repeat(grain, 1)[:height, :width])
    assert 0 <= reading.confidence <= 1
    assert reading.text.replace("\n", "") == "".join(character.char for character in reading.characters)
    for x, y, box_width, box_height in (character.box for character in reading.characters):
        assert 0 <= x <= x + box_width <= width
        assert 0 <= y <= y + box_height <= height


@pytest.mark.parametrize("mode", ["kana", "text"])
def test_a_texture_is_given_up_on(mode):
    looks = []
    reading, _ = Reader(mode=mode).trace(blotches(12, (600, 800)), lambda: looks.append(1))
    assert reading.status != "ok" and len(looks) < 300

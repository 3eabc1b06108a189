"""The large engines and `auto`, through Reader."""

import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recognizer import DictionaryError, OptionError, Reader
from recognizer.alphabet.classes import CLASSES, KANJI, NAME_KANJI, SHAPES, SIGNS
from recognizer.alphabet.kana import KANA
from recognizer.dictionaries.container import SHIPPED
from recognizer.dictionaries.tables import pack_arrays, unpack_arrays
from recognizer.engines.network.dictionary import TEXT_NETWORK
from recognizer.engines.network.forward import load_network
from recognizer.papers.gradient.discriminant import GRADIENT_FORMAT, load_discriminant
from tests.support import hand, photo


def test_the_class_list():
    assert CLASSES.startswith(KANA)
    assert len(set(CLASSES)) == len(CLASSES)
    assert (len(KANJI), KANJI[0], KANJI[-1]) == (2965, "亜", "腕")
    assert set("っヶ7Qzー々〒、。「)-檜條") <= set(CLASSES)
    assert load_network(None).shapes == SHAPES
    assert set(SHAPES) - set(load_discriminant(None).shapes) <= set(SIGNS + NAME_KANJI)


@pytest.mark.parametrize("engine", ["auto", "network", "gradient"])
def test_text_mode_reads_a_character_of_every_kind(engine):
    reader = Reader(mode="text", single=True, engine=engine)
    for char in "東鬱あポ8R々檜":
        reading = reader.read(hand(char))
        assert (reading.text, reading.characters[0].engine) == (char, engine.replace("auto", "network"))


@pytest.mark.parametrize(
    ("charset", "written", "read"),
    [
        ("kanji", "カ", "力"),
        ("katakana", "口", "ロ"),
        ("digits", "O", "0"),
        ("digits,kanji", "8", "8"),
        ("digits、-", "一", "-"),
        ("ー、。", "一", "ー"),
        ("っゃ", "つ", "っ"),
        ("ＡＢＣ", "B", "B"),
    ],
)
def test_a_charset_settles_look_alikes(charset, written, read):
    reading = Reader(mode="text", single=True, charset=charset).read(hand(written))
    assert (reading.status, reading.text) == ("ok", read)


def test_a_kanji_is_not_forced_into_the_digits_or_the_kana():
    assert Reader(mode="text", single=True, charset="digits").read(hand("海")).reason == "not in the charset"
    assert Reader(single=True, engine="network").read(hand("海")).reason == "not kana"


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"mode": "text", "engine": "structural"}, "only kana mode"),
        ({"mode": "text", "charset": "digit"}, "did you mean digits"),
        ({"mode": "text", "charset": "東☃"}, "☃"),
        ({"charset": "kanji"}, "kana mode cannot read"),
    ],
)
def test_options_that_do_not_go_together_are_named(options, named):
    with pytest.raises(OptionError, match=named):
        Reader(**options)


def test_without_the_second_opinion_no_large_dictionary_is_opened(tmp_path):
    shutil.copy(SHIPPED / "kana-structural.ymd", tmp_path)
    assert Reader(dictionaries=tmp_path).read(photo("さくら")).text == "さくら"  # a folder from before there were any
    (tmp_path / TEXT_NETWORK.format.file_name).write_bytes(b"damaged")
    assert Reader(dictionaries=tmp_path, second_opinion=False).read(photo("さくら")).text == "さくら"
    with pytest.raises(DictionaryError, match="damaged"):
        Reader(dictionaries=tmp_path)


@pytest.mark.parametrize(("engine", "dictionary"), [("network", TEXT_NETWORK.format), ("gradient", GRADIENT_FORMAT)])
def test_tables_that_do_not_fit_together_are_refused(tmp_path, engine, dictionary):
    tables = unpack_arrays(dictionary.load())
    dictionary.save(pack_arrays(tables | {"shapes": tables["shapes"][:-7]}), tmp_path)
    with pytest.raises(DictionaryError, match="expected tables"):
        Reader(engine=engine, dictionaries=tmp_path)


@given(st.integers(0, 200), st.binary(max_size=3))
def test_a_damaged_payload_unpacks_or_raises_value_error(place, junk):
    tables = {"a": np.arange(6, dtype=np.float32).reshape(2, 3), "b": np.ones(5, np.int8)}
    payload = pack_arrays(tables)
    try:
        found = unpack_arrays(payload[:place] + junk + payload[place + len(junk) :])
    except ValueError:
        assert junk
    else:
        assert junk or all(np.array_equal(found[name], tables[name]) for name in tables)

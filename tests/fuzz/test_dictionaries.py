"""A dictionary with a sound checksum and any contents is refused by name, or gives a proper reading."""

import json
import shutil
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recognizer import DictionaryError, Reader
from recognizer.detect.design import DETECTOR_FORMAT
from recognizer.dictionaries.container import SHIPPED
from recognizer.dictionaries.tables import pack_arrays, unpack_arrays
from recognizer.engines.network.dictionary import KANA_NETWORK, TEXT_NETWORK
from recognizer.modes.marks.similarity import MARKS_FORMAT
from recognizer.papers.classic.engine import CLASSIC_FORMAT
from recognizer.papers.direction.classifier import DIRECTION_FORMAT
from recognizer.papers.gradient.discriminant import GRADIENT_FORMAT
from recognizer.papers.structural.dictionary import STRUCTURAL_FORMAT
from recognizer.recognize.design import RECOGNISER_FORMAT
from tests.support import crop

FORMATS = {
    "structural": STRUCTURAL_FORMAT,
    "structural-classic": CLASSIC_FORMAT,
    "network": TEXT_NETWORK.format,
    "auto": KANA_NETWORK.format,
    "gradient": GRADIENT_FORMAT,
    "direction-tree": DIRECTION_FORMAT,
    "deform-se": DIRECTION_FORMAT,
    "marks": MARKS_FORMAT,
    "detector": DETECTOR_FORMAT,
    "recogniser": RECOGNISER_FORMAT,
}
DAMAGE = {
    "shorter": lambda table: table[:-1],
    "one row": lambda table: table[:1],
    "no rows": lambda table: table[:0],
    "narrower": lambda table: table[..., :-1],
    "flat": np.ravel,
    "nested": lambda table: table[None],
    "turned": lambda table: table.T,
    "reversed": lambda table: table[::-1],
    "zero": np.zeros_like,
    "one": np.ones_like,
    "negative": lambda table: -table,
    "not a number": lambda table: np.full(table.shape, np.nan, np.float32),
    "vast": lambda table: np.full(table.shape, 3e38, np.float32),
    "bytes": lambda table: table.astype(np.uint8),
    "floats": lambda table: table.astype(np.float32),
}
picture = cache(crop)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return shutil.copytree(SHIPPED, tmp_path_factory.mktemp("fuzz") / "mine")


def is_refused(engine, payload, folder):
    path = FORMATS[engine].save(payload, folder)
    special = {"marks": {"mode": "marks", "pen": "any"}, "detector": {}, "recogniser": {}}
    options = special.get(engine, {"engine": engine, "single": True})
    try:
        reader = Reader(dictionaries=folder, **options)
    except DictionaryError as error:
        assert str(folder) in str(error)
        return True
    finally:
        shutil.copy(SHIPPED / path.name, folder)
    reading = reader.read(picture("の"))
    assert 0 <= reading.confidence <= 1
    json.dumps(reading.to_dict(), allow_nan=False)
    return False


def damaged(engine, name, damage):
    tables = unpack_arrays(FORMATS[engine].load())
    return pack_arrays(tables | {name: DAMAGE[damage](tables[name])})


@given(st.sampled_from(list(FORMATS)), st.integers(0, 4000), st.binary(min_size=1, max_size=8))
def test_any_bytes(folder, engine, place, junk):
    payload = bytearray(FORMATS[engine].load())
    place %= len(payload)
    payload[place : place + len(junk)] = junk
    is_refused(engine, bytes(payload), folder)


@given(st.sampled_from(list(FORMATS)[2:]), st.integers(0, 99), st.sampled_from(list(DAMAGE)))
def test_any_tables(folder, engine, place, damage):
    names = list(unpack_arrays(FORMATS[engine].load()))
    is_refused(engine, damaged(engine, names[place % len(names)], damage), folder)


@pytest.mark.parametrize(
    ("engine", "name", "damage"),
    [
        ("network", "steps3", "not a number"),  # as from training that diverged
        ("auto", "steps2", "not a number"),
        ("gradient", "spreads", "zero"),
        ("gradient", "variant", "nested"),
        ("direction-tree", "forks", "zero"),
        ("deform-se", "coarse", "narrower"),
        ("detector", "offsets4", "vast"),
        ("recogniser", "column", "not a number"),
        ("recogniser", "shares", "zero"),
        ("marks", "weights1", "vast"),
    ],
)
def test_tables_that_load_and_cannot_work(folder, engine, name, damage):
    assert is_refused(engine, damaged(engine, name, damage), folder)

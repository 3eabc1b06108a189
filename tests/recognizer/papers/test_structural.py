import shutil
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recognizer import DictionaryError, Reader
from recognizer.alphabet.kana import KANA
from recognizer.dictionaries.container import SHIPPED, Format
from recognizer.papers.structural.dictionary import STRUCTURAL_FORMAT, TABLES, Table, pack_tables, unpack_tables
from recognizer.papers.structural.engine import StructuralEngine
from recognizer.training.corpus import glyph_of
from tests.support import ROOT, crop


def test_everything_learned_fits_4096_bytes():
    assert sum(path.stat().st_size for path in SHIPPED.glob("kana-structural.*")) <= 4096


@pytest.mark.parametrize("name", TABLES)
def test_every_table_in_the_file_is_used(tmp_path, name):
    tables = unpack_tables(STRUCTURAL_FORMAT.load())
    STRUCTURAL_FORMAT.save(pack_tables(tables | {name: -tables[name]}), tmp_path)
    glyph = glyph_of(crop("ぬ"))
    shipped, altered = (StructuralEngine(folder).score(glyph).probabilities for folder in (None, tmp_path))
    assert not np.allclose(shipped, altered, rtol=0.01, atol=0)


def test_the_answer_comes_from_the_first_stages_twenty():
    scores = StructuralEngine().score(glyph_of(crop("ぬ")))
    assert KANA[scores.probabilities.argmax()] == "ぬ"
    assert len(set(scores.shortlist)) == 20
    assert np.delete(scores.probabilities, scores.shortlist).max() <= 1e-12


@given(st.integers(2, 8), st.integers(1, 50), st.integers(0, 999))
def test_a_table_keeps_values_to_half_a_step(bits, count, seed):
    table, values = Table((count,), bits), np.random.default_rng(seed).normal(0, 3, count)
    packed = table.pack(values)
    assert len(packed) == table.size
    assert np.abs(table.unpack(packed) - values).max() <= np.abs(values).max() * (1 / (2**bits - 1) + 0.001)


@given(st.integers(0, 4000), st.integers(1, 255), st.booleans())
def test_any_damage_is_noticed(tmp_path_factory, place, flip, truncate):
    folder = tmp_path_factory.mktemp("damaged")
    data = bytearray((SHIPPED / "kana-structural.ymd").read_bytes())
    data[place] ^= flip
    (folder / "kana-structural.ymd").write_bytes(data[:place] if truncate else data)
    with pytest.raises(DictionaryError, match=r"kana-structural\.ymd is damaged"):
        Reader(dictionaries=folder)


def test_a_later_format_and_another_engines_file_are_named(tmp_path):
    Format("kana-structural.ymd", kind=1, version=9).save(b"future", tmp_path)
    with pytest.raises(DictionaryError, match="format version 9"):
        Reader(dictionaries=tmp_path)
    shutil.copy(SHIPPED / "kana-classic.ymd", tmp_path / "kana-structural.ymd")
    with pytest.raises(DictionaryError, match="another engine"):
        Reader(dictionaries=tmp_path)


@pytest.mark.parametrize("step", ["os.fsync", "pathlib.Path.replace"])
def test_a_kill_while_saving_leaves_the_old_dictionary(tmp_path, step):
    shutil.copy(SHIPPED / "kana-structural.ymd", tmp_path)
    program = f"""
import os, pathlib
from recognizer.dictionaries.container import Format
{step} = lambda *_: os.kill(os.getpid(), 9)
Format("kana-structural.ymd", 1, 1).save(b"new", pathlib.Path({str(tmp_path)!r}))
"""
    assert subprocess.run([sys.executable, "-c", program], cwd=ROOT).returncode == -9
    assert STRUCTURAL_FORMAT.load(tmp_path) == STRUCTURAL_FORMAT.load()

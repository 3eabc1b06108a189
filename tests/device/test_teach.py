import json
import re
import signal
import sqlite3
import subprocess
import sys
from dataclasses import replace

import cv2
import numpy as np
import pytest

from device.demo.scenes import Placed, Stage, write_card
from recognizer import DictionaryError, Reader
from recognizer.errors import DataError
from recognizer.teaching.fit import MisfitError
from recognizer.teaching.store import Store, Taught
from recognizer.teaching.teacher import Teacher
from tests.support import ROOT, crop, photo


def star(seed):
    """A card with a five-pointed star, drawn in one stroke."""
    rng = np.random.default_rng(seed)
    angles = np.arange(6) * 4 * np.pi / 5
    points = (300, 200) + 55 * np.column_stack([np.sin(angles), -np.cos(angles)]) + rng.normal(0, 2.5, (6, 2))
    card = cv2.polylines(write_card("", rng), [points.astype(np.int32)], False, (40,), 3, cv2.LINE_AA)
    return Stage(rng).shoot(Placed(card))


@pytest.fixture(scope="module")
def teacher():
    return Teacher()


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "taught.sqlite")


def test_a_symbol_is_taught_listed_copied_and_undone(yomicam, tmp_path):
    here, there = ({"YOMICAM_STATE": str(tmp_path / name)} for name in ("here", "there"))
    (tmp_path / "stars").mkdir()
    for seed in range(3):
        cv2.imwrite(str(tmp_path / f"stars/{seed}.png"), star(seed))
    cv2.imwrite(str(tmp_path / "new.png"), star(9))

    done = yomicam("teach", "--text", "☆", "--source", "stars", "--cards", 3, env=here)
    assert "3 samples of ☆" in done.stdout, done.stderr
    assert "already" in yomicam("teach", "--text", "☆", "stars", env=here).stdout
    assert yomicam("teach", "--export", "copy.sqlite", env=here).returncode == 0
    assert "added 1 lessons" in yomicam("teach", "--import", "copy.sqlite", env=there).stdout
    assert yomicam("teach", "--list", env=there).stdout.startswith("lesson 1, 20")
    assert json.loads(yomicam("run", "--source", "stars", env=there).stdout.splitlines()[0])["text"] == "☆"
    assert yomicam("read", "new.png", env=there).stdout == "☆\n"
    assert yomicam("teach", "--undo", env=there).stdout == "removed 3 samples\n"
    assert "☆" not in yomicam("read", "new.png", env=there).stdout
    assert yomicam("teach", "--undo", env=there).returncode == 1


def test_one_bad_picture_teaches_nothing(yomicam, tmp_path, store):
    for name, text in (("a.png", "さくら"), ("b.png", "さくらんぼ")):
        cv2.imwrite(str(tmp_path / name), photo(text))
    done = yomicam("teach", "--taught", store.path, "--text", "さくら", "a.png", "b.png")
    assert (done.returncode, "b.png" in done.stderr, store.lessons()) == (2, True, [])


def test_the_wrong_card_is_refused(teacher):
    with pytest.raises(DataError, match=r"does not say|characters, and"):
        teacher.study(photo("あめのひ"), "すぬまね")


@pytest.mark.parametrize(
    ("written", "typed", "can_insist"),
    [
        *(("たな", typed, False) for typed in ("棚", "た", "☆", "田名", "たなか")),
        ("さくら", "桜", False),
        ("ぶひん", "部品", False),
        ("たな", "た名", True),
        ("か", "蚊", True),
        ("さくら", "さけら", True),
    ],
)
@pytest.mark.parametrize("vertical", [False, True])
def test_a_text_that_does_not_fit_is_refused_or_doubted(teacher, written, typed, can_insist, vertical):
    card = photo(written, vertical=vertical)
    assert [each.char for each in teacher.cut_up(card, written)[1].pieces] == list(written)
    with pytest.raises(MisfitError) as raised:
        teacher.study(card, typed)
    assert not all(each.fits for each in raised.value.cut.pieces)
    if can_insist:
        assert len(teacher.study(card, typed, insist=True)) == len(typed)
    elif len(typed) == 1:
        with pytest.raises(MisfitError):
            teacher.study(card, typed, insist=True)


def test_the_command_shows_the_cut_and_needs_force_for_a_doubt(yomicam, tmp_path, store):
    cv2.imwrite(str(tmp_path / "a.png"), photo("たな"))
    done = yomicam("teach", "--taught", store.path, "--text", "た名", "a.png", stdin=subprocess.DEVNULL)
    assert (done.returncode, store.lessons()) == (2, [])
    assert re.search(r"た for \d+×\d+ at .*; 名 for .*looks like な\n.*--force", done.stderr), done.stderr
    done = yomicam("teach", "--taught", store.path, "--text", "た名", "--force", "a.png")
    assert "2 samples" in done.stdout and "1 of 1 pictures are now read as た名" in done.stderr


def test_a_running_reader_takes_in_a_lesson_and_keeps_the_rest(teacher, store):
    reader = Reader(taught=store.path)
    assert reader.read(star(9)).text != "☆"
    assert not store.path.exists()
    store.add([sample for seed in range(3) for sample in teacher.study(star(seed), "☆")])
    assert (reader.read(star(9)).status, reader.read(star(9)).text) == ("ok", "☆")
    assert reader.read(photo("さくら")).text == "さくら"
    store.path.write_bytes(b"damaged" * 999)
    assert reader.read(star(9)).text == "☆"
    with pytest.raises(DictionaryError, match="not a database"):
        Reader(taught=store.path)


def test_an_odd_form_of_a_known_character_is_learned(teacher, store):
    mirrored = [crop("ぬ", seed)[:, ::-1] for seed in range(6)]
    store.add([sample for picture in mirrored[1:] for sample in teacher.study(picture, "を", single=True)])
    assert Reader(single=True).read(mirrored[0]).text != "を"
    reader = Reader(single=True, taught=store.path)
    assert [reader.read(picture).text for picture in (mirrored[0], crop("を"), crop("ぬ"))] == list("ををぬ")


def test_samples_outlive_the_network_that_they_were_taught_to(teacher, store):
    samples = [sample for seed in range(3) for sample in teacher.study(star(seed), "☆")]
    store.add([replace(sample, network=1, embedding=bytes(len(sample.embedding))) for sample in samples])
    assert Reader(taught=store.path).read(star(9)).text == "☆"


def test_lessons_are_removed_by_number_or_character(store):
    for number, text in enumerate(("あい", "いう", "え")):
        store.add([Taught(char, np.full((2, 2), number + 1, np.uint8)) for char in text])
    assert (store.remove(chars="い"), store.remove(lesson=3), store.remove(lesson=3)) == (2, 1, 0)
    assert [(lesson.id, lesson.chars) for lesson in store.lessons()] == [(1, "あ"), (2, "う")]


def test_a_lesson_cut_short_by_a_kill_leaves_the_earlier_ones(store):
    store.add([Taught("あ", np.ones((2, 2), np.uint8))])
    before = store.path.stat().st_size
    script = f"""
import os, pathlib, numpy as np
from recognizer.teaching import store
insert = store._insert
store._insert = lambda *arguments: (insert(*arguments), os.kill(os.getpid(), 9))
store.Store(pathlib.Path({str(store.path)!r})).add([store.Taught("い", np.ones((n, 999), "u1")) for n in range(1, 150)])
"""
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == -signal.SIGKILL
    assert store.path.stat().st_size > before  # half of it had reached the file
    assert [sample.char for sample in store.samples()] == ["あ"]


@pytest.mark.parametrize(("pragma", "named"), [("user_version = 2", "version 2"), ("application_id = 0", "not a file")])
def test_another_format_is_refused_and_left_alone(store, pragma, named):
    store.add([Taught("あ", np.ones((2, 2), np.uint8))])
    sqlite3.connect(store.path, isolation_level=None).execute(f"PRAGMA {pragma}").connection.close()
    before = store.path.read_bytes()
    with pytest.raises(DictionaryError, match=named):
        store.add([Taught("い", np.ones((2, 2), np.uint8))])
    assert store.path.read_bytes() == before

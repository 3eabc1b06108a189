import json
import os
import pty
import signal
import subprocess
import sys
import termios
from contextlib import suppress
from pathlib import Path

import cv2
import pytest

from tests.support import ROOT, card_folder, crop, eventually

WORDS = ["さくら", "うめ", "もも", "すみれ"]


def answers(done):
    return [json.loads(line) for line in done.stdout.splitlines()]


def test_a_folder_is_read_in_name_order_past_its_bad_files(yomicam, tmp_path):
    folder = card_folder(tmp_path / "今日 の カード", WORDS[:2])
    (folder / "000b.JPG").touch()
    (folder / "000c.png").write_bytes((folder / "000.png").read_bytes()[:5000])
    for stray in ("._001.png", "Thumbs.db"):
        (folder / stray).write_text("no picture")
    (tmp_path / "bare").mkdir()
    done = yomicam("read", folder.name, "bare")
    assert (done.returncode, done.stdout) == (2, "今日 の カード/000.png: さくら\n今日 の カード/001.png: うめ\n")
    faults = ["000b.JPG: not a picture", "000c.png: the picture is damaged", "bare: there are no pictures"]
    assert all(fault in line for fault, line in zip(faults, done.stderr.splitlines(), strict=True))


def test_standard_input(yomicam, tmp_path):
    with (card_folder(tmp_path / "cards", WORDS[:1]) / "000.png").open() as file:
        assert [(a["source"], a["text"]) for a in answers(yomicam("read", "--json", "-", stdin=file))] == [
            ("-", "さくら")
        ]
    assert "-: not a picture: the file is empty" in yomicam("read", "-", input="").stderr


def test_several_cores_give_the_same_lines_in_the_same_order(yomicam, tmp_path):
    names = [*sorted(card_folder(tmp_path / "cards", WORDS).iterdir()), "absent.png"] * 8
    alone, together = (yomicam("read", "--json", "--jobs", jobs, *names) for jobs in (1, 3))
    assert [answer["text"] for answer in answers(alone)] == [*WORDS, ""] * 8
    assert (together.returncode, together.stdout, together.stderr) == (2, alone.stdout, alone.stderr)


@pytest.fixture
def long_batch(tmp_path):
    """A batch on two cores that has begun to answer, its workers' ids, and the terminal that has its stderr."""
    cv2.imwrite(str(tmp_path / "a.png"), crop("さくら"))
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    command = [sys.executable, "-m", "device", "read", "--jobs", "2", *["a.png"] * 20_000]
    with (tmp_path / "out").open("w") as out:
        batch = subprocess.Popen(
            command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(ROOT)}, stdout=out, stderr=terminal
        )
    os.close(terminal)
    eventually(lambda: (tmp_path / "out").stat().st_size, 300)
    yield batch, list(map(int, Path(f"/proc/{batch.pid}/task/{batch.pid}/children").read_text().split())), screen
    batch.kill()
    batch.wait()
    os.close(screen)


def shown(screen, until=None):
    """What a terminal shows, up to some text or until every writer has ended."""
    text = b""
    with suppress(OSError):
        while not (until and until in text):
            text += os.read(screen, 4096)
    return text


def test_a_terminal_shows_progress_and_workers_end_with_the_batch(long_batch):
    batch, workers, screen = long_batch
    assert (b"/20000" in shown(screen, b"/20000"), len(workers)) == (True, 2)
    batch.kill()
    assert b"Traceback" not in shown(screen)


def test_a_killed_worker_is_reported(long_batch):
    batch, workers, screen = long_batch
    os.kill(workers[0], signal.SIGKILL)
    assert (b"a worker was killed" in shown(screen), batch.wait()) == (True, 2)

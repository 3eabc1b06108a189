"""Real handwriting, scored from outside through the command line."""

import subprocess
import sys

import pytest

from tests.support import ROOT


def score(shared, *arguments):
    command = [
        sys.executable,
        "-B",
        shared / "tools/score.py",
        *arguments,
        "--reader",
        f"{sys.executable} -m device read",
    ]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", cwd=ROOT)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize(
    "arguments",
    [
        "chars --engine structural --set hiragana --min-right 91",
        "chars --engine structural --set katakana --min-right 92",
        "blanks --min-right 98",
    ],
)
def test_floor(shared, arguments):
    assert "right" in score(shared, *arguments.split())


def test_cards_meet_their_floors_and_run_sends_the_same_answers_down_a_serial_line(shared, tmp_path, yomicam, wire):
    score(shared, "cards", "--min-right=88", "--min-accepted=50", "--max-wrong=3", "--keep", tmp_path / "cards")
    assert yomicam("run", "--source", "cards", "--serial", wire.port).returncode == 0
    lines = wire.receive(b"\n", 200).decode().splitlines()
    alone = yomicam("read", *sorted((tmp_path / "cards").iterdir())).stdout.splitlines()
    assert lines == [line.partition(": ")[2].partition(" (")[0] for line in alone]

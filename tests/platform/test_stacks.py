"""The same behaviour on the libraries and the processor that a Pi has."""

import json
import os
import sys

import numpy as np
import pytest

from recognizer._kana import KANA
from tests.platform.roots import BOOKWORM_STACK, KEPT, TRIXIE_STACK, arm64_root, container, run
from tests.support import ROOT, card_folder, require

# Training runs on a desktop, not on a Pi.
TESTS = ["-q", "-p", "no:cacheprovider", "tests/recognizer", "tests/device", "--ignore=tests/recognizer/training"]
NEEDS = ["pytest", "hypothesis"]


def test_bookworms_numpy_and_opencv(wheel):
    if sys.version_info[:2] != (3, 11):
        pytest.skip("Bookworm's numpy needs Python 3.11")
    python = KEPT / "bookworm/bin/python"
    run(sys.executable, "-m", "venv", python.parent.parent)
    run(python, "-m", "pip", "install", wheel, *BOOKWORM_STACK, *NEEDS)
    print(
        run(
            python, "-m", "pytest", *TESTS, cwd=ROOT, env=os.environ | {"NUMBA_CACHE_DIR": str(KEPT / "bookworm/cache")}
        )[-60:]
    )


def test_trixies_python_numpy_and_opencv(trixie, wheel):
    (KEPT / "trixie-venv").mkdir(exist_ok=True)
    binds = [f"--bind-ro={wheel.parent}:/wheel", f"--bind={KEPT}/trixie-venv:/venv", "--chdir=/src"]
    binds += ["--setenv=NUMBA_CACHE_DIR=/venv/cache", "--setenv=HYPOTHESIS_STORAGE_DIRECTORY=/tmp/hypothesis"]
    run(*container(trixie, *binds, "python3", "-m", "venv", "/venv"))
    run(*container(trixie, *binds, "/venv/bin/pip", "install", f"/wheel/{wheel.name}", *TRIXIE_STACK, *NEEDS))
    print(run(*container(trixie, *binds, "/venv/bin/pytest", *TESTS))[-60:])


@pytest.mark.parametrize("engine", ["structural", "structural-classic"])
def test_aarch64_gives_the_same_readings(tmp_path, engine):
    require(qemu_aarch64_static="qemu-user-static")
    root, order = arm64_root(), "".join(np.random.default_rng(0).permutation(list(KANA)))
    cards = card_folder(tmp_path / "cards", [order[start : start + 6] for start in range(0, len(KANA), 6)] + [""])
    read = ["-m", "device", "read", "--json", "--engine", engine, *sorted(cards.iterdir())]
    emulated = ["env", "-i", f"PYTHONPATH={root}/opt/site", f"NUMBA_CACHE_DIR={root}/cache", "qemu-aarch64-static"]
    emulated += ["-cpu", "cortex-a53", "-L", root, root / "usr/bin/python3.13"]
    here, there = (
        [json.loads(line) for line in run("sh", "-c", '"$@" || [ $? = 1 ]', "-", *python, *read, cwd=ROOT).splitlines()]
        for python in ([sys.executable], emulated)
    )
    assert len(here) == 25
    assert [(r["status"], r["text"]) for r in there] == [(r["status"], r["text"]) for r in here]
    assert [r["confidence"] for r in there] == pytest.approx([r["confidence"] for r in here], abs=0.03)

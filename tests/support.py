"""Helpers that many tests share."""

import shutil
import time
from pathlib import Path

import cv2
import numpy as np
import pytest

from device._demo.scenes import Placed, Stage, write_card

ROOT = Path(__file__).resolve().parent.parent


def photo(text, seed=1, *, turn=3.0, **writing):
    """A frame of a generated card at rest on a bench."""
    rng = np.random.default_rng(seed)
    return Stage(rng).shoot(Placed(write_card(text, rng, **writing), turn=turn))


def crop(text, seed=1, margin=20, **writing):
    """Writing with `margin` pixels of paper around it."""
    card = write_card(text, np.random.default_rng(seed), **writing)
    x, y, width, height = cv2.boundingRect((card < 200).astype(np.uint8))
    return card[y - margin : y + height + margin, x - margin : x + width + margin].copy()


def card_folder(folder, texts):
    folder.mkdir()
    for number, text in enumerate(texts):
        cv2.imwrite(str(folder / f"{number:03}.png"), photo(text))
    return folder


def require(**packages):
    """Skip unless each tool, given with its Debian package, is installed."""
    for tool, package in packages.items():
        if not shutil.which(tool.replace("_", "-")) and not shutil.which(
            tool.replace("_", "."), path="/usr/sbin:/sbin"
        ):
            pytest.skip(f"needs Debian's {package}")


def eventually(condition, seconds=60):
    """Wait for something that another thread or process does. The limit only ends a hang."""
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)


def hand(char, seed=1):
    """Any one character of text mode, in a careful hand."""
    return crop(char, seed, size=130)

"""Time and memory on one core: python -m tests.benchmarks.speed. It fails if a limit is passed."""

import itertools
import os
import statistics
import subprocess
import sys
import tempfile
import time

import cv2
import numpy as np

from device._demo.scenes import Placed, Stage, write_card
from device._sources.frame import Frame
from device._triggers.settle import OnSettle
from recognizer import Reader
from recognizer._classes import KANJI
from recognizer._kana import KANA
from recognizer.engines._table import ENGINES
from tests.support import crop, graded, hand, mail


def milliseconds(work, inputs):
    """The median and the 95th percentile of the quickest of ten passes: the others met a busier machine."""
    passes = []
    for _ in range(10):
        times = []
        for item in inputs:
            start = time.perf_counter()
            work(item)
            times.append(1000 * (time.perf_counter() - start))
        passes.append((statistics.median(times), statistics.quantiles(times, n=20)[-1]))
    return min(passes)


def main():
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    cv2.setNumThreads(1)
    rng = np.random.default_rng(0)
    stage, reader = Stage(rng, (1280, 960)), Reader()
    characters = [cv2.resize(crop(char), (128, 128)) for char in KANA]
    cards = [stage.shoot(Placed(write_card("".join(rng.choice(list(KANA), 6)), rng), turn=4)) for _ in range(20)]
    bare = [stage.shoot() for _ in range(4)]
    trigger = OnSettle(lambda frame: reader._trace(frame.grey), 0.3)
    clock = itertools.count()
    letters = [mail("1000014", "東京都千代田区永田町\n一丁目七番", seed, vertical=seed % 2) for seed in range(6)]
    entries = [["○", "×", "○", "△2", "✓"], ["○", "○×", "○", "×"], ["△", "○", "○", "×", "○"]] * 2
    sheets = [graded(entries, "85", seed, size=(1640, 1232)) for seed in range(3)]
    kanji = [cv2.resize(hand(char), (128, 128)) for char in KANJI[::100]]
    rows = [
        *(
            (f"a kana, {name}", 1 if name == "structural" else None, Reader(single=True, engine=name).read, characters)
            for name in ENGINES[:3]
        ),
        *((f"a kanji, {name}", 30, Reader(mode="text", single=True, engine=name).read, kanji) for name in ENGINES[3:]),
        ("a 1280x960 frame of six kana", 60, reader.read, cards),
        ("a 1100x1400 frame of a postcard", None, Reader(mode="postal").read, letters),
        ("a 1640x1232 sheet of 30 marks", 500, Reader(mode="marks", points=[5]).read, sheets),
        (
            "watching an empty bench, a frame",
            None,
            lambda grey: trigger.watch(Frame(grey, next(clock) / 15, "")),
            bare * 40,
        ),
    ]
    passed = True
    for name, limit, work, inputs in rows:
        median, slow = milliseconds(work, inputs)
        print(
            f"{name:36}{median:7.2f} ms median,{slow:6.2f} at the 95th percentile", f"(limit {limit})" if limit else ""
        )
        passed &= limit is None or median < limit
    for profile, limit, frames in (("kana", 230, cards), ("text", 280, cards), ("postal", 300, letters)):
        passed &= peak_memory(profile, limit, frames) < limit
    return int(not passed)


def peak_memory(profile, limit, cards):
    """MiB of `yomicam run` over a folder of cards, as its own process."""
    with tempfile.TemporaryDirectory() as folder:
        for number, card in enumerate(cards):
            cv2.imwrite(f"{folder}/{number:02}.jpg", card)
        # VmHWM starts afresh at exec; ru_maxrss would carry this process's own peak into the child.
        report = "import atexit; atexit.register(lambda: print(open('/proc/self/status').read()))"
        command = [sys.executable, "-c", f"{report}; from device._cli import main; main()", "run"]
        command += ["--config", profile, "--source", folder]
        for _ in range(2):  # the first run may have to compile
            status = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    peak = int(status.split("VmHWM:")[1].split()[0]) / 1024
    print(f"{f'peak of `yomicam run`, {profile}':36}{peak:7.0f} MiB (limit {limit})")
    return peak


if __name__ == "__main__":
    sys.exit(main())

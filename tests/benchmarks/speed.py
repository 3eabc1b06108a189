"""The time to read an array, on one core: python -m tests.benchmarks.speed. It fails over a limit."""

import os
import statistics
import sys
import time

import cv2

from recognizer import Reader
from recognizer.alphabet.classes import KANJI
from recognizer.alphabet.kana import KANA
from recognizer.engines.registry import ENGINES
from tests.benchmarks import pictures
from tests.benchmarks.process import Report
from tests.support import crop, hand


def milliseconds(reader, inputs):
    """The median of the quickest of ten passes: the others met a busier machine."""

    def once(picture):
        start = time.perf_counter()
        reader.read(picture)
        return 1000 * (time.perf_counter() - start)

    return min(statistics.median(map(once, inputs)) for _ in range(10))


def main():
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    cv2.setNumThreads(1)
    kana = [cv2.resize(crop(char), (128, 128)) for char in KANA]
    kanji = [cv2.resize(hand(char), (128, 128)) for char in KANJI[::100]]
    rows = [
        *(
            (f"a kana, {name}", 1 if name == "structural" else None, Reader(single=True, engine=name), kana)
            for name in ENGINES[:3]
        ),
        *((f"a kanji, {name}", 30, Reader(mode="text", single=True, engine=name), kanji) for name in ENGINES[3:]),
        ("a 1280x960 frame of six kana", 60, Reader(), pictures.cards()),
        ("a 1100x1400 frame of a postcard", None, Reader(mode="postal"), pictures.postcards()),
        ("a 1640x1232 sheet of 30 marks", 500, Reader(mode="marks", points=[5]), pictures.sheets()),
    ]
    report = Report()
    for name, limit, reader, inputs in rows:
        report.add(name, milliseconds(reader, inputs), "ms", limit)
    return int(report.failed)


if __name__ == "__main__":
    sys.exit(main())

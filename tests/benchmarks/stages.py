"""Where a picture's time goes: python -m tests.benchmarks.stages [--mode MODE] [PICTURE...]."""

import argparse
import functools
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from pkgutil import resolve_name

import cv2

from recognizer import Reader
from recognizer.modes.registry import MODES
from tests.benchmarks import pictures

STAGES = {
    "decoding": ["card.picture:decode"],
    "finding the card": ["card.choice:find_card"],
    "straightening it": ["card.sheet:find_sheet"],
    "the detector": ["detect.detector:Detector.heatmaps"],
    "tracing lines": ["detect.tracing:trace_lines"],
    "cutting strips": ["recognize.strips:cut_strip"],
    "the line recogniser": ["recognize.recogniser:Recogniser.view", "recognize.recogniser:Recogniser.gathered"],
    "the lattice": ["recognize.page:Page.lattices"],
    "structural": ["papers.structural.engine:StructuralEngine.score"],
    "the second opinion": ["engines.shape_engine:ShapeEngine.score"],
    "the search": ["decode.page_text:search_page"],
    "code and address": ["modes.postal.mode:PostalMode.trace"],
    "marks": ["modes.marks.mode:MarksMode.trace"],
    "verdict": ["verdict.judge:Judge.verdict"],
    "the rest": ["reader:Reader.read"],
}
GENERATED = {"kana": pictures.cards, "text": pictures.cards, "postal": pictures.postcards, "marks": pictures.sheets}
PASSES = 5


class Stopwatch:
    """Each stage's seconds, less those of the stages that it calls."""

    def __init__(self):
        self.seconds, self.calls, self._open = Counter(), Counter(), [None]

    def watch(self, stage, place):
        function = resolve_name(f"recognizer.{place}")

        @functools.wraps(function)
        def timed(*arguments, **options):
            self._open.append(stage)
            start = time.perf_counter()
            result = function(*arguments, **options)
            took = time.perf_counter() - start
            self.seconds[self._open.pop()] += took
            self.seconds[self._open[-1]] -= took
            self.calls[stage] += 1
            return result

        modules = [module for name, module in sys.modules.items() if name.startswith("recognizer.")]
        for owner in [*modules, resolve_name(f"recognizer.{place.replace(':', '.').rpartition('.')[0]}")]:
            if vars(owner).get(function.__name__) is function:
                setattr(owner, function.__name__, timed)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mode", choices=MODES, default="kana")
    parser.add_argument("paths", nargs="*")
    options, watch = parser.parse_args(), Stopwatch()
    cv2.setNumThreads(1)
    reader = Reader(mode=options.mode)
    for stage, places in STAGES.items():
        for place in places:
            watch.watch(stage, place)
    with tempfile.TemporaryDirectory() as folder:
        paths, passes = options.paths or pictures.saved(GENERATED[options.mode](), Path(folder) / "made"), []
        for _ in range(PASSES):
            watch.seconds, watch.calls = Counter(), Counter()
            for path in paths:
                reader.read(path)
            passes.append(watch.seconds)
    seconds = max(passes, key=lambda each: each[None])  # the outermost holds minus the total
    print(f"{'stage':22}{'ms':>7}{'share':>7}{'calls':>7}")
    for stage in filter(watch.calls.get, STAGES):
        share, calls = -seconds[stage] / seconds[None], watch.calls[stage] / len(paths)
        print(f"{stage:22}{1000 * seconds[stage] / len(paths):7.1f}{share:7.0%}{calls:7.1f}")
    print(f"{'a picture':22}{-1000 * seconds[None] / len(paths):7.1f}")


if __name__ == "__main__":
    main()

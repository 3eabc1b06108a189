"""A harder measure than neat real samples: brush fonts kept out of training, with the synthesiser's faults.

python -m tests.benchmarks.unseen_fonts .fonts
"""

import sys
from pathlib import Path

import numpy as np

from recognizer import Reader
from recognizer._kana import KANA
from recognizer.training._evaluate import measure
from recognizer.training._fonts import FONTS, find_fonts, load_fonts
from recognizer.training._samples import Sample
from recognizer.training._synthesis.writer import Writer

if __name__ == "__main__":
    for font in find_fonts(FONTS.check, [Path(sys.argv[1])]):
        writer, rng = Writer(fonts=load_fonts([font])), np.random.default_rng(0)
        report = measure(Reader(single=True), [Sample(writer.write(c, rng, 0.7), c, font.name) for c in KANA * 10])
        print(f"{font.name}: {report.top_1:.1%} right, {report.accepted:.1%} accepted,", end=" ")
        print(f"{report.accepted_and_wrong:.1%} accepted and wrong")

"""Ino et al.'s table 4, on generated addresses in which half of the characters touch.

python -m tests.benchmarks.cuts .fonts
"""

import sys
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np

from recognizer.alphabet.classes import KANJI
from recognizer.papers.cuts import choose_cuts, cut_rows, erosions
from recognizer.synthesis.pen import draw_strokes, vary_strokes
from recognizer.training.kanjivg import load_strokes
from tests.benchmarks.hands import check_fonts, sized, some_addresses
from tests.support import column

SIZE, TOLERANCE = 150, 8  # pixels: a character at about the paper's 400 dpi, and how far off a right cut may be


def runs(flags):
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return list(zip(edges[::2], edges[1::2], strict=True))


def fixed_threshold(shape, threshold):
    """The baseline: rows with no more ink than this are taken for gaps, and their ink is lost."""
    return runs(shape.sum(axis=1) > threshold)


def by_strokes(shape, find_cuts):
    n, pieces = erosions(shape), []
    for first, stop in runs(shape.any(axis=1)):
        ends = sorted({first, stop, *(first + row for row in find_cuts(shape[first:stop], n))})
        pieces += pairwise(ends)
    return pieces


def rates(lines, method):
    """Equations (8) and (9): characters that merging can restore, over all characters and over all pieces."""
    right = characters = count = 0
    for shape, spans in lines:
        pieces = np.array(method(shape)).reshape(-1, 2)
        # Where two characters overlap, a cut anywhere in the overlap is right.
        borders = np.sort(np.array([0, *np.ravel(spans), len(shape)]).reshape(-1, 2)) + np.array(
            [-TOLERANCE, TOLERANCE]
        )
        starts, stops = (((borders[:, :1] <= end) & (end <= borders[:, 1:])).any(axis=1) for end in pieces.T)
        right += int((starts[:-1] & stops[1:]).sum())
        characters, count = characters + len(spans), count + len(pieces)
    return right / characters, right / max(count, 1)


def main():
    rng, brush = np.random.default_rng(0), check_fonts(Path(sys.argv[1]))[0]
    texts = ["".join(entry[:3]) for entry in some_addresses(40, rng, KANJI)]
    pens = {
        "thin pen": lambda char: draw_strokes(vary_strokes(load_strokes(char), rng, 0.5), rng, 1),
        "felt pen": lambda char: draw_strokes(vary_strokes(load_strokes(char), rng, 0.5), rng, 4),
        "brush": brush.render,
    }
    inks = {name: [[sized(pen(char), SIZE) for char in text] for text in texts] for name, pen in pens.items()}
    for direction, turn in (("columns", np.asarray), ("rows", np.transpose)):
        lines = {name: [] for name in pens}
        for name, line in ((pen, each) for pen in pens for each in inks[pen]):
            gaps = [None if rng.random() < 0.5 else int(rng.integers(4, 40)) for _ in line[1:]]
            plane, spans = column([turn(ink) for ink in line], gaps)
            lines[name].append((plane > 0.5, spans))
        lines["all"] = [line for some in lines.values() for line in some]
        best = max(range(40), key=lambda t: rates(lines["all"], partial(fixed_threshold, threshold=t))[0])
        methods = {
            f"best fixed threshold ({best})": partial(fixed_threshold, threshold=best),
            "three conditions": partial(by_strokes, find_cuts=cut_rows),
            "as shipped": partial(by_strokes, find_cuts=partial(choose_cuts, size=SIZE)),
        }
        for title, method in methods.items():
            cells = (f"{name} {'{:.1%} / {:.1%}'.format(*rates(some, method))}" for name, some in lines.items())
            print(f"{direction}, {title}: success / efficiency: {'; '.join(cells)}")


if __name__ == "__main__":
    main()

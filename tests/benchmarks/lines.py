"""Whole lines in hands that the lattice was not fitted to, and whether levelling a writer's slant helps with them.

python -m tests.benchmarks.lines .fonts [LINES]
"""

import sys
from pathlib import Path

import numpy as np
from recognizer.synthesis.lines import Style, photograph_line, write_line
from recognizer.training.line_corpus import LineWriter

from recognizer import Reader
from recognizer.alphabet.kana import fold_twins
from recognizer.papers.slant import LEAST_CHARACTERS, estimate_slant
from recognizer.synthesis.shapes import on_canvas, warp
from recognizer.synthesis.wild_pen import WildHand
from recognizer.training.sources import gather
from tests.benchmarks.deforming import Levelled
from tests.benchmarks.hands import check_fonts

WILDNESS = 1.2  # the lattice was fitted to 0.9 at most


def hands(folder):
    """Each one's name, and what makes a writer of it."""
    for face in check_fonts(folder):
        yield (
            face.path.name,
            lambda _, f=face: lambda char, rng: warp(on_canvas(f.render(char) / np.float32(255)), rng, 0.5),
            face.has,
        )
    yield "the wild hand", lambda rng: WildHand.random(rng, WILDNESS), lambda _: True


def pictures(writer, has, count, least=2):
    texts = LineWriter(gather([], []))
    for number in range(count):
        rng, text = np.random.default_rng([99, number]), ""
        while len(text) < least:
            text += "".join(filter(has, texts.text(rng, kana=False)))
        line = write_line(text, writer(rng), Style.random(rng, rng.uniform(0.2, 1.1)), rng, vertical=number % 4 == 3)
        yield photograph_line(line, rng), text


def edits(said, text):
    row = list(range(len(text) + 1))
    for place, char in enumerate(fold_twins(said), 1):
        above, row = row, [place]
        for before, wanted in enumerate(fold_twins(text)):
            row.append(min(above[before] + (char != wanted), above[before + 1] + 1, row[before] + 1))
    return row[-1]


def accuracy(reader, name, cases):
    rows = [(reader.read(picture), text) for picture, text in cases]
    errors, accepted = np.array([(edits(r.text, text), r.status == "ok") for r, text in rows]).T
    print(
        f"{name}: {1 - errors.sum() / sum(len(text) for _, text in rows):.1%} of characters right,",
        f"{np.mean(errors == 0):.1%} of lines, at a mean confidence of {np.mean([r.confidence for r, _ in rows]):.1%};",
        f"{accepted.mean():.1%} accepted, {np.mean(accepted * errors > 0):.1%} accepted and wrong",
        flush=True,
    )


def slant(reader, cases):
    (engine, judge), totals = reader._parts, np.zeros(3, int)
    for picture, text in cases:
        reading, analysis = reader.trace(picture)
        angle = estimate_slant(analysis.components.glyph(cell.members) for cell in analysis.layout.cells)
        reader._parts = Levelled(engine, angle or 0), judge
        totals += len(text), edits(reading.text, text), edits(reader.read(picture).text, text)
        reader._parts = engine, judge
    print("the wild hand's long lines: {} characters, {} errors, and {} when levelled".format(*totals))


if __name__ == "__main__":
    reader, count = Reader(mode="text"), int(sys.argv[2]) if sys.argv[2:] else 200
    for name, writer, has in hands(Path(sys.argv[1])):
        accuracy(reader, name, pictures(writer, has, count))
    slant(reader, pictures(writer, has, count // 8, LEAST_CHARACTERS + 4))

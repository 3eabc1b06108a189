"""Postcards in hurried hands and several layouts, and the beam search beside the paper's rank scoring.

python -m tests.benchmarks.hurried_mail .fonts
"""

import sys
from collections import Counter
from pathlib import Path

import numpy as np

from device.demo.mail import write_postcard
from device.demo.scenes import Placed, Stage, on_paper
from recognizer import Reader
from recognizer.alphabet.classes import CLASSES, KANJI
from recognizer.card.picture import Picture
from recognizer.card.sheet import whole_sheet
from recognizer.decode.paths import end_to_end
from recognizer.papers.rank import RankScorer
from recognizer.recognize.page import Page
from recognizer.synthesis.quick_pen import write_quickly
from recognizer.training.stroke_models import stroke_models
from tests.benchmarks.hands import check_fonts, sized, some_addresses
from tests.support import column

CARDS = 50


def line_of(text, pen, vertical, rng):
    size = min(58, (600 if vertical else 470) / len(text))
    inks = [sized(pen(char), size * rng.uniform(0.85, 1)) for char in text]
    gaps = [None if rng.random() < 0.25 else int(size * rng.uniform(0.03, 0.2)) for _ in text[1:]]
    plane = column([ink if vertical else ink.T for ink in inks], gaps)[0]
    return plane if vertical else plane.T


def main():
    rng, reader = np.random.default_rng(0), Reader(mode="postal")
    entries = some_addresses(CARDS, rng, KANJI)
    known = reader._mode._lexicon.list
    everywhere = sorted({"".join(e[:3]) for n in range(len(known.cities)) for e in known.entries(n) if not e.office})
    parts = reader._parts
    ranker = RankScorer(everywhere, CLASSES)
    models = stroke_models("".join(sorted({char for entry in entries for char in "".join(entry[:3])})), [], rng)
    pens = {
        "quick pen": lambda char: write_quickly(models[char][0], rng, 1.1, rng.uniform(0.6, 1)),
        "running brush font": check_fonts(Path(sys.argv[1]))[0].render,
    }
    for name, pen in pens.items():
        tally, reasons = Counter(), Counter()
        for number, entry in enumerate(entries):
            vertical, address = number % 2 == 0, "".join(entry[:3])
            line = line_of(address if number % 3 else entry.city + entry.town, pen, vertical, rng)
            card = write_postcard("", "", rng, vertical=vertical, boxes=number % 4 < 2, sender="大阪市北区梅田")
            top, left = (170, 490) if vertical else (250, 30)
            paper = card[top : top + line.shape[0], left : left + line.shape[1]]
            np.minimum(paper, on_paper(line)[: len(paper), : paper.shape[1]], out=paper)
            frame = Stage(rng, (1100, 1400)).shoot(Placed(card, turn=rng.uniform(-6, 6)))
            reading = reader.read(np.rot90(frame, rng.integers(4)))
            right, accepted = reading.postal_code == entry.code, reading.status == "ok"

            page = Page(whole_sheet(Picture(on_paper(np.pad(line, 20)), 1.0)), parts.networks, lambda: None)
            steps = end_to_end([lattice.steps for lattice in page.lattices(0, parts.make_steps, print_too=True)[0]])
            by_rank = bool(steps) and everywhere[ranker.best(steps)] == address
            tally.update(right=right, accepted=accepted, wrong=accepted and not right, by_rank=by_rank)
            reasons.update([reading.reason] * (not accepted))
        print(
            f"{name}, address alone: {tally['right'] / CARDS:.0%} right, {tally['accepted'] / CARDS:.0%} accepted,",
            f"{tally['wrong'] / CARDS:.0%} accepted and wrong;",
            f"rank scoring, given the line: {tally['by_rank'] / CARDS:.0%}; no-reads: {dict(reasons)}",
        )


if __name__ == "__main__":
    main()

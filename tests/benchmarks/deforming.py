"""Izui's measurements, and whether his methods help `teach`, `auto` or a slanted page.

python -m tests.benchmarks.deforming .fonts ../shared/data/dev
"""

import sys
from pathlib import Path

import numpy as np

from recognizer.alphabet.classes import KANJI, shape_of
from recognizer.engines.network.forward import load_network
from recognizer.engines.square import square_of
from recognizer.papers.deform.classifier import BENT, DEFORMATIONS, DeformingClassifier
from recognizer.papers.deform.template import planes_of, sampled_template, similarity
from recognizer.papers.direction.classifier import load_direction, load_tree
from recognizer.papers.direction.features import direction_features
from recognizer.papers.direction.tree import THRESHOLD, TREE_FEATURES, unit
from recognizer.papers.slant import estimate_slant, shear
from recognizer.synthesis.shapes import crop
from recognizer.synthesis.text_writer import TextWriter
from recognizer.training.corpus import glyph_of
from recognizer.training.samples import load_samples
from tests.benchmarks.hands import check_fonts

METHODS = {"undeformed": lambda template, _: template.planes} | DEFORMATIONS


def sheared(glyph, slant):
    return crop(shear(np.pad(glyph, ((glyph.shape[1] // 2,) * 2, (0, 0))), slant))


def comparisons(kanji):
    tree = load_tree(None)
    patterns = [tree.pattern(direction_features(square_of(glyph)))[:TREE_FEATURES] for glyph, _ in kanji]
    for threshold in (0.1, 0.16, THRESHOLD, 0.26):
        found = [tree.tree.search(pattern, threshold) for pattern in patterns]
        work = np.mean([len(leaves) + forks for leaves, forks in found]) / len(tree.shapes)
        recall = np.mean([tree.shapes.index(c) in leaves for (leaves, _), (_, c) in zip(found, kanji, strict=True)])
        print(f"tree, threshold {threshold}: {work:.0%} of the comparisons, {recall:.1%} recall")


def separation(kanji):
    """Equation (5.16), for the templates alone, over the characters that reach the shortlist."""
    first = load_direction(None)
    for name, deform in METHODS.items():
        classifier, pairs = DeformingClassifier(name, first, deform), []
        for glyph, char in kanji:
            _, shapes, _, similarities = (each[:BENT] for each in classifier.match(square_of(glyph)))
            if (own := shapes == first.shapes.index(char)).any():
                pairs.append((similarities[own][0], similarities[~own].max()))
        own, rival = np.array(pairs).T
        r_star = (own.mean() - rival.mean()) / ((own.std() + rival.std()) / 2)
        print(f"{name}: {(own > rival).sum() / len(kanji):.1%} right, R* {r_star:.2f}")


def new_symbols(data, network):
    """Mirrored katakana stand for symbols that nothing was trained on. One writer teaches one sample of each."""
    samples = [(square_of(glyph_of(s.grey[:, ::-1].copy())), s) for s in load_samples([data / "katakana.npz"])]
    taught = {s.label: square for square, s in samples if s.writer == samples[0][1].writer}
    tests = [(square, s.label) for square, s in samples if s.writer != samples[0][1].writer and s.label in taught][::2]
    embeddings, labels = unit(np.array([network.embed(square) for square in taught.values()])), list(taught)
    right = [labels[(embeddings @ network.embed(square)).argmax()] == label for square, label in tests]
    print(f"one sample of {len(taught)} new symbols, {len(tests)} tests: network {np.mean(right):.1%}", end="")
    templates = [sampled_template(square) for square in taught.values()]
    for name in ("deform-se", "deform-st"):
        targets = [(planes_of(square), label) for square, label in tests]
        best = [np.argmax([similarity(METHODS[name](each, t), t) for each in templates]) for t, _ in targets]
        print(
            f", {name} {np.mean([labels[n] == label for n, (_, label) in zip(best, tests, strict=True)]):.1%}", end=""
        )
    print()


def tie_break(fonts, network):
    """Where the network's best two kanji are within 2 nats, does a deformed template choose better?"""
    rng, writer, first = np.random.default_rng(0), TextWriter(typefaces=check_fonts(fonts)), load_direction(None)
    ties = []
    for char in "問門間聞開関" * 60 + KANJI[::4]:
        square = square_of(glyph_of(writer.write(char, KANJI, rng)))
        log_odds = network.log_odds(square)[:-1]
        second, best = np.argsort(log_odds)[-2:]
        if log_odds[best] - log_odds[second] < 2:
            ties.append((square, char, [network.shapes[best], network.shapes[second]]))
    print(f"{len(ties)} near ties: network {sum(pair[0] == shape_of(char) for _, char, pair in ties)} right", end="")
    for name in ("deform-se", "deform-el", "deform-st"):
        bending = DeformingClassifier(name, first).bending
        right = sum(max(pair, key=lambda c: similarity(*bending(s, c)[::2])) == char for s, char, pair in ties)
        print(f", {name} {right}", end="")
    print()


def slant(kanji):
    first, rising = load_direction(None), [(sheared(glyph, np.radians(15)), char) for glyph, char in kanji]
    found = estimate_slant(glyph for glyph, _ in rising)
    for angle in (0.0, found):
        matches = [first.match(square_of(glyph), angle) for glyph, _ in rising]
        right = np.mean(
            [first.shapes[c[s.argmax()]] == char for (_, c, s), (_, char) in zip(matches, rising, strict=True)]
        )
        print(f"direction, on kanji sheared by 15 degrees, allowing for {np.degrees(angle):.0f}: {right:.1%}")


if __name__ == "__main__":
    fonts, data = map(Path, sys.argv[1:])
    kanji = [(glyph_of(s.grey), shape_of(s.label)) for s in load_samples([data / "kanji.npz"])[::6]]
    comparisons(kanji)
    separation(kanji)
    new_symbols(data, load_network(None))
    tie_break(fonts, load_network(None))
    slant(kanji)

"""Synthetic lines as the reader would cut them, with the truth about every run of their pieces."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import cv2
import numpy as np
import wordfreq
from numpy.random import Generator

from recognizer.alphabet.charset import Charset, charset_of
from recognizer.alphabet.classes import CLASSES, DIGITS, KANJI, PUNCTUATION, SMALL_KANA, shape_of
from recognizer.alphabet.kana import HIRAGANA, KATAKANA, WORD_KANA, split_mark
from recognizer.engines.protocol import Engine
from recognizer.image.components import find_components
from recognizer.image.ink import separate_ink
from recognizer.image.sifting.leftovers import writing_only
from recognizer.language.bigrams import NOTHING
from recognizer.language.ngrams import extended, shipped_ngrams
from recognizer.layout.lattice import Lattice
from recognizer.layout.page import as_one_line, directions, likely_sizes
from recognizer.support.arrays import FULL_INK, Floats, Grey, Ints, square
from recognizer.synthesis.fields import some_field
from recognizer.synthesis.fonts import Typeface
from recognizer.synthesis.lines import Hand, Style, WrittenLine, photograph_line, write_line
from recognizer.synthesis.shapes import crop, on_canvas, warp
from recognizer.synthesis.voicing import add_mark
from recognizer.synthesis.wild_pen import WildHand
from recognizer.training.sources import Sources

STRAY, MIXED = -1, -2  # in place of a character's place: a run of specks alone, and one that is cut wrongly

_WORDS = 30_000
_WHOLE = 0.8  # the share of their joint ink that a run and a character have in common, if the one is the other
_FEWEST_SAMPLES = 5  # of a character: one writer's odd form, over and over, would be taken for the rule
_SCRAP, _DUST = 0.1, 0.008  # of a sample's ink
_LENGTHS = (1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 7, 8, 10, 13)
_LIGHT_MARKS = 0.45  # of the hands: without them, any small ゛ would be taken for specks
_QUOTED = 0.1  # of the lines of running text
_LEAST_PEN = 0.025  # ems: a real sample that is drawn finer is lost when it is shrunk


@dataclass(frozen=True)
class Example:
    """`places` says of each of the lattice's runs which character of `text` it is, or else STRAY or MIXED."""

    text: str
    lattice: Lattice
    places: Ints


class LineWriter:
    """Writes lines in hands that no engine was fitted to, and now and then in one of the training fonts."""

    def __init__(self, sources: Sources) -> None:
        shares = wordfreq.get_frequency_dict("ja", "large")
        known, kana = set(CLASSES), set(WORD_KANA)
        words = [word for word in wordfreq.top_n_list("ja", _WORDS, "large") if known.issuperset(word)]
        self._words, self._shares = words, np.cumsum([shares[word] ** 0.8 for word in words])
        self._kana_words = [word for word in words if kana.issuperset(word) and word[0] not in SMALL_KANA + "ー"]
        self._strangers = [Typeface(path) for path in sources.calibration_fonts]
        self._familiar = [Typeface(path) for path in sources.training_fonts]
        self._real = defaultdict(list)
        for sample in sources.held_out:
            if (ink := _own_ink(sample.grey)) is not None:
                self._real[sample.label].append(ink)

    def text(self, rng: Generator, *, kana: bool) -> str:
        length, choice = int(rng.choice(_LENGTHS)), rng.random()
        if kana:
            if choice < 0.55:
                return self._kana_words[rng.integers(len(self._kana_words))]
            drill = list(rng.choice([*(HIRAGANA, KATAKANA)[rng.integers(2)]], min(length, 7)))
            if choice > 0.97:
                drill[rng.integers(len(drill))] = rng.choice([*DIGITS, *KANJI[::300]])
            return "".join(drill)
        if choice < 0.22:
            return some_field(rng)
        if choice < 0.27:
            return "".join(rng.choice([*(KANJI, DIGITS, KATAKANA)[rng.integers(3)]], length))
        text = ""
        history = np.array([NOTHING])
        while choice < 0.7 and len(text) < length:
            chances = shipped_ngrams().chances(history, _EVERY)[0]
            drawn = chances.cumsum().searchsorted(rng.random(1) * chances.sum()) % len(CLASSES)
            text, history = text + CLASSES[drawn[0]], extended(history, drawn)
        while len(text) < length:
            text += self._words[self._shares.searchsorted(rng.random() * self._shares[-1])]
            text += rng.choice([*"、、。。・"]) * (rng.random() < 0.1)
        if rng.random() < _QUOTED:
            start, stop = sorted(rng.choice(len(text) + 1, 2, replace=False))
            opening, closing = ("「」", "「」", "()")[rng.integers(3)]
            text = text[:start] + opening + text[start:stop] + closing + text[stop:]
        return text + rng.choice([*"。。."]) * (text[-1] not in PUNCTUATION and rng.random() < 0.12)

    def hand(self, rng: Generator, *, kana: bool) -> Hand:
        wild, choice = WildHand.random(rng, rng.uniform(0.2, 0.5 if kana else 0.9)), rng.random()
        faces = self._strangers if choice < 0.3 else self._familiar if choice < 0.55 else []
        face = faces[rng.integers(len(faces))] if faces else None
        is_real = rng.random() < (0.8 if kana else 0.35)

        ticks = rng.uniform(0.35, 1.0) if rng.random() < _LIGHT_MARKS else None

        def write(char: str, rng: Generator) -> Floats:
            base, mark = split_mark(char)
            if mark and ticks:
                return add_mark(on_canvas(crop(write(base, rng))), mark, rng, ticks)
            real = self._real.get(shape_of(char) if char in SMALL_KANA else char, [])
            if is_real and len(real) >= _FEWEST_SAMPLES:
                return real[rng.integers(len(real))]
            if face and face.has(char):
                return warp(on_canvas(face.render(char) / np.float32(255)), rng, 0.7)
            return wild(char, rng)

        return write

    def line(self, rng: Generator, *, kana: bool, vertical: bool) -> WrittenLine:
        """A card of kana is more often careful than a note is."""
        is_careful = rng.random() < (0.6 if kana else 0.3)
        style = Style.random(rng, rng.uniform(0, 0.4) if is_careful else rng.uniform(0.5, 1.25 if kana else 1.55))
        style = replace(style, small=rng.uniform(0.6, 1.0))
        if not kana and rng.random() < 0.25:  # a scan of answers: small, and in a pen that is broad for it
            style = replace(style, size=rng.uniform(27, 40), pen=rng.uniform(0.055, 0.085))
        if not kana and not is_careful:
            style = replace(style, crowding=max(0, rng.uniform(-0.2, 0.35)), spaces=max(0, rng.uniform(-0.2, 0.2)))
        if is_careful and rng.random() < 0.35:  # as in boxes
            style = replace(style, gap=rng.uniform(0.2, 0.6))
        line = write_line(self.text(rng, kana=kana), self.hand(rng, kana=kana), style, rng, vertical=vertical)
        return _with_specks(line, style, rng) if rng.random() < (0.12 if kana else 0.25) else line

    def examples(self, count: int, seed: list[int], engine: Engine) -> Iterator[Example]:
        """Of `count` lines, those that are found as one line."""
        for number in range(count):
            rng, kana = np.random.default_rng([*seed, number]), not engine.classes.startswith(CLASSES)
            line = self.line(rng, kana=kana, vertical=(vertical := rng.random() < 0.3))
            is_number = set(DIGITS).issuperset(line.text) and not kana and rng.random() < 0.6
            charset = charset_of("digits" if is_number else None, engine.classes)
            if lattice := _lattice_of(line, vertical, engine, charset, rng):
                yield Example(line.text, lattice, _places(line, lattice))


_EVERY = np.arange(len(CLASSES))


def _own_ink(grey: Grey) -> Floats | None:
    """A sample without specks, or scraps of the cells beside it: a new pen would make strokes of those."""
    components = find_components(separate_ink(grey, single=True).levels)
    edges, mass = components.edges[components.writing], components.mass[components.writing]
    at_rim = (edges[:, :2] <= 1).any(axis=1) | (edges[:, 2:] >= np.array(grey.shape[::-1]) - 1).any(axis=1)
    kept = components.writing[mass > np.where(at_rim, _SCRAP, _DUST) * mass.sum()]
    return components.glyph(kept) / np.float32(FULL_INK) if len(kept) else None


def _with_specks(line: WrittenLine, style: Style, rng: Generator) -> WrittenLine:
    """Dust, dots where the pen has rested, and the tips of other lines' strokes."""
    specks, width = np.zeros(line.ink.shape, np.uint8), max(1, round((style.pen or _LEAST_PEN) * style.size))
    for _ in range(rng.integers(1, 4)):
        start = rng.random(2) * line.ink.shape[::-1]
        reach = 0.15 if rng.random() < 0.25 else 0.03
        ends = np.array([start, start + rng.normal(0, reach * style.size, 2)], np.int32)
        is_dust = reach < 0.1 and rng.random() < 0.4
        cv2.polylines(specks, [ends], False, (int(rng.integers(170, 256)),), 1 if is_dust else width, cv2.LINE_AA)
    return replace(line, ink=np.maximum(line.ink, specks / np.float32(255)))


def _lattice_of(line: WrittenLine, vertical: bool, engine: Engine, charset: Charset, rng: Generator) -> Lattice | None:
    """By the quick way or by ridges, as the reader tries both."""
    components = writing_only(find_components(separate_ink(photograph_line(line, rng)).levels), on_card=False)
    if not len(components.writing):
        return None
    ways = list(as_one_line(components, engine, charset)) if rng.random() < 0.3 else []
    ways = [way for way in ways[::-1] if way.vertical == vertical or len(line.text) == 1][:1]
    for size in likely_sizes(components):
        ways = ways or [
            way
            for way in directions(components, size, engine, charset, both=True)
            if way.vertical == vertical and len(way.lattices) == 1
        ]
    return ways[0].lattices[0] if ways else None


def _places(line: WrittenLine, lattice: Lattice) -> Ints:
    labels, runs, count = lattice.components.labels, lattice.runs, len(line.text)
    inked = lattice.components.levels > FULL_INK // 2
    shared = np.zeros((len(lattice.components.edges), count + 1))  # the last is nobody's
    owners = np.where(line.owners < 0, cv2.dilate(line.owners, square(5)), line.owners)  # the camera spreads ink
    np.add.at(shared, (labels[inked], owners[inked]), 1)
    before = np.cumsum([np.zeros(count + 1), *(shared[members].sum(axis=0) for members in runs.members)], axis=0)
    held = before[runs.stops] - before[runs.firsts]
    owned = held[:, :-1]
    overlap = owned / (held.sum(axis=1, keepdims=True) + before[-1, :-1] - owned + 1e-9)
    # A voicing mark or a stop is little ink, and a run that has lost one, or taken one in, is wrong all the same.
    robs = (owned > before[-1, :-1] / 2).sum(axis=1) > 1
    is_whole = (overlap.max(axis=1) > _WHOLE) & (
        overlap.max(axis=1) > overlap.max(axis=0)[overlap.argmax(axis=1)] - 0.03
    )
    places = np.where(is_whole & ~robs, overlap.argmax(axis=1), MIXED)
    return np.where(owned.sum(axis=1) <= 0.2 * held.sum(axis=1), STRAY, places)

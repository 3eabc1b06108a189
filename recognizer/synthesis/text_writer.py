"""Draw training pictures of every class, for the large engines."""

from dataclasses import dataclass, field

import cv2
import numpy as np
from numpy.random import Generator

from recognizer.alphabet.classes import DIGITS, LATIN, PUNCTUATION
from recognizer.alphabet.kana import DAKUTEN, HIRAGANA, KANA, KATAKANA, split_mark
from recognizer.support.arrays import Floats, Grey
from recognizer.synthesis import clutter
from recognizer.synthesis.copied import copy_from_print
from recognizer.synthesis.crowding import crowd, squeeze_together, straddle
from recognizer.synthesis.faults import photograph, sprinkle
from recognizer.synthesis.fonts import Typeface
from recognizer.synthesis.habits import reproportion
from recognizer.synthesis.pen import EM
from recognizer.synthesis.quick_pen import Model, write_quickly
from recognizer.synthesis.shapes import change_pen, crop, on_canvas, shift_pieces, warp
from recognizer.synthesis.voicing import add_mark
from recognizer.synthesis.writer import Pictures, Writer

_SIMPLE = KANA + DIGITS + LATIN + PUNCTUATION
_DOTS = "、,・:"  # written small, so that the pen is broad beside them
_NARROW = (HIRAGANA + "してのいくりとにはがで", KATAKANA + "ンンルトイリス", DIGITS, DIGITS + "月日年円時分人個")
ONE_CHARACTER = {"11", "ノレ", "イニ", "イヒ", "日月", "タト", "しこ"}  # side by side: り, ル, 仁, 化, 明, 外 and に


@dataclass(frozen=True)
class TextWriter:
    """Writes any character in endless hands. `samples` holds real glyphs, cropped; `kana` writes most of the kana."""

    kana: Writer = field(default_factory=Writer)
    models: dict[str, list[Model]] = field(default_factory=dict)
    typefaces: list[Typeface] = field(default_factory=list)
    samples: Pictures = field(default_factory=dict)

    def knows(self, char: str) -> bool:
        return bool(self._weights(char).any())

    def write(self, char: str, others: str, rng: Generator, *, rough: bool = False) -> Grey:
        """A picture of one character, now and then crowded by one of `others`.

        If `rough`, it may also be out of proportion, and on flecked paper.
        """
        ink = self.native_ink(char, rng) if rough else self.ink(char, rng)
        if rough and rng.random() < 0.5:
            ink = reproportion(ink, rng, rng.uniform(0.5, 1.2))
        if rough and char not in PUNCTUATION and rng.random() < (0.09 if char in KANA else 0.05):
            ink = sprinkle(ink, rng)
        if char in _DOTS or (char == "O" and rng.random() < 0.3):
            ink = cv2.GaussianBlur(cv2.dilate(on_canvas(ink, 40), _disc(int(rng.integers(3, 11)))), (0, 0), 1.5)
        elif rng.random() < 0.07:
            ink = crowd(ink, self._any(others, rng), rng)
        return photograph(ink, rng, dense=char not in _SIMPLE)

    def write_kana(self, char: str, others: str, rng: Generator) -> Grey:
        """`write`, with more of what tells kana apart: running strokes, and voicing marks that are small or pale."""
        (base, mark), haste = split_mark(char), rng.uniform(0.4, 1.35)
        is_light = bool(mark) and self.knows(base) and rng.random() < 0.4
        form = base if is_light else char
        is_running = form in self.models and rng.random() < 0.15
        ink = self._from_strokes(form, rng, haste) if is_running else self.ink(form, rng, haste)
        if is_light:
            ink = add_mark(on_canvas(ink), mark, rng, rng.uniform(0.35, 1), min(1, rng.uniform(0.5, 1.5)))
        if rng.random() < 0.35:
            ink = reproportion(ink, rng, rng.uniform(0.5, 1.2))
        if (choice := rng.random()) < 0.06:
            ink = sprinkle(ink, rng)
        elif choice < 0.1:
            ink = crowd(ink, self._any(others, rng), rng)
        return photograph(ink, rng, dense=rng.random() < 0.5)

    def write_copied(self, char: str, rng: Generator) -> Grey:
        """A picture of a kana that has a stroke model, as a learner would copy it."""
        base, mark = split_mark(char)
        hands, haste = self.models[base][rng.integers(len(self.models[base]))].hands, rng.uniform(0.5, 1.3)
        ink = copy_from_print(list(hands[rng.integers(len(hands))].astype(float)), rng, haste)
        return photograph(warp(add_mark(ink, mark, rng) if mark else ink, rng, haste), rng, dense=True)

    def write_clutter(self, others: str, rng: Generator) -> Grey:
        """A picture of something that is no character, most often one of `others` cut wrongly."""
        kind = rng.random()
        if kind < 0.13:
            ink = warp(clutter.scribble(rng), rng, 0.5)
        elif kind < 0.15:
            ink = clutter.smudge(rng)
        elif kind < 0.32:
            first, second = (on_canvas(self._any(others, rng), rng.uniform(50, 70)) for _ in range(2))
            ink = clutter.run_together(first, second, rng)
        elif kind < 0.7:
            ink = squeeze_together([self.ink(char, rng, 0.7) for char in self._neighbours(others, rng)], rng)
        elif kind < 0.8 and (half := self._half(others, rng)):
            ink = write_quickly(half, rng, rng.uniform(0.4, 1.1), rng.uniform(0, 0.7))
        else:
            ink = straddle(self._any(others, rng), self._any(others, rng), rng)
        return photograph(ink, rng, dense=kind >= 0.15)

    def ink(self, char: str, rng: Generator, haste: float | None = None) -> Floats:
        """Ink coverage of one character on the canvas, before any camera has seen it."""
        haste = rng.uniform(0.4, 1.35) if haste is None else haste
        weights = self._weights(char).cumsum()
        source = weights.searchsorted(rng.random() * weights[-1], "right")
        if source == 0:
            return self.kana.ink(char, rng, haste)
        if source == 1:
            return self._from_strokes(char, rng, haste)
        if source == 2:
            faces = [face for face in self.typefaces if face.has(char)]
            return _vary(faces[rng.integers(len(faces))].render(char), rng, haste, simple=char in _SIMPLE)
        pictures = self.samples[char]
        return _vary(pictures[rng.integers(len(pictures))], rng, 0.7 * haste, simple=char in _SIMPLE)

    def native_ink(self, char: str, rng: Generator, haste: float | None = None) -> Floats:
        """`ink`, where ゛ is now and then no more than two touches of the pen."""
        base, mark = split_mark(char)
        if mark == DAKUTEN and self.knows(base) and rng.random() < 0.3:
            return add_mark(on_canvas(self.ink(base, rng, haste)), mark, rng, rng.uniform(0.4, 0.9))
        return self.ink(char, rng, haste)

    def _weights(self, char: str) -> Floats:
        """How often to draw on the kana writer, the stroke models, the fonts and the real samples."""
        kana, hands = char in KANA and self.kana.knows(char), len(self.samples.get(char, ()))
        in_fonts = any(face.has(char) for face in self.typefaces)
        return np.array([2.0 * kana, 0.62 * (char in self.models), 0.38 * in_fonts, 2.6 * hands / (hands + 60)])

    def _from_strokes(self, char: str, rng: Generator, haste: float) -> Floats:
        base, mark = split_mark(char)
        compose = bool(mark) and base in self.models and rng.random() < 0.6
        models = self.models[base if compose else char]
        flow = rng.uniform(0, 0.15) if rng.random() < 0.3 else rng.uniform(0.1, 1)
        if char in _SIMPLE:
            flow *= 0.5  # with so few strokes, joining them all makes another character
        ink = write_quickly(models[rng.integers(len(models))], rng, haste, flow)
        return add_mark(on_canvas(ink), mark, rng) if compose else ink

    def _neighbours(self, chars: str, rng: Generator) -> list[str]:
        """Two or three characters, mostly of the kinds that are written narrow."""
        groups = [_NARROW[rng.integers(len(_NARROW))] if rng.random() < 0.8 else chars]
        for _ in range(1 + (rng.random() < 0.12)):
            groups.append(groups[-1] if rng.random() < 0.55 else (*_NARROW, chars)[rng.integers(len(_NARROW) + 1)])
        chosen = [group[rng.integers(len(group))] for group in groups]
        chosen = [char if self.knows(char) else chars[rng.integers(len(chars))] for char in chosen]
        return self._neighbours(chars, rng) if "".join(chosen) in ONE_CHARACTER else chosen

    def _half(self, chars: str, rng: Generator) -> Model | None:
        for place in rng.integers(len(chars), size=20):
            for model in self.models.get(chars[place], [])[:1]:
                if model.halves:
                    return model.only(model.halves[rng.integers(len(model.halves))])
        return None

    def _any(self, chars: str, rng: Generator) -> Floats:
        return self.ink(chars[rng.integers(len(chars))], rng, 0.7)


def _disc(width: int) -> Grey:
    return cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (width, width))


def _vary(picture: Grey, rng: Generator, haste: float, *, simple: bool) -> Floats:
    ink = on_canvas(crop(picture.astype(np.float32) / picture.max()), (0.8 if simple else 1.05) * EM)
    if rng.random() < (0.5 if simple else 0.25):
        ink = shift_pieces(ink, rng, 0.8 * haste)
    if rng.random() < 0.55:
        ink = change_pen(ink, rng, None if simple else rng.uniform(0.6, 3.8))
    return warp(ink, rng, haste)

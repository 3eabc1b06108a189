"""Paste pictures of characters into a line, knowing whose every pixel is. The character networks learn from these."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.random import Generator

from recognizer.alphabet.classes import DIGITS, LATIN, PUNCTUATION, SMALL_KANA, TURNED_IN_COLUMNS
from recognizer.alphabet.forms import shipped_forms
from recognizer.support.arrays import Floats, Grey, Ints
from recognizer.synthesis.shapes import change_pen, crop

Hand = Callable[[str, Generator], Floats]  # a character's ink coverage, at any size

_EM = 88  # pixels, before the line is shrunk to its size
_INK = 0.3
_SPARE_KANJI = "一二三八人入十七九力口日月田工小山川上下土大子円万千"  # natives write these nearly as small as kana


@dataclass(frozen=True)
class Style:
    """How one writer lays out a line. Lengths are in ems: the side of a kanji's square."""

    size: float  # of an em, in pixels
    kana: float  # their size, beside that in print
    digits: float
    squeeze: float  # of kana, digits and letters along the line
    kanji_squeeze: float
    gap: float  # between the boxes of neighbours; below 0 they interlock
    unevenness: float  # of sizes, gaps and places
    sinking: float  # 0 centres small characters, and 1 stands them on the kanji's foot
    slant: float
    slope: float
    pen: float | None  # its width; None keeps the hand's own, as for a brush
    small: float = 1.0  # the size of small kana, beside that in print
    crowding: float = 0.0  # how much narrower the last character is than the first, as when room runs out
    spaces: float = 0.0  # the chance of a wide gap between two characters

    def at(self, progress: float) -> "Style":
        """So far along the line, from 0 to 1."""
        room = 1 - self.crowding * progress
        return replace(self, squeeze=self.squeeze * room, kanji_squeeze=self.kanji_squeeze * room, gap=self.gap * room)

    @classmethod
    def random(cls, rng: Generator, haste: float = 1.0) -> "Style":
        """At a `haste` of 0 characters stand apart, as on a form. At 1 they are a native's notes."""
        return cls(
            size=float(np.exp(rng.uniform(np.log(34), np.log(80)))),
            kana=1 - haste * rng.uniform(0, 0.3),
            digits=1 - haste * rng.uniform(-0.05, 0.25),
            squeeze=1 - haste * rng.uniform(0, 0.32),
            kanji_squeeze=1 - haste * rng.uniform(-0.08, 0.22),
            gap=rng.uniform(0.14, 0.3) - haste * rng.uniform(0.02, 0.18),
            unevenness=0.03 + haste * rng.uniform(0.02, 0.07),
            sinking=haste * rng.uniform(0, 0.8),
            slant=haste * rng.normal(0.04, 0.1),
            slope=haste * rng.normal(0, 0.018),
            pen=float(np.exp(rng.uniform(np.log(0.028), np.log(0.07)))),
        )


@dataclass(frozen=True)
class WrittenLine:
    """`owners` is, for each pixel of `ink`, the place in `text` of its character, or -1.

    `boxes` has each character's left, top, right and bottom, the last two exclusive. Those of neighbours may overlap.
    """

    text: str
    ink: Floats
    owners: Ints
    boxes: Ints


def write_line(text: str, hand: Hand, style: Style, rng: Generator, *, vertical: bool = False) -> WrittenLine:
    """A row or column of `text`, which holds only classes, with half an em of margin."""
    along = int(vertical)  # as an index into x and y
    inks, corners = list[Floats](), []
    end, drift = 0.0, 0.0
    for place, char in enumerate(text):
        here = style.at(place / len(text))
        ink, centre = _sized(char, hand, here, rng, vertical=vertical)
        extent = np.array(ink.shape[::-1]) / _EM
        gap = here.gap + rng.normal(0, 0.75 * style.unevenness)
        if style.spaces and place and rng.random() < style.spaces:
            gap += rng.uniform(0.3, 1.1)
        gap = max(gap, -0.25 * min([extent[along], *(before.shape[1 - along] / _EM for before in inks[-1:])]))
        if extent[along] < 0.2:  # a dot or a 1 is given room, or nobody could see it
            gap = max(gap, 0.06)
        drift = 0.85 * drift + rng.normal(0, 0.4 * style.unevenness)
        across = centre - extent[1 - along] / 2 + drift + style.slope * end + rng.normal(0, 0.3 * style.unevenness)
        inks.append(ink)
        corners.append((across, end + gap) if vertical else (end + gap, across))
        end += gap + extent[along] + 0.06 * (extent[along] < 0.2) + rng.uniform(0, 0.35) * (char in "、。")
    places = np.array(corners)
    return _assemble(text, inks, (places - places.min(axis=0) + 0.5) * _EM, style)


def photograph_line(line: WrittenLine, rng: Generator) -> Grey:
    """The line in pen or pencil on unevenly lit paper, with every pixel in its place."""
    shape = line.ink.shape

    def field(spacing: float) -> Floats:
        knots = rng.standard_normal([2 + int(side / spacing) for side in shape], np.float32)
        return cv2.resize(knots, shape[::-1], interpolation=cv2.INTER_CUBIC)

    ink = line.ink * (0.9 + rng.uniform(0.03, 0.2) * field(rng.uniform(4, 20))).clip(0.3, 1)
    ink = cv2.GaussianBlur(ink, (0, 0), rng.uniform(0.4, 0.9))
    contrast = rng.uniform(0.35, 0.9)
    noise = rng.standard_normal(shape, np.float32) * rng.uniform(0.003, 0.02) + 0.015 * field(150)
    return (rng.uniform(165, 240) * (1 - contrast * ink / ink.max() + noise)).clip(0, 255).astype(np.uint8)


def _sized(char: str, hand: Hand, style: Style, rng: Generator, *, vertical: bool) -> tuple[Floats, float]:
    """A character's ink at its size in the line, and where its middle lies across the line."""
    ink = crop(np.asarray(hand(char, rng), np.float32))
    left, top, right, bottom = shipped_forms().boxes(char)[0]
    usual = np.array([right - left, bottom - top]).clip(0.05)
    own = np.array(ink.shape[::-1]) * usual.max() / max(ink.shape)
    scale, squeeze = _proportions(char, style)
    extent = own**0.65 * usual**0.35 * scale * np.exp(rng.normal(0, style.unevenness) + rng.normal(0, 0.04, 2))
    centre = (top + bottom) / 2
    if char in _SPARE_KANJI:
        extent *= 1 - (1 - style.kana) * (rng.uniform(0.5, 2.2) if char == "一" else rng.uniform(0, 1))
    if char == "一":  # within a line, often no longer than a hyphen
        extent[0] *= style.squeeze
    if char in SMALL_KANA:
        centre, extent = centre + (1 - style.small) * extent[1] * rng.uniform(0, 0.6), extent * style.small
    if not vertical:
        centre += (1 - scale) * (0.4 * style.sinking + (0.5 - centre) * 0.5)
    elif char in TURNED_IN_COLUMNS:
        ink, extent, centre = np.rot90(ink, -1), extent[::-1], 1 - centre
    else:
        centre = 0.78 if char in "、。" else 0.62 if char in SMALL_KANA else 0.5
    extent[int(vertical)] *= squeeze
    size = np.rint(extent * _EM).clip(3).astype(int)
    ink = cv2.resize(np.ascontiguousarray(ink), tuple(size), interpolation=cv2.INTER_AREA)
    ink = ink / ink.max()
    if style.pen:
        redrawn = change_pen(np.pad(ink, 8), rng, max(0.6, style.pen * _EM - 1))
        ink = crop(redrawn) if redrawn.max() > _INK else ink
    return ink, float(centre)


def _proportions(char: str, style: Style) -> tuple[float, float]:
    if char in DIGITS + LATIN:
        return style.digits, style.squeeze
    if "ぁ" <= char <= "ヶ" or char in PUNCTUATION:
        return style.kana, style.squeeze
    return 1.0, style.kanji_squeeze


def _assemble(text: str, inks: list[Floats], corners: Floats, style: Style) -> WrittenLine:
    """Lean each character about its middle, and shrink it into its place."""
    scale = style.size / _EM
    width, height = ((corners + [ink.shape[::-1] for ink in inks]).max(axis=0) + _EM / 2) * scale
    plane = np.zeros((int(height), int(width)), np.float32)
    owners, boxes = np.full(plane.shape, -1, np.int16), []
    for place, (ink, (x, y)) in enumerate(zip(inks, corners, strict=True)):
        matrix = scale * np.array([[1, -style.slant, x + style.slant * len(ink) / 2 + 0.5], [0, 1, y + 0.5]])
        matrix[:, 2] -= 0.5 + 4 * matrix[:, :2].sum(axis=1)
        soft = cv2.GaussianBlur(np.pad(ink, 4), (0, 0), 0.35 / scale)
        alone = cv2.warpAffine(soft, matrix, plane.shape[::-1])
        mine = alone > _INK * alone.max()
        left, top, across, down = cv2.boundingRect(mine.astype(np.uint8))
        boxes.append((left, top, left + across, top + down))
        owners[mine & (alone > plane)] = place
        plane = np.maximum(plane, alone)
    return WrittenLine(text, plane, owners, np.array(boxes))

"""Handwriting fonts as models for the synthesiser."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from recognizer.alphabet.classes import DIGITS, FURTHER_KANJI, KANJI, LATIN, PUNCTUATION, RARE_KANA
from recognizer.alphabet.kana import KANA
from recognizer.errors import DataError
from recognizer.support.arrays import Grey
from recognizer.synthesis.writer import Pictures, as_model


@dataclass(frozen=True)
class FontList:
    """Font files by their use. Each hand is listed once, however many weights it comes in."""

    training: tuple[str, ...]
    calibration: tuple[str, ...]
    check: tuple[str, ...]  # never fitted to: the benchmark's harder measure


FONTS = FontList(
    training=(
        "AoyagiKouzanT.ttf",
        "KleeOne-Regular.ttf",
        "YOzRA_.ttf",
        "YOzRC_.ttf",
        "YOzRE_.ttf",
        "YOzRN_.ttf",
        "YuseiMagic-Regular.ttf",
        "aoyagi-soseki.ttf",
        "kiloji.ttf",
        "kouzan-mouhitsu.ttf",
        "hachi-maru-pop-japanese-400-normal.woff2",
        "new-tegomin-japanese-400-normal.woff2",
        "slackside-one-japanese-400-normal.woff2",
        "yomogi-japanese-400-normal.woff2",
        "yuji-syuku-japanese-400-normal.woff2",
        "zen-kurenaido-japanese-400-normal.woff2",
    ),
    calibration=("setofont.ttf",),
    check=("kouzan-mouhitsu-gyosho.ttf", "yuji-mai-japanese-400-normal.woff2"),
)


def _from_npm(subset: str, names: str) -> tuple[str, ...]:
    return tuple(f"{name}-{subset}-400-normal.woff2" for name in names.split())


_NOT_KANJI = KANA + RARE_KANA + DIGITS + LATIN + PUNCTUATION
# The large engines learn from these as well as FONTS.training, each group for the characters named.
FURTHER_FONTS = {
    # Learners copy print, serifs and all.
    ("ipaexg.ttf", "ipaexm.ttf", *_from_npm("japanese", "darumadrop-one yuji-boku")): _NOT_KANJI,
    # The quickest hands to be had under an open licence are Chinese. The two most legible count twice.
    _from_npm("chinese-simplified", "liu-jian-mao-cao ma-shan-zheng" + " long-cang zhi-mang-xing" * 2): (
        KANJI + FURTHER_KANJI
    ),
    ("KouzanBrushFontSousyo.ttf",) * 2: KANJI + FURTHER_KANJI,  # fully cursive
    _from_npm(
        "latin",
        "architects-daughter caveat covered-by-your-grace gaegu gloria-hallelujah gochi-hand handlee indie-flower "
        "kalam nanum-pen-script nothing-you-could-do patrick-hand reenie-beanie",
    ): DIGITS + LATIN + "()?!/,¥%+=÷&#@",
}
# These differ from YOzRN_.ttf in their kana alone.
KANA_VARIANTS = dict.fromkeys(("YOzRA_.ttf", "YOzRC_.ttf", "YOzRE_.ttf"), KANA)
PEN_FONTS = "DartsFont.ttf", "Jason5.woff2", "Jason6.woff2", "Jason8.woff2"  # everyday hands, which count twice
# The hands that lines are written in, each group for the characters named, or for all.
LINE_FONTS: dict[tuple[str, ...], str | None] = {
    PEN_FONTS * 2: None,
    tuple(KANA_VARIANTS): KANA,
    _from_npm("japanese", "darumadrop-one yuji-boku"): None,
    _from_npm("chinese-simplified", "ma-shan-zheng long-cang zhi-mang-xing"): KANJI + FURTHER_KANJI,
    _from_npm(
        "latin",
        "architects-daughter caveat covered-by-your-grace gaegu gloria-hallelujah gochi-hand handlee indie-flower "
        "kalam nanum-pen-script nothing-you-could-do patrick-hand reenie-beanie bad-script cedarville-cursive "
        "coming-soon dawning-of-a-new-day homemade-apple la-belle-aurore just-me-again-down-here over-the-rainbow "
        "shadows-into-light the-girl-next-door zeyada gamja-flower hi-melody mynerve nanum-brush-script schoolbell "
        "sue-ellen-francisco",
    ): DIGITS + LATIN + "()?!/¥%+=÷&#@",
}
PRINT_FONTS = ("ipaexg.ttf", "ipaexm.ttf", *_from_npm("japanese", "noto-sans-jp noto-serif-jp zen-maru-gothic"))


def find_fonts(names: tuple[str, ...], folders: list[Path]) -> list[Path]:
    """Those of the named font files that lie anywhere under `folders`, in the order named."""
    found = {path.name: path for folder in folders for path in sorted(folder.rglob("*")) if path.name in names}
    return [found[name] for name in names if name in found]


def load_fonts(paths: list[Path]) -> Pictures:
    """Every kana that these fonts have."""
    pictures: Pictures = {}
    for path in paths:
        for char in filter(Typeface(path).has, KANA):
            pictures.setdefault(char, []).append(as_model(_render(path, char, 128)))
    return pictures


@dataclass(frozen=True)
class Typeface:
    """A font that draws characters when asked. With `only`, it offers no others."""

    path: Path
    only: str | None = None

    def has(self, char: str) -> bool:
        return (self.only is None or char in self.only) and _has(self.path, char)

    def render(self, char: str) -> Grey:
        """Ink coverage from 0 to 255."""
        return _render(self.path, char, 88)


@cache
def _font(path: Path, size: int) -> ImageFont.FreeTypeFont:
    try:
        return ImageFont.truetype(path, size)
    except OSError as error:
        raise DataError(f"cannot load the font {path}: {error}") from error


@cache
def _has(path: Path, char: str) -> bool:
    ink, placeholder = (bytes(_font(path, 16).getmask(text)) for text in (char, "\U0010fffd"))
    return any(ink) and ink != placeholder


def _render(path: Path, char: str, size: int) -> Grey:
    canvas = Image.new("L", (2 * size, 2 * size))
    ImageDraw.Draw(canvas).text((size, size), char, fill=255, font=_font(path, size), anchor="mm")
    return np.asarray(canvas)

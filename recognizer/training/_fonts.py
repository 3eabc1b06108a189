"""Handwriting fonts as models for the synthesiser."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from recognizer._errors import DataError
from recognizer._kana import KANA
from recognizer.training._synthesis.writer import Pictures, as_model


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


def find_fonts(names: tuple[str, ...], folders: list[Path]) -> list[Path]:
    """Those of the named font files that lie anywhere under `folders`, in the order named."""
    found = {path.name: path for folder in folders for path in sorted(folder.rglob("*")) if path.name in names}
    return [found[name] for name in names if name in found]


def load_fonts(paths: list[Path]) -> Pictures:
    """Every kana that these fonts have."""
    pictures: Pictures = {}
    for path in paths:
        try:
            font = ImageFont.truetype(path, 128)
        except OSError as error:
            raise DataError(f"cannot load the font {path}: {error}") from error
        placeholder = _render(font, "\U0010fffd")
        for char in KANA:
            ink = _render(font, char)
            if ink.any() and not np.array_equal(ink, placeholder):
                pictures.setdefault(char, []).append(as_model(ink))
    return pictures


def _render(font: ImageFont.FreeTypeFont, char: str) -> np.ndarray:
    canvas = Image.new("L", (256, 256))
    ImageDraw.Draw(canvas).text((128, 128), char, fill=255, font=font, anchor="mm")
    return np.asarray(canvas)

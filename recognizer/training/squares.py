"""The large engines' training set: labelled squares, synthesised on every core and kept on disk."""

import multiprocessing
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
from tqdm import tqdm

from recognizer.alphabet.classes import DIGITS, FURTHER_KANJI, KANJI, NAME_KANJI, RARE_KANA, SHAPES, SIGNS, shape_of
from recognizer.alphabet.kana import HIRAGANA, KANA, KATAKANA, split_mark
from recognizer.engines.square import SIDE, square_of
from recognizer.errors import DataError
from recognizer.support.arrays import Grey, Ints, Levels
from recognizer.support.files import replacing
from recognizer.synthesis.text_writer import TextWriter
from recognizer.training.corpus import glyph_of
from recognizer.training.line_glyphs import line_glyphs

CLUTTER = len(SHAPES)  # the label of what is no character
_LABELS = {shape: label for label, shape in enumerate(SHAPES)}
_ROW = np.dtype([("label", "<i2"), ("pixels", "u1", (SIDE * SIDE // 2,))])  # two pixels a byte
_CLUTTER_A_ROUND, _LINES_A_ROUND = 400, 250
_FEW_STROKES, _MANY_SAMPLES = 6, 300

_writer = TextWriter()  # each process is given its own once, rather than with every job


@dataclass(frozen=True)
class Squares:
    """Rows of a label, which is an index into SHAPES or CLUTTER, and a packed square."""

    rows: Ints

    def __len__(self) -> int:
        return len(self.rows)

    def __add__(self, other: "Squares") -> "Squares":
        return Squares(np.concatenate([self.rows, other.rows]))

    @property
    def labels(self) -> Ints:
        return self.rows["label"].astype(np.int64)

    def shapes(self) -> Ints:
        """The labels that occur, but for CLUTTER."""
        if len(present := np.setdiff1d(self.labels, [CLUTTER])) < 2:
            raise DataError("fitting needs legible samples of at least two characters")
        return present

    def squares(self, chosen: Ints) -> Levels:
        """Some of the squares, unpacked."""
        pixels = self.rows["pixels"][chosen]
        return np.stack([pixels >> 4, pixels & 15], axis=-1).reshape(-1, SIDE, SIDE)


def squares_of(pictures: Iterable[tuple[Grey, str | None]]) -> Squares:
    """Pictures with their characters, or None for clutter. Blank ones are left out."""
    return _packed((glyph, char) for grey, char in pictures if (glyph := glyph_of(grey)) is not None)


def _packed(glyphs: Iterable[tuple[Levels, str | None]]) -> Squares:
    rows = []
    for glyph, char in glyphs:
        pixels = square_of(glyph).ravel()
        rows.append((CLUTTER if char is None else _LABELS[shape_of(char)], pixels[::2] << 4 | pixels[1::2]))
    return Squares(np.array(rows, _ROW))


def synthesise_squares(make_writer: Callable[[], TextWriter], rounds: int, seed: list[int], folder: Path) -> Squares:
    """`rounds` samples of each kanji, and more of what has fewer strokes. Files already in `folder` are used."""
    folder.mkdir(exist_ok=True)
    jobs = [
        (folder / f"{kind}-{number:05}.npy", kind, [*seed, number, place])
        for number in range(rounds)
        for place, kind in enumerate(("kanji", "simple", "clutter", "copied", "lines"))
    ]
    if waiting := [job for job in jobs if not job[0].exists()]:
        workers = min(len(waiting), multiprocessing.cpu_count())
        with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _adopt, (make_writer(),)) as pool:
            finished = len(jobs) - len(waiting)
            list(tqdm(pool.map(_job, waiting), "writing", len(jobs), unit="batch", initial=finished, disable=None))
    return Squares(np.concatenate([np.load(path) for path, _, _ in jobs]))


def _adopt(writer: TextWriter) -> None:
    global _writer
    _writer = writer
    cv2.setNumThreads(1)


def _times_a_round(char: str) -> int:
    """The fewer its strokes, the more one hand differs from the next, and the more samples a character needs."""
    for chars, times in ((HIRAGANA, 8), (KATAKANA, 11), (DIGITS, 28), (RARE_KANA, 1)):
        if char in chars:
            return times
    if char not in KANJI + FURTHER_KANJI:
        return 6 if char in SIGNS or char in _writer.samples else 3
    if len(_writer.samples.get(char, ())) >= _MANY_SAMPLES:
        return 10
    if char in NAME_KANJI:  # a network that is fitted on may not have seen these
        return 2
    return 2 if char in _writer.models and _writer.models[char][0].hands.shape[1] <= _FEW_STROKES else 1


def _job(job: tuple[Path, str, list[int]]) -> None:
    path, kind, seed = job
    rng = np.random.default_rng(seed)
    known = "".join(char * _times_a_round(char) for char in SHAPES if _writer.knows(char))
    if kind == "clutter":
        count = _CLUTTER_A_ROUND * len(known) // 5000
        made = squares_of((_writer.write_clutter(known, rng), None) for _ in range(count))
    elif kind == "lines":
        count = _LINES_A_ROUND * len(known) // 5000
        made = _packed(glyph for _ in range(count) for glyph in line_glyphs(_writer, rng))
    elif kind == "copied":
        copies = [char for char in KANA if char in _writer.models for _ in range(3 if split_mark(char)[1] else 6)]
        made = squares_of((_writer.write_copied(char, rng), char) for char in copies)
    else:
        chars = [char for char in known if (char in KANJI + FURTHER_KANJI) == (kind == "kanji")]
        made = squares_of((_writer.write(char, known, rng, rough=True), char) for char in chars)
    with replacing(path) as file:
        np.save(file, made.rows)

"""The large engines' training set: labelled squares, synthesised on every core and kept on disk."""

import multiprocessing
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
from tqdm import tqdm

from recognizer.alphabet.classes import SHAPES, shape_of
from recognizer.engines.square import SIDE, square_of
from recognizer.errors import DataError
from recognizer.support.arrays import Grey, Ints, Levels
from recognizer.support.files import replacing
from recognizer.synthesis.text_writer import TextWriter
from recognizer.training.batches import TEXT_BATCHES, Batch, Labelled, glyphs_of

CLUTTER = len(SHAPES)  # the label of what is no character
_LABELS = {shape: label for label, shape in enumerate(SHAPES)}
_ROW = np.dtype([("label", "<i2"), ("pixels", "u1", (SIDE * SIDE // 2,))])  # two pixels a byte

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
    return _packed(glyphs_of(pictures))


def _packed(glyphs: Labelled) -> Squares:
    rows = []
    for glyph, char in glyphs:
        pixels = square_of(glyph).ravel()
        rows.append((CLUTTER if char is None else _LABELS[shape_of(char)], pixels[::2] << 4 | pixels[1::2]))
    return Squares(np.array(rows, _ROW))


def synthesise_squares(
    make_writer: Callable[[], TextWriter],
    rounds: int,
    seed: list[int],
    folder: Path,
    batches: Sequence[Batch] = TEXT_BATCHES,
) -> Squares:
    """So many rounds of `batches`. Files already in `folder` are used."""
    folder.mkdir(parents=True, exist_ok=True)
    jobs = [
        (folder / f"{batch.__name__}-{number:05}.npy", batch, [*seed, number, place])
        for number in range(rounds)
        for place, batch in enumerate(batches)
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


def _job(job: tuple[Path, Batch, list[int]]) -> None:
    path, batch, seed = job
    made = _packed(batch(_writer, np.random.default_rng(seed)))
    with replacing(path) as file:
        np.save(file, made.rows)

"""Synthesise pictures on every core, and measure them as the engines will."""

import multiprocessing
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
from tqdm import tqdm

from recognizer.alphabet.kana import KANA
from recognizer.ink.components import find_components
from recognizer.ink.separation import separate_ink
from recognizer.papers.classic import features as classic
from recognizer.papers.structural.dictionary import NOT_A_CHARACTER
from recognizer.papers.structural.features import zone_features
from recognizer.support.arrays import Grey, Ints, Levels
from recognizer.support.files import replacing
from recognizer.synthesis.writer import Writer

FEATURE_STEP = 1 / 128  # zone features are kept as bytes, to fit a million samples in memory
_ROUNDS_A_JOB = 10
_CLUTTER_A_ROUND = 18

_writer = Writer()  # each process is given its own once, rather than with every job


@dataclass(frozen=True)
class Corpus:
    """Row by row: `structural`'s features, `structural-classic`'s, and an index into KANA or NOT_A_CHARACTER."""

    zones: Ints
    counts: Ints
    labels: Ints


def glyph_of(grey: Grey) -> Levels | None:
    """The ink of a picture of one character, if it has any."""
    components = find_components(separate_ink(grey, single=True).levels)
    return components.glyph(components.writing) if len(components.writing) else None


def measure_pictures(pictures: list[tuple[Grey, int]]) -> Corpus:
    """The features of labelled pictures, without those that are blank."""
    glyphs = [(glyph, label) for grey, label in pictures if (glyph := glyph_of(grey)) is not None]
    return Corpus(
        np.array([np.rint(zone_features(glyph) / FEATURE_STEP).clip(0, 255) for glyph, _ in glyphs], np.uint8),
        np.array([classic.classic_features(classic.normalise(glyph)) for glyph, _ in glyphs]),
        np.array([label for _, label in glyphs]),
    )


def synthesise(writer: Writer, per_class: int, seed: list[int]) -> Corpus:
    """`per_class` samples of each kana that the writer knows, and clutter. The cores at hand do not affect them."""
    jobs = [([*seed, start], min(_ROUNDS_A_JOB, per_class - start)) for start in range(0, per_class, _ROUNDS_A_JOB)]
    workers = min(len(jobs), multiprocessing.cpu_count())
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _adopt, (writer,)) as pool:
        return join(list(tqdm(pool.map(_job, jobs), "writing", len(jobs), unit="batch", disable=None)))


def kept(path: Path, make: Callable[[], Corpus]) -> Corpus:
    """The corpus in a file, which is first made if need be."""
    if not path.exists():
        with replacing(path) as file:
            np.savez(file, **vars(make()))
    with np.load(path) as arrays:
        return Corpus(**arrays)


def join(parts: list[Corpus]) -> Corpus:
    return Corpus(*(np.concatenate([getattr(part, name) for part in parts]) for name in ("zones", "counts", "labels")))


def _adopt(writer: Writer) -> None:
    global _writer
    _writer = writer
    cv2.setNumThreads(1)


def _job(job: tuple[list[int], int]) -> Corpus:
    seed, rounds = job
    rng = np.random.default_rng(seed)
    known = [(char, label) for label, char in enumerate(KANA) if _writer.knows(char)]
    pictures = [(_writer.write(char, rng), label) for char, label in known * rounds]
    pictures += [(_writer.write_clutter(rng), NOT_A_CHARACTER) for _ in range(_CLUTTER_A_ROUND * rounds)]
    return measure_pictures(pictures)

"""Gather what the large engines are fitted to and calibrated on."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

import numpy as np

from recognizer.alphabet.classes import KANJI, SHAPES, shape_of
from recognizer.alphabet.kana import KANA
from recognizer.synthesis.fonts import FURTHER_FONTS, KANA_VARIANTS, Typeface, find_fonts
from recognizer.synthesis.text_writer import TextWriter
from recognizer.synthesis.writer import Pictures
from recognizer.training.batches import KANA_BATCHES, TEXT_BATCHES, Batch
from recognizer.training.corpus import glyph_of
from recognizer.training.samples import Sample
from recognizer.training.sources import Sources, kana_writer
from recognizer.training.squares import Squares, squares_of, synthesise_squares
from recognizer.training.stroke_models import stroke_models

_log = logging.getLogger(__name__)

_CALIBRATION_ROUNDS = 2


def text_corpus(sources: Sources, rounds: int, seed: int, folder: Path) -> tuple[Squares, Squares]:
    """Squares to fit to, and those of other writers and fonts. With no `rounds`, the real samples as they are."""
    if not rounds:
        return _as_written(sources.fitting), _as_written(sources.held_out)
    corpus, held_out = _synthesised(sources, rounds, seed, folder, TEXT_BATCHES)
    # Real kanji are too scarce to be seen only through the synthesiser's faults.
    return corpus + _as_written(sample for sample in sources.fitting if sample.label in KANJI), held_out


def kana_corpus(sources: Sources, rounds: int, seed: int, folder: Path) -> tuple[Squares, Squares]:
    """Likewise, for the kana network."""
    corpus, held_out = _synthesised(sources, rounds, seed, folder / "kana", KANA_BATCHES)
    return corpus + _as_written(sample for sample in sources.fitting if sample.label in KANA), held_out


def _as_written(samples: Iterable[Sample]) -> Squares:
    return squares_of((sample.grey, sample.label) for sample in samples)


def _synthesised(
    sources: Sources, rounds: int, seed: int, folder: Path, batches: Sequence[Batch]
) -> tuple[Squares, Squares]:
    @cache
    def writer() -> TextWriter:
        _log.info("preparing the strokes of %d shapes", len(SHAPES))
        models = stroke_models(SHAPES, sources.traces, np.random.default_rng([seed, 2]))
        return TextWriter(kana_writer(sources), models, _typefaces(sources), _glyphs(sources.fitting, but=KANA))

    def unseen_hands() -> TextWriter:
        faces, glyphs = [Typeface(path) for path in sources.calibration_fonts], _glyphs(sources.held_out)
        return TextWriter(typefaces=faces, samples=glyphs) if faces or glyphs else writer()

    corpus = synthesise_squares(writer, rounds, [seed, 3], folder / "fitting", batches)
    varied = synthesise_squares(unseen_hands, min(rounds, _CALIBRATION_ROUNDS), [seed, 4], folder / "held-out", batches)
    return corpus, varied + _as_written(sources.held_out)


def _typefaces(sources: Sources) -> list[Typeface]:
    return [Typeface(path, KANA_VARIANTS.get(path.name)) for path in sources.training_fonts] + [
        Typeface(path, only) for names, only in FURTHER_FONTS.items() for path in find_fonts(names, sources.folders)
    ]


def _glyphs(samples: list[Sample], but: str = "") -> Pictures:
    glyphs = defaultdict(list)
    for sample in samples:
        if sample.label not in but and (glyph := glyph_of(sample.grey)) is not None:
            glyphs[shape_of(sample.label)].append(glyph)
    return dict(glyphs)

"""Rebuild every shipped dictionary."""

import logging
from collections import defaultdict
from pathlib import Path

from recognizer._errors import DataError
from recognizer._kana import KANA
from recognizer.engines._classic.engine import CLASSIC_FORMAT
from recognizer.engines._structural.dictionary import STRUCTURAL_FORMAT
from recognizer.training._corpus import Corpus, glyph_of, join, measure_pictures, synthesise
from recognizer.training._fit_classic import fit_classic
from recognizer.training._fit_structural import fit_structural
from recognizer.training._fonts import FONTS, find_fonts, load_fonts
from recognizer.training._kanjivg import load_strokes
from recognizer.training._samples import Sample
from recognizer.training._synthesis.strokes import STROKES_FORMAT, Strokes, pack_strokes
from recognizer.training._synthesis.writer import Pictures, Writer, as_model

_log = logging.getLogger(__name__)

_HOLD_OUT_EVERY = 8  # writers
_CALIBRATION_ROUNDS = 20
# Shown as "not a character". Those that a person could not tell from a kana are left out.
_LIKE_KANA = "力夕卜二八口工才千一三干巾匁刀乃七匕入人久又"
_FOREIGN_LETTERS = "ABDEGHKMNPQRSVWXYabdefgkmpqsw045689"


def train(
    samples: list[Sample], fonts: list[Path], out: Path, *, per_class: int, epochs: float, seed: int
) -> list[Path]:
    """Write the dictionaries to `out`. `fonts` holds font files, and folders to search for the known ones."""
    out.mkdir(parents=True, exist_ok=True)
    fitting, held_out = split_writers(samples)
    strokes, foreign = {char: load_strokes(char) for char in KANA}, _foreign_strokes()
    training_fonts, calibration_fonts = _choose_fonts(fonts)
    _log.info("learning from %d fonts and %d real samples", len(training_fonts), len(fitting))
    _log.info("calibrating on %d fonts and %d real samples", len(calibration_fonts), len(held_out))

    corpus = synthesise(Writer(strokes, load_fonts(training_fonts), _models(fitting), foreign), per_class, [seed, 0])
    strangers = Writer({}, load_fonts(calibration_fonts), _models(held_out), foreign)
    if not (strangers.fonts or strangers.samples):
        _log.warning("no writer or font to hold out: confidence will be too high on real handwriting")
        strangers = Writer(strokes, foreign=foreign)
    calibration = _calibration(strangers, held_out, min(per_class, _CALIBRATION_ROUNDS), seed)
    payloads = {
        STRUCTURAL_FORMAT: fit_structural(corpus, calibration, epochs, seed),
        CLASSIC_FORMAT: fit_classic(corpus, calibration),
        STROKES_FORMAT: pack_strokes(strokes),
    }
    return [dictionary.save(payload, out) for dictionary, payload in payloads.items()]


def split_writers(samples: list[Sample]) -> tuple[list[Sample], list[Sample]]:
    """Samples to fit to, and those of every eighth writer by name, to calibrate on."""
    held_out = set(sorted({sample.writer for sample in samples})[_HOLD_OUT_EVERY - 1 :: _HOLD_OUT_EVERY])
    return [s for s in samples if s.writer not in held_out], [s for s in samples if s.writer in held_out]


def _choose_fonts(paths: list[Path]) -> tuple[list[Path], list[Path]]:
    folders = [path for path in paths if path.is_dir()]
    known = find_fonts(FONTS.training, folders)
    if folders and not known:
        raise DataError(
            f"none of the known handwriting fonts is under {', '.join(map(str, folders))}; name font files instead"
        )
    return known + [path for path in paths if not path.is_dir()], find_fonts(FONTS.calibration, folders)


def _models(samples: list[Sample]) -> Pictures:
    models = defaultdict(list)
    for sample in samples:
        if (glyph := glyph_of(sample.grey)) is not None:
            models[sample.label].append(as_model(glyph))
    return dict(models)


def _foreign_strokes() -> list[Strokes]:
    level_1 = b"".join(bytes([row, cell]) for row in range(0xB0, 0xD0) for cell in range(0xA1, 0xFF)).decode(
        "euc_jp", "ignore"
    )
    kanji = [load_strokes(char) for char in level_1 if char not in _LIKE_KANA]
    simple = [strokes for strokes in kanji if len(strokes) <= 6]  # the ones most easily taken for a kana
    return simple + kanji[::10] + [load_strokes(char) for char in _FOREIGN_LETTERS] * 5


def _calibration(strangers: Writer, real: list[Sample], rounds: int, seed: int) -> Corpus:
    """The held-out writers as they wrote, and as the synthesiser varies them."""
    varied = synthesise(strangers, rounds, [seed, 1])
    return (
        join([varied, measure_pictures([(sample.grey, KANA.index(sample.label)) for sample in real])])
        if real
        else varied
    )

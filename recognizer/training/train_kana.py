"""Build the three small dictionaries of kana mode."""

from dataclasses import replace
from pathlib import Path

from recognizer.alphabet.classes import KANJI
from recognizer.alphabet.kana import KANA
from recognizer.dictionaries.container import Format
from recognizer.papers.classic.engine import CLASSIC_FORMAT
from recognizer.papers.structural.dictionary import STRUCTURAL_FORMAT
from recognizer.synthesis.fonts import load_fonts
from recognizer.synthesis.strokes import STROKES_FORMAT, Strokes, pack_strokes
from recognizer.synthesis.writer import Writer
from recognizer.training.corpus import Corpus, join, kept, measure_pictures, synthesise
from recognizer.training.fit_classic import fit_classic
from recognizer.training.fit_structural import fit_structural
from recognizer.training.kanjivg import load_strokes
from recognizer.training.samples import Sample
from recognizer.training.sources import Sources, kana_models, kana_writer

_CALIBRATION_ROUNDS = 20
# Shown as "not a character". Those that a person could not tell from a kana are left out.
_LIKE_KANA = "力夕卜二八口工才千一三干巾匁刀乃七匕入人久又"
_LEVEL_2 = "塹嬾嶇從慙拵斛柤槝殤渭瀟猩疣睿穗簣縅耋舅莽蚣袁誅賚輜醢鈩靉駭鯱麩"
_FOREIGN_LETTERS = "ABDEGHKMNPQRSVWXYabdefgkmpqsw045689"


def kana_payloads(sources: Sources, per_class: int, epochs: float, seed: int, folder: Path) -> dict[Format, bytes]:
    """`structural`, `structural-classic`, and the strokes for `demo` and `explain`."""
    foreign = _foreign_strokes()
    writer = replace(kana_writer(sources), foreign=foreign)
    corpus = kept(folder / "kana.npz", lambda: synthesise(writer, per_class, [seed, 0]))
    unseen_hands = Writer({}, load_fonts(sources.calibration_fonts), kana_models(sources.held_out), foreign)
    if not (unseen_hands.fonts or unseen_hands.samples):
        unseen_hands = Writer(writer.strokes, foreign=foreign)
    real = [sample for sample in sources.held_out if sample.label in KANA]
    calibration = _calibration(unseen_hands, real, min(per_class, _CALIBRATION_ROUNDS), seed)
    return {
        STRUCTURAL_FORMAT: fit_structural(corpus, calibration, epochs, seed, folder),
        CLASSIC_FORMAT: fit_classic(corpus, calibration),
        STROKES_FORMAT: pack_strokes(writer.strokes),
    }


def _foreign_strokes() -> list[Strokes]:
    kanji = [load_strokes(char) for char in KANJI + _LEVEL_2 if char not in _LIKE_KANA]
    simple = [strokes for strokes in kanji if len(strokes) <= 6]  # the ones most easily taken for a kana
    return simple + kanji[::10] + [load_strokes(char) for char in _FOREIGN_LETTERS] * 5


def _calibration(unseen_hands: Writer, real: list[Sample], rounds: int, seed: int) -> Corpus:
    """The held-out writers as they wrote, and as the synthesiser varies them."""
    varied = synthesise(unseen_hands, rounds, [seed, 1])
    return (
        join([varied, measure_pictures([(sample.grey, KANA.index(sample.label)) for sample in real])])
        if real
        else varied
    )

"""Measure a reader on labelled characters."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from tqdm import tqdm

from recognizer.alphabet.kana import fold_twins
from recognizer.reader import Reader
from recognizer.training.samples import Sample

_CONFUSIONS, _CONFIDENCE_BINS = 12, 10


@dataclass(frozen=True)
class Report:
    """Rates are shares of all samples. へ, べ and ぺ are right in either script."""

    samples: int
    top_1: float
    top_3: float
    in_shortlist: float
    accepted: float
    accepted_and_wrong: float
    calibration_error: float  # the mean gap between confidence and accuracy, over ten bins of confidence
    confusions: list[tuple[str, str, int]]  # truth, answer, count


def measure(reader: Reader, samples: list[Sample]) -> Report:
    """Read every sample with a reader of single characters."""
    rows, confusions = [], Counter[tuple[str, str]]()
    for sample in tqdm(samples, unit="sample", delay=2, leave=False, disable=None):
        reading, analysis = reader.trace(sample.grey)
        truth, candidates, shortlist = fold_twins(sample.label), "", ""
        if reading.characters:
            candidates = fold_twins("".join(char for char, _ in reading.characters[0].candidates))
            glyph = analysis.layout.cells[0].glyph.levels
            shortlist = fold_twins(
                "".join(reader.engine.classes[index] for index in reader.engine.score(glyph).candidates)
            )
        right, accepted = candidates[:1] == truth, reading.status == "ok"
        if not right:
            confusions[sample.label, reading.text] += 1
        rows.append(
            (right, truth in candidates[:3], truth in shortlist, accepted, accepted and not right, reading.confidence)
        )

    table = np.array(rows, float)
    bins = (table[:, -1] * _CONFIDENCE_BINS).astype(int).clip(0, _CONFIDENCE_BINS - 1)
    calibration_error = float(np.abs(np.bincount(bins, table[:, -1] - table[:, 0])).sum() / len(table))
    top_1, top_3, in_shortlist, accepted_share, wrong_share, _ = table.mean(axis=0).tolist()
    commonest = [(truth, answer, count) for (truth, answer), count in confusions.most_common(_CONFUSIONS)]
    return Report(len(table), top_1, top_3, in_shortlist, accepted_share, wrong_share, calibration_error, commonest)

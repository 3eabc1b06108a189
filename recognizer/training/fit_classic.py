"""Register the templates of `structural-classic`, and calibrate its confidence."""

import itertools

import numpy as np

from recognizer.alphabet.kana import KANA, fold_twins
from recognizer.papers.classic.engine import ClassicDictionary, match
from recognizer.support.arrays import Ints
from recognizer.training.corpus import Corpus

_FOLDED = np.array([KANA.index(char) for char in fold_twins(KANA)] + [len(KANA)])


def fit_classic(corpus: Corpus, held_out: Corpus) -> bytes:
    """The dictionary's payload. A template is the median, which is nearest to its class by the paper's distances."""
    medians = [np.median(corpus.counts[_FOLDED[corpus.labels] == shape], axis=0) for shape in _FOLDED[:-1]]
    templates = np.rint(medians).astype(np.int64)
    return ClassicDictionary(templates, *_calibrate(templates, held_out)).pack()


def _calibrate(templates: Ints, held_out: Corpus) -> tuple[float, float]:
    """The temperature and rejection distance under which confidence best predicts a right answer."""
    matches = [match(counts, templates)[1:] for counts in held_out.counts]
    distances = np.array([total for _, total in matches], float)
    right = _FOLDED[[shortlist[total.argmin()] for shortlist, total in matches]] == _FOLDED[held_out.labels]
    nearest = distances.min(axis=1)

    def surprise(setting: tuple[float, float]) -> float:
        temperature, rejection = setting
        rivals = np.exp((nearest[:, None] - distances) / temperature).sum(axis=1)
        confidence = 1 / (rivals + np.exp(np.minimum((nearest - rejection) / temperature, 50)))
        return float(-np.log(np.where(right, confidence, 1 - confidence) + 1e-9).mean())

    return min(itertools.product(np.geomspace(2, 30, 20).tolist(), np.arange(20.0, 250, 5).tolist()), key=surprise)

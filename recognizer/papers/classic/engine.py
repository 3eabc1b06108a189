"""The two-stage match of Dobashi et al., section 5, and its dictionary."""

import struct
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from recognizer.alphabet.kana import KANA
from recognizer.dictionaries.container import Format
from recognizer.engines.protocol import SHORTLIST, Scores, two_stage_scores
from recognizer.papers.classic.features import FEATURE_SHAPE, classic_features, normalise, structure_of
from recognizer.support.arrays import Ints, Levels, Mask
from recognizer.support.kernels import kernel

_COUNT_WEIGHT, _RING_WEIGHT, _QUADRANT_WEIGHT = 6, 50, 4  # the paper's epsilon 1, 2 and 3

_CALIBRATION = struct.Struct("<ff")
_ENTRY = np.dtype([("code", "<u2"), ("features", np.uint8, FEATURE_SHAPE)])
CLASSIC_FORMAT = Format("kana-classic.ymd", kind=2, version=1, size=_CALIBRATION.size + len(KANA) * _ENTRY.itemsize)


@dataclass(frozen=True)
class ClassicDictionary:
    """One template for each kana. The paper never rejects: the other two fields turn SS into a probability."""

    templates: Ints
    temperature: float
    rejection_distance: float

    def pack(self) -> bytes:
        entries = np.zeros(len(KANA), _ENTRY)
        entries["code"], entries["features"] = [ord(char) for char in KANA], self.templates
        return _CALIBRATION.pack(self.temperature, self.rejection_distance) + entries.tobytes()

    @classmethod
    def unpack(cls, payload: bytes) -> "ClassicDictionary":
        entries = np.frombuffer(payload, _ENTRY, offset=_CALIBRATION.size)
        return cls(entries["features"].astype(np.int64), *_CALIBRATION.unpack_from(payload))


class ClassicEngine:
    """Twenty candidates by the whole character's counts, then the nearest by its quadrants'."""

    classes = KANA

    def __init__(self, dictionaries: Path | None = None) -> None:
        self._dictionary = ClassicDictionary.unpack(CLASSIC_FORMAT.load(dictionaries))

    def score(self, glyph: Levels) -> Scores:
        dictionary = self._dictionary
        whole, shortlist, total = match(classic_features(normalise(glyph)), dictionary.templates)
        scale = -1 / dictionary.temperature
        return two_stage_scores(
            "structural-classic", scale * whole, shortlist, scale * total, scale * dictionary.rejection_distance
        )

    def skeleton(self, glyph: Levels) -> Mask:
        return structure_of(normalise(glyph)).kinds


def match(features: Ints, templates: Ints) -> tuple[Ints, Ints, Ints]:
    """HS for every template (equation 2), the 20 nearest by it, and SS = HS + PS for those (equations 3 to 5)."""
    if features.shape != FEATURE_SHAPE or templates.shape[1:] != FEATURE_SHAPE:
        raise ValueError(f"features are {FEATURE_SHAPE}, not {features.shape} and {templates.shape[1:]}")
    features, templates = features.astype(np.int64), templates.astype(np.int64, copy=False)
    whole = _whole_distances(features, templates)
    shortlist = np.argsort(whole, kind="stable")[:SHORTLIST]
    return whole, shortlist, whole[shortlist] + _quadrant_distances(features, templates[shortlist])


@kernel
def _whole_distances(features: Ints, templates: Ints) -> Ints:
    distances = np.zeros(len(templates), np.int64)
    for entry in range(len(templates)):
        for i, weight in enumerate((_COUNT_WEIGHT, _COUNT_WEIGHT, _COUNT_WEIGHT, _RING_WEIGHT, 1)):
            distances[entry] += weight * abs(features[0, i] - templates[entry, 0, i])
    return distances


@kernel
def _quadrant_distances(features: Ints, templates: Ints) -> Ints:
    distances = np.zeros(len(templates), np.int64)
    for entry in range(len(templates)):
        for quadrant in range(1, 5):
            for i in range(5):
                weight = 1 if i == 2 else _QUADRANT_WEIGHT
                distances[entry] += weight * abs(features[quadrant, i] - templates[entry, quadrant, i])
    return distances

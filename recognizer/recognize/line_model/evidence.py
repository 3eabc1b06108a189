"""What the line model's frames say about an engine's classes."""

import math
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from recognizer.alphabet.classes import STOPS, shape_of
from recognizer.recognize.line_model.model import STRIDE, LineModel
from recognizer.recognize.line_model.variants import CONFUSED, JAPANESE_FORM
from recognizer.support.arrays import Floats, Ints

# How much the model's evidence for a symbol counts for another character. Its own counts in full.
_OTHER_FORM, _SAME_SHAPE, _CONFUSED = 0.5, 0.1, 0.1
_NEVER_SEEN = 0.3  # and for a class that it has no symbol for, such as one that was taught
_WINDOW, _CONTEXT = 100, 12  # frames


@dataclass(frozen=True)
class Frames:
    """In each frame: the probability that nothing is said, and the evidence for each class, which may sum past 1."""

    blank: Floats
    classes: Floats

    def __getitem__(self, frames: slice) -> "Frames":
        return Frames(self.blank[frames], self.classes[frames])

    def saying_one(self) -> tuple[float, Floats]:
        """The probability that these frames say exactly one character; and that it is each class."""
        said = np.column_stack([1 - self.blank, self.classes])
        before, during, after = 1.0, np.zeros(said.shape[1]), np.zeros(said.shape[1])
        for blank, symbols in zip(self.blank.tolist(), said, strict=True):
            before, during, after = before * blank, (before + during) * symbols, (during + after) * blank
        return float(during[0] + after[0]), during[1:] + after[1:]


def frames_of(model: LineModel, on_progress: Callable[[], object], strip: Floats, classes: str) -> Frames:
    """A long strip is read in windows, which bounds the memory."""
    sources, targets, weights = _meanings(model, classes)
    known, firsts = np.unique(targets, return_index=True)
    count = strip.shape[1] // STRIDE
    blank, evidence = np.empty(count, np.float32), np.empty((count, len(classes)), np.float32)
    length = math.ceil(count / math.ceil(count / _WINDOW))
    for start in range(0, count, length):
        on_progress()
        lead, kept = min(start, _CONTEXT), slice(start, min(start + length, count))
        symbols = model.frames(strip[:, (start - lead) * STRIDE : (kept.stop + _CONTEXT) * STRIDE])[lead:][
            : kept.stop - start
        ]
        blank[kept] = np.minimum(symbols[:, 0] + symbols[:, -1], 1)  # a space is no character
        evidence[kept] = _NEVER_SEEN * (1 - blank[kept, None])
        evidence[kept, known] = np.add.reduceat(symbols[:, sources] * weights, firsts, axis=1)
    return Frames(blank, evidence)


@lru_cache(maxsize=2)
def _meanings(model: LineModel, classes: str) -> tuple[Ints, Ints, Floats]:
    """Each link from a symbol to a class, with its weight, in the order of the classes."""
    place_of, links = {char: place for place, char in enumerate(classes)}, dict[tuple[int, int], float]()
    alike: dict[str, list[str]] = {}
    for char in classes:
        alike.setdefault(shape_of(char), []).append(char)
    for source, symbol in enumerate(model.symbols):
        plain = symbol if symbol in place_of else unicodedata.normalize("NFKC", symbol)
        meant = [(char, _CONFUSED) for char in _confused_with().get(plain, "")]
        meant += [(char, _SAME_SHAPE) for char in alike.get(shape_of(plain), ())]
        if plain in set(STOPS):  # it chooses among these by the words before them, so the ink has to decide
            meant += [(char, 1.0) for char in STOPS]
        meant += [(JAPANESE_FORM.get(plain, plain), _OTHER_FORM), (plain, 1.0)]
        links |= {(place_of[char], source): weight for char, weight in meant if char in place_of}
    targets, sources = np.array(sorted(links)).T
    return sources, targets, np.array([links[link] for link in sorted(links)], np.float32)


@cache
def _confused_with() -> dict[str, str]:
    groups = CONFUSED.split()
    return {char: "".join(group for group in groups if char in group) for char in "".join(groups)}

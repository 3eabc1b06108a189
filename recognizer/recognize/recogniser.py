"""Run the line recogniser on a strip, and gather its frames into candidate characters."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import cv2
import numpy as np

from recognizer.alphabet.classes import CLASSES
from recognizer.detect.line import character_size, middle_of
from recognizer.dictionaries.container import Payload
from recognizer.dictionaries.tables import table_text, unpack_arrays
from recognizer.network.convolution import stored_layers
from recognizer.network.design import Layer
from recognizer.recognize import design
from recognizer.recognize.design import BOX_UNIT, EMBEDDING, EVIDENCE, FRAME, STRIDE
from recognizer.recognize.strips import FINE_HEIGHT, FINE_SIZE, HEIGHT, SIZE, Strip, quantised
from recognizer.support.arrays import FULL_INK, Floats, Levels, chance_of

_LEAST_ODDS, _UNSEEN_ODDS = -3.2, -5.0  # in nats, of a centre: to be a candidate, and in a view that has none there
_SAME_BOX, _BLUR = 0.48, 4  # the share of their length that two boxes of one character have in common, and pixels
_SURE, _INK = 0.9, 4  # a chance, and a level
FINE_ENOUGH = 36  # pixels across the writing on the sheet, for an engine to see all that it can use
_OTHER_SCALES, _SIZES = (0.75, 0.9), (0.7, 1.45)


@dataclass(frozen=True)
class Candidates:
    """In order along a strip, a row for each: its box there, the outputs in design.py, and each class's log chance."""

    boxes: Floats
    outputs: Floats
    classes: Floats

    def __getitem__(self, chosen: Floats) -> "Candidates":
        if chosen.dtype == bool and chosen.all():
            return self
        return Candidates(self.boxes[chosen], self.outputs[chosen], self.classes[chosen])

    @cached_property
    def chances(self) -> Floats:
        """That each is a character."""
        return chance_of(self.outputs[:, design.CENTRE])

    @cached_property
    def clarities(self) -> Floats:
        """The chance of each one's likeliest class."""
        return np.exp(self.classes[:, :-1].max(axis=1))

    def neighbours(self, box: Floats) -> Floats:
        """The boxes of the likely characters, but for any that are the one in `box` again."""
        others = self.boxes[self.chances > 0.3]
        middles = others[:, ::2].mean(axis=1)
        return others[
            ((middles < box[0]) | (middles > box[2])) & (abs(middles - box[::2].mean()) > others[:, 2] - middles)
        ]

    @property
    def explained(self) -> Floats:
        """How much of each one's length is taken by likelier characters."""
        starts, ends, chances = self.boxes[:, 0], self.boxes[:, 2], self.chances
        shared = (np.minimum.outer(ends, ends) - np.maximum.outer(starts, starts)).clip(0)
        taken = (shared * (chances > chances[:, None])) @ np.minimum(2 * chances, 1)
        return np.minimum(taken / np.maximum(ends - starts, 1), 1)


class Recogniser:
    """`shares` is how much of its training each class, and last the unknown, made up."""

    def __init__(self, payload: Payload) -> None:
        tables = unpack_arrays(payload)
        if table_text(tables["classes"]) != CLASSES:
            raise ValueError("they are for another list of classes")
        self.shares = tables["shares"].reshape(len(CLASSES) + 1)
        if not 0 < self.shares.min() <= self.shares.max() <= 1:
            raise ValueError("its classes have no proper shares")
        classifier = Layer(EMBEDDING, len(self.shares), 1, linear=True)
        layers = *design.TRUNK, design.NARROWING, design.WINDOW, design.ALONG, design.HEAD, classifier
        *self._trunk, self._narrowing, window, self._along, self._head, self._classifier = stored_layers(tables, layers)
        self._windows = window, window.offset_by(tables["column"])

    def forward(self, levels: Levels, *, vertical: bool) -> Floats:
        """Each frame's outputs and embedding, for an upright row or column whose length is a multiple of STRIDE."""
        found, padding = levels[..., None] * np.float32(1 / FULL_INK), (1, 0) if vertical else (0, 1)
        for layer in self._trunk:
            found = layer(found)
        found = self._windows[vertical](self._narrowing(found, padding), padding)
        return self._head(self._along(found.reshape(1, -1, design.ALONG.inputs))).reshape(-1, EVIDENCE + EMBEDDING)

    def classify(self, embeddings: Floats) -> Floats:
        """Each class's log chance."""
        log_odds = self._classifier(embeddings[None])[0] if len(embeddings) else np.zeros((0, len(self.shares)))
        log_odds -= log_odds.max(axis=1, keepdims=True)
        return log_odds - np.log(np.exp(log_odds).sum(axis=1, keepdims=True))

    def further_views(self, strip: Strip, found: Candidates) -> list[Floats]:
        """If one view has left a doubt, two more, about the size and place of the writing that it found."""
        likely = found[found.chances > 0.3]
        if not len(likely.boxes):
            return []
        # Large characters that stand apart are left to the second opinion, once it is plain where they are.
        stand_clear = strip.line.size > FINE_ENOUGH and (likely.boxes[1:, 0] > likely.boxes[:-1, 2]).all()
        if (likely.chances if stand_clear else likely.chances * likely.clarities).min() > _SURE:
            return []
        size, middle = (
            np.clip(character_size(likely.boxes), _SIZES[0] * FINE_SIZE, _SIZES[1] * FINE_SIZE),
            middle_of(likely.boxes),
        )
        return [self.view(strip, size / scale, middle) for scale in _OTHER_SCALES]

    def view(self, strip: Strip, size: float = FINE_SIZE, middle: float = FINE_HEIGHT / 2) -> Floats:
        """The frames that may be centres, with their boxes placed on the strip."""
        scale = SIZE / size
        flat = cv2.resize(strip.flat, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
        top = round(middle * scale - HEIGHT / 2)
        flat = cv2.copyMakeBorder(flat, HEIGHT, HEIGHT, 0, -flat.shape[1] % STRIDE, cv2.BORDER_CONSTANT, value=(255,))
        levels = quantised(flat[np.clip(top + HEIGHT, 0, len(flat) - HEIGHT) :][:HEIGHT])
        inked = np.flatnonzero(levels.max(axis=0) >= _INK)  # bare paper beyond the ends need not be read
        start, end = ((inked[[0, -1]] if len(inked) else np.zeros(2, int)) // STRIDE + (-1, 3)).clip(0) * STRIDE
        levels = levels[:, start:end]
        frames = self.forward(levels.T if strip.line.vertical else levels, vertical=strip.line.vertical)
        places = np.flatnonzero(frames[:, design.CENTRE] > _LEAST_ODDS)
        frames, middles = (
            frames[places],
            np.outer(start + (places + 0.5) * FRAME, (1, 0, 1, 0)) + (top + HEIGHT / 2) * np.array([0, 1, 0, 1]),
        )
        frames[:, design.BOX] = (middles + BOX_UNIT * frames[:, design.BOX]) / scale
        return frames

    def gathered(self, views: list[Floats]) -> Candidates:
        """Frames whose boxes nearly coincide, in any of the views, are averaged as one candidate."""
        frames, seen_in = np.vstack(views), np.repeat(np.arange(len(views)), [len(view) for view in views])
        odds, starts, ends = (
            frames[:, design.CENTRE],
            frames[:, design.BOX][:, 0] - _BLUR,
            frames[:, design.BOX][:, 2] + _BLUR,
        )
        free, weights, merged = np.ones(len(frames), bool), chance_of(odds), []
        for best in np.argsort(-odds).tolist():
            if free[best]:
                shared = np.minimum(ends, ends[best]) - np.maximum(starts, starts[best])
                same = free & (shared > _SAME_BOX * (np.maximum(ends, ends[best]) - np.minimum(starts, starts[best])))
                same[best], by_view = True, np.full(len(views), _UNSEEN_ODDS)
                np.maximum.at(by_view, seen_in[same], odds[same])
                merged.append(weights[same] @ frames[same] / weights[same].sum())
                merged[-1][design.CENTRE] = by_view.mean()
                free &= ~same
        found = np.array(merged, np.float32).reshape(-1, frames.shape[1])
        found = found[found[:, design.CENTRE] > _LEAST_ODDS]
        found = found[np.argsort(found[:, design.BOX][:, ::2].sum(axis=1))]
        return Candidates(found[:, design.BOX], found[:, :EVIDENCE], self.classify(found[:, EVIDENCE:]))


def load_recogniser(dictionaries: Path | None) -> Recogniser:
    return design.RECOGNISER_FORMAT.build_or_shipped(Recogniser, dictionaries)

"""The network, leaning towards the samples that it has been taught. Nothing is retrained, so anything can be undone."""

from dataclasses import replace

import numpy as np

from recognizer.alphabet.classes import SIGNS, shape_of
from recognizer.engines.network.dictionary import TEXT_NETWORK
from recognizer.engines.network.forward import Network
from recognizer.engines.protocol import Engine, Scores, Wrapper
from recognizer.engines.shape_engine import ShapeEngine
from recognizer.engines.square import square_of
from recognizer.engines.taught import Taught
from recognizer.support.arrays import Floats, Levels

# Likeness is the cosine between two embeddings, and gains are in nats for a unit of it.
_LEAN_FROM, _LEAN_GAIN = 0.7, 25.0
# A sample that the network would never have guessed draws level with its best guess at these likenesses.
_NEW_SYMBOL, _ODD_FORM, _RECALL_GAIN = 0.8, 0.87, 60.0
_SAME_HAND = 0.85, 0.95  # between these likenesses, a lesson takes over from the other readers
_NEVER_GUESSED = 4.0  # nats behind the best


class AdaptedNetwork:
    """A classifier of the network's shapes, and of any new ones that were taught."""

    def __init__(self, network: Network, taught: list[Taught]) -> None:
        self._network = network
        taught = sorted(with_embeddings(network, taught), key=lambda sample: shape_of(sample.char))
        names, self._starts = np.unique([shape_of(sample.char) for sample in taught], return_index=True)
        self._new = "".join(name for name in names if name not in network.shapes)
        self.shapes = network.shapes + self._new
        usual = np.quantile(network.shares, 0.98)  # that of a kana
        self.shares = np.insert(network.shares, -1, [usual] * len(self._new))
        self._taught = np.array([self.shapes.index(name) for name in names])
        embeddings = [np.frombuffer(sample.embedding, "<f2").astype(np.float32) for sample in taught]
        self._embeddings = np.array([_unit(embedding) for embedding in embeddings])
        self._recalled_at = np.array([self._recall(s.char, e) for s, e in zip(taught, embeddings, strict=True)])

    def log_odds(self, square: Levels) -> Floats:
        return self.before_and_after(square)[1]

    def before_and_after(self, square: Levels) -> tuple[Floats, Floats, float]:
        """The log odds without the lessons and with them, and the likeness of the nearest sample of the best shape."""
        embedding = self._network.embed(square)
        before = np.insert(self._network.classify(embedding), -1, [-np.inf] * len(self._new))
        log_odds, likeness = before.copy(), self._embeddings @ _unit(embedding)
        nearest = np.maximum.reduceat(likeness, self._starts)
        log_odds[self._taught] += _LEAN_GAIN * (nearest - _LEAN_FROM).clip(0)
        recalled = log_odds.max() + _RECALL_GAIN * np.maximum.reduceat(likeness - self._recalled_at, self._starts)
        log_odds[self._taught] = np.maximum(log_odds[self._taught], recalled)
        return before, log_odds, float(nearest[self._taught == log_odds.argmax()].max(initial=0))

    def _recall(self, char: str, embedding: Floats) -> float:
        if shape_of(char) in self._new:
            return _NEW_SYMBOL
        log_odds = self._network.classify(embedding)
        if log_odds.max() - log_odds[self.shapes.index(shape_of(char))] <= _NEVER_GUESSED:
            return np.inf
        return _NEW_SYMBOL if char in SIGNS else _ODD_FORM  # a sign is a handy name for a bench's own symbol


class WithLessons(Wrapper):
    """An engine that gives way to the adapted network, as far as a glyph is like a lesson."""

    def __init__(self, engine: Engine, network: Network, taught: list[Taught], *, kana_only: bool) -> None:
        super().__init__(engine)
        self._network, chars = AdaptedNetwork(network, taught), "".join(sample.char for sample in taught)
        self.taught = chars
        self._adapted = ShapeEngine("network", self._network, kana_only=kana_only, taught=chars)
        self.classes, self.engines = self._adapted.classes, [*getattr(engine, "engines", [engine]), self._adapted]

    def score(self, glyph: Levels) -> Scores:
        scores, (*log_odds, likeness) = self._engine.score(glyph), self._network.before_and_after(square_of(glyph))
        before, after = (self._adapted.weighed(np.asarray(each)) for each in log_odds)
        recalled = min(
            1.0, max(2 * float((after - before).max()), (likeness - _SAME_HAND[0]) / np.ptp(_SAME_HAND), 0.0)
        )
        probabilities = recalled * after
        probabilities[: len(scores.probabilities)] += (1 - recalled) * scores.probabilities
        return Scores(probabilities, None, "network" if recalled > 0.5 else scores.engine, recalled)


def with_embeddings(network: Network, samples: list[Taught]) -> list[Taught]:
    """The samples with this network's embeddings. After an upgrade they are worked out afresh from the ink."""
    checksum = network.checksum()
    return [
        sample
        if sample.network == checksum and len(sample.embedding) == 2 * TEXT_NETWORK.embedding
        else replace(sample, network=checksum, embedding=network.embed(square_of(sample.glyph)).astype("<f2").tobytes())
        for sample in samples
    ]


def _unit(vector: Floats) -> Floats:
    return vector / max(float(np.linalg.norm(vector)), 1e-9)

"""A user's list of all that may be answered."""

from pathlib import Path

import numpy as np

from recognizer.alphabet.classes import FURTHER_KANJI, KANJI
from recognizer.decode.look_alikes import Forgiving
from recognizer.decode.paths import costs_to_end
from recognizer.decode.trie import Node, search
from recognizer.errors import DictionaryError, Message, OptionError
from recognizer.io.tables.words import read_words
from recognizer.recognize.lattice import Cell, Step

_UNLISTED = 2.0  # nats by which writing must look more like something else before it is taken to be that
_AMONG_KANJI = 4.5  # nats more where it is kanji that misfit: a slip seldom makes another of the thousands


class WordList:
    """Words spelt in an engine's classes."""

    def __init__(self, path: Path, classes: str) -> None:
        self._classes, self._root = classes, Node()
        self._forgiving, self._kanji = Forgiving(classes), frozenset(KANJI + FURTHER_KANJI)
        places = {char: place for place, char in enumerate(classes)}
        for number, word in read_words(path, classes):
            if unknown := [char for char in word if char not in places]:
                template = "this mode cannot read {char!r} in {word!r}; use text mode, or teach it that character"
                problem = Message("word_unreadable", template, char=unknown[0], word=word)
                raise DictionaryError(problem.within(path, number))
            self._root.at(places[char] for char in word).values = (word,)

    def single_characters(self) -> str:
        """The words of one character, as a charset."""
        if not (chars := [node.values[0] for node in self._root.children.values() if node.values]):
            raise OptionError("words: with `single`, expected some words of one character")
        return " ".join(chars)

    def match(self, steps: list[Step]) -> tuple[list[Cell], float]:
        """The word that covers all of the steps, if any has the length; and its chance among the rest and "none"."""
        free = costs_to_end(steps)
        paths = [
            path for boundary, path in search(steps, self._root, key_costs=self._forgiving) if boundary == len(free) - 1
        ]
        if not paths:
            return [], 0.0
        best = min(paths, key=lambda path: path.cost)
        cells = [Cell(step.glyph, np.eye(1, len(self._classes), key)[0], step.engine) for step, key, _ in best.taken()]
        listed = -np.logaddexp.reduce([-path.cost for path in paths])
        forgiven = sum(max(excess, 0) for _, key, excess in best.taken() if self._classes[key] in self._kanji)
        # Ink that is like nothing must not pass for a word just because it is no more like anything else.
        unlisted = np.expm1(np.clip(listed - free[0] - min(forgiven, _AMONG_KANJI), 0, 50)) * np.exp(-_UNLISTED)
        return cells, float(np.exp(listed - best.cost) / (1 + unlisted))

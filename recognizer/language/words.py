"""A user's list of all that may be answered."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from recognizer.errors import DictionaryError, Message, OptionError
from recognizer.language.look_alikes import Forgiving
from recognizer.language.paths import costs_to_end
from recognizer.language.trie import Node, search
from recognizer.layout.cells import Cell
from recognizer.layout.lattice import Step
from recognizer.tables.words import read_words

_NO_WORD = 20.0  # nats more, where no word has even the length
_UNLISTED = 6.5  # nats by which writing must look more like something else before it is taken to be that


@dataclass(frozen=True)
class Match:
    """The likeliest word, and its probability among the others and "none of them". `cost` is its own."""

    cells: list[Cell]
    certainty: float
    cost: float


class WordList:
    """Words spelt in an engine's classes."""

    def __init__(self, path: Path, classes: str) -> None:
        self._classes, self._root = classes, Node()
        self._forgiving = Forgiving(classes)
        places = {char: place for place, char in enumerate(classes)}
        for number, word in read_words(path, classes):
            if strangers := [char for char in word if char not in places]:
                template = "this mode cannot read {char!r} in {word!r}; use text mode, or teach it that character"
                problem = Message("word_unreadable", template, char=strangers[0], word=word)
                raise DictionaryError(problem.within(path, number))
            self._root.at(places[char] for char in word).values = (word,)

    def single_characters(self) -> str:
        """The words of one character, as a charset."""
        if not (chars := [node.values[0] for node in self._root.children.values() if node.values]):
            raise OptionError("words: with `single`, expected some words of one character")
        return " ".join(chars)

    def match(self, steps: list[Step]) -> Match:
        """The word that covers all of the steps. If none has the length for that, no cells."""
        free = costs_to_end(steps)
        paths = [
            path for boundary, path in search(steps, self._root, key_costs=self._forgiving) if boundary == len(free) - 1
        ]
        # Ink that is like nothing must not pass for a word just because it is no more like anything else.
        unlisted = free[0] + _UNLISTED
        if not paths:
            return Match([], 0.0, float(unlisted) + _NO_WORD)
        best = min(paths, key=lambda path: path.cost)
        cells = [
            Cell(step.members, np.eye(1, len(self._classes), key)[0], step.engine) for step, key, _ in best.taken()
        ]
        rivals = np.array([unlisted, *(path.cost for path in paths)])
        return Match(cells, float(np.exp(-best.cost - np.logaddexp.reduce(-rivals))), best.cost)

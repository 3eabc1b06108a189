"""Work out the prior's table from a model of running text."""

from itertools import pairwise

import numpy as np

from recognizer.alphabet.classes import CLASSES, SMALL_KANA
from recognizer.decode.bigrams import Bigrams, script_of
from recognizer.dictionaries.tables import Tables, pack_arrays, text_table
from recognizer.support.arrays import Floats
from recognizer.training.running_text import RunningText

_PLACES = {char: place for place, char in enumerate(CLASSES)}
_UNFORESEEN = 0.1  # of what follows any character, and more after a rare one
_MOST_PAIRS = 100_000


def bigram_payload(text: RunningText) -> bytes:
    """The pairs that say most, and for all the rest, how often each character starts a word."""
    pairs, starts = _counts(text)
    counts = pairs.sum(axis=1)
    scripts = np.array([script_of(char) for char in CLASSES], np.uint8)
    # A name or an unlisted word can start with anything that occurs, and with a little of what does not.
    may_start = np.array([0.1 if char in SMALL_KANA + "ー々んン" else 1 for char in CLASSES])
    usual = (np.bincount(scripts, counts) / np.bincount(scripts) + 1e-12)[scripts]
    starts += may_start * (0.3 * counts + 0.05 * usual)
    tables: Tables = {
        "classes": text_table(CLASSES),
        "scripts": scripts,
        "starts": (starts / np.bincount(scripts, starts)[scripts]).astype(np.float32),
        "ends": np.ones(len(CLASSES), np.float32),
        "pairs": np.array([-1], np.int32),
        "goes_on": np.zeros(1, np.float16),
    }
    every = np.arange(len(CLASSES))
    afresh = Bigrams(pack_arrays(tables)).chances(every, every)
    chances = pairs * ((1 - _UNFORESEEN) / (counts + np.median(counts) / 5 + 1e-12))[:, None]
    worth = (counts[:, None] ** 0.5 * chances * np.log1p(chances / afresh)).ravel()
    kept = np.sort(np.argpartition(-worth, _MOST_PAIRS)[:_MOST_PAIRS])
    kept = kept[worth[kept] > 0]
    goes_on = chances.ravel()[kept]
    ends = 1 - np.bincount(kept // len(CLASSES), goes_on, len(CLASSES))
    found = {"ends": ends.astype(np.float32), "pairs": kept.astype(np.int32), "goes_on": np.log(goes_on).astype("f2")}
    return pack_arrays(tables | found)


def _counts(text: RunningText) -> tuple[Floats, Floats]:
    """How often each character is followed by each, within a word or across two, and how often it starts a word."""
    spellings = [[_PLACES[char] for char in word] for word in text.words]
    lasts, firsts = np.zeros((2, len(text.joins), len(CLASSES)), np.float32)
    np.add.at(lasts, (text.rights, np.array([places[-1] for places in spellings])), text.shares)
    np.add.at(firsts, (text.lefts, np.array([places[0] for places in spellings])), text.shares)
    starts = firsts.sum(axis=0, dtype=np.float64)
    lasts, firsts = (each / each.sum(axis=1, keepdims=True).clip(1e-30) for each in (lasts, firsts))
    pairs = lasts.T @ text.joins.astype(np.float32) @ firsts
    within = np.array([(*pair, number) for number, places in enumerate(spellings) for pair in pairwise(places)])
    np.add.at(pairs, (within[:, 0], within[:, 1]), text.shares[within[:, 2]])
    return pairs, starts

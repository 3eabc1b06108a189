"""Count strings of three and four characters in text that the chain of words writes."""

import numpy as np
from numpy.random import Generator

from recognizer.alphabet.classes import CLASSES, DIGITS
from recognizer.dictionaries.tables import Tables, chance_table, pack_arrays, text_table
from recognizer.support.arrays import Floats, Ints
from recognizer.training.running_text import RunningText

WORDS = 16_000_000  # as for the shipped table
_CHAIN = 200  # words
_UNFORESEEN = 0.25  # of what follows any string: the chain is not real text
_SELDOM = 20  # a string that was written this often has half its say
_FEWEST, _KEPT = 4, {3: 240_000, 4: 160_000}
_SIZE = len(CLASSES)


def ngram_payload(text: RunningText, words: int, rng: Generator) -> bytes:
    """The strings that say most beside their shorter ends."""
    written = written_classes(text, words, rng)
    # The fields in the chain are a sample, and no number is likelier for being in it.
    is_plain = ~np.isin(written, [CLASSES.index(digit) for digit in DIGITS])
    counted, strings, plain = {}, written, is_plain
    for length in range(2, max(_KEPT) + 1):
        strings, plain = strings[:-1] * _SIZE + written[length - 1 :], plain[:-1] & is_plain[length - 1 :]
        counted[length] = np.unique(strings[plain], return_counts=True)
    counted[1] = np.arange(_SIZE), np.bincount(written, minlength=_SIZE)

    def count(strings: Ints, length: int) -> Ints:
        return counted[length][1][counted[length][0].searchsorted(strings)]

    def chance(strings: Ints, length: int) -> Floats:
        return count(strings, length) / (count(strings // _SIZE, length - 1) + _SELDOM)

    kept, parents = {}, np.empty(0, np.int64)
    for length in sorted(_KEPT, reverse=True):
        strings = counted[length][0][counted[length][1] >= _FEWEST]
        gain = np.log(chance(strings, length) / chance(strings % _SIZE ** (length - 1), length - 1))
        best = np.argsort(-np.sqrt(count(strings, length)) * gain, kind="stable")[: _KEPT[length]]
        kept[length] = np.union1d(strings[best[gain[best] > 0]], parents)
        parents = np.unique(kept[length] // _SIZE)
    kept[2] = parents
    tables: Tables = {"classes": text_table(CLASSES), "keys2": parents.astype(np.uint32)}
    for length in sorted(_KEPT):
        places, goes_on = kept[length - 1].searchsorted(kept[length] // _SIZE), chance(kept[length], length)
        goes_on *= 1 - _UNFORESEEN
        tables[f"keys{length}"] = (places * _SIZE + kept[length] % _SIZE).astype(np.uint32)
        tables[f"goes_on{length}"] = chance_table(goes_on)
        tables[f"left{length - 1}"] = chance_table(1 - np.bincount(places, goes_on, len(kept[length - 1])))
    return pack_arrays(tables)


def written_classes(text: RunningText, words: int, rng: Generator) -> Ints:
    """Classes, from many chains that are run side by side."""
    order = np.argsort(text.lefts, kind="stable")
    running, joins = text.shares[order].cumsum(), text.joins.cumsum()
    word_bounds = np.append(0, np.bincount(text.lefts, text.shares, len(text.joins)).cumsum())
    join_bounds = np.append(0, text.joins.sum(axis=1).cumsum())

    def drawn(cumulative: Floats, bounds: Floats, groups: Ints) -> Ints:
        at = bounds[groups] + rng.random(len(groups)) * np.diff(bounds)[groups]
        return cumulative[:-1].searchsorted(at, "right")

    chains = [order[running[:-1].searchsorted(rng.random(words // _CHAIN) * running[-1])]]
    while len(chains) < _CHAIN:
        lefts = drawn(joins, join_bounds, text.rights[chains[-1]]) % len(text.joins)
        chains.append(order[drawn(running, word_bounds, lefts)])
    codes = text_table("".join(np.array(text.words, object)[np.transpose(chains).ravel()]))
    classes = np.zeros(max(map(ord, CLASSES)) + 1, np.int64)
    classes[text_table(CLASSES)] = np.arange(_SIZE)
    return classes[codes]

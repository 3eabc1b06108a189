"""Spell common words in kana, as a card for a child, a learner or a sorting bench has them."""

from collections.abc import Mapping

import ipadic
import MeCab
import numpy as np

from recognizer.alphabet.kana import WORD_KANA
from recognizer.decode.vocabulary import LENGTHS, key_of
from recognizer.dictionaries.tables import chance_table, pack_arrays

_KEPT = 60_000
_FLATTENING = 0.7  # a card names things, where running text is mostly particles
_OTHER_SCRIPT = 0.2  # how often a word is put in the script that it is not usually spelt in
_READING = 7  # its place among IPADIC's features
_TO_HIRAGANA = {code: code - 0x60 for code in range(ord("ァ"), ord("ン") + 1)}


def vocabulary_payload(word_shares: Mapping[str, float]) -> bytes:
    """The commonest spellings. A word in kanji counts by IPADIC's reading of it."""
    tagger, shares, kana = MeCab.Tagger(ipadic.MECAB_ARGS), dict[int, float](), set(WORD_KANA)
    for word, share in word_shares.items():
        katakana = _reading(tagger, word)
        if len(katakana) in LENGTHS and kana.issuperset(katakana):
            hiragana = katakana.translate(_TO_HIRAGANA)
            spellings = (katakana, hiragana) if word == katakana else (hiragana, katakana)
            for key, part in zip(map(key_of, spellings), (1, _OTHER_SCRIPT), strict=True):
                shares[key] = shares.get(key, 0) + part * share**_FLATTENING
    keys = sorted(sorted(shares, key=lambda key: -shares[key])[:_KEPT])
    kept = np.array([shares[key] for key in keys])
    return pack_arrays({"keys": np.array(keys, np.uint32), "costs": chance_table(kept / kept.sum())})


def _reading(tagger: MeCab.Tagger, word: str) -> str:
    """In katakana. A part that IPADIC lacks stays as it is written."""
    parts = (line.split("\t") for line in tagger.parse(word).splitlines()[:-1])
    return "".join([*features.split(",")[_READING:], written][0] for written, features in parts)

"""An owner's tables."""

from recognizer.alphabet.charset import Charset
from recognizer.alphabet.pattern import Automaton
from recognizer.io.tables.headers import meaning_of
from recognizer.io.tables.owner_table import Column, OwnerTable, abridged
from recognizer.io.tables.rows import Row
from recognizer.io.tables.words import classes_of, word_table, words_in
from recognizer.modes.postal.ken_all import address_table, addresses_in
from recognizer.modes.postal.list import POSTAL_FORMAT, Entry, PostalList
from recognizer.modes.postal.prefectures import PREFECTURES

__all__ = [
    "POSTAL_FORMAT",
    "PREFECTURES",
    "Automaton",
    "Charset",
    "Column",
    "Entry",
    "OwnerTable",
    "PostalList",
    "Row",
    "abridged",
    "address_table",
    "addresses_in",
    "classes_of",
    "meaning_of",
    "word_table",
    "words_in",
]

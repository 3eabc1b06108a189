"""An owner's tables."""

from recognizer.alphabet.charset import Charset
from recognizer.alphabet.pattern import Automaton
from recognizer.modes.postal.ken_all import address_table, addresses_in
from recognizer.modes.postal.list import POSTAL_FORMAT, Entry, PostalList
from recognizer.modes.postal.prefectures import PREFECTURES
from recognizer.tables.headers import meaning_of
from recognizer.tables.owner_table import Column, OwnerTable, abridged
from recognizer.tables.rows import Row
from recognizer.tables.words import classes_of, word_table, words_in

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

"""What each network's training set is made of. A round of it is one batch of each kind."""

from collections.abc import Callable, Iterable, Iterator

from numpy.random import Generator

from recognizer.alphabet.classes import DIGITS, FURTHER_KANJI, KANJI, NAME_KANJI, RARE_KANA, SHAPES, SIGNS
from recognizer.alphabet.kana import HIRAGANA, KANA, KATAKANA, split_mark
from recognizer.support.arrays import Grey, Levels
from recognizer.synthesis.text_writer import TextWriter
from recognizer.training.corpus import glyph_of
from recognizer.training.line_glyphs import line_glyphs

Labelled = Iterator[tuple[Levels, str | None]]  # None is no character that the network knows
Batch = Callable[[TextWriter, Generator], Labelled]

_ALL_KANJI = frozenset(KANJI + FURTHER_KANJI)
_FULL_ROUND = 5000  # characters: a writer that knows fewer makes less of the following
_CLUTTER_A_ROUND, _LINES_A_ROUND = 400, 250
_FEW_STROKES, _MANY_SAMPLES = 6, 300

# For the kana network.
_EACH_KANA, _EACH_DIGIT, _KANA_A_LINE = 14, 12, 5
_KANA_LIKE_STROKES = 4  # a kanji of more is not learned by name
_KANJI_PER_KANA, _CLUTTER_PER_KANA, _LINES_PER_KANA = 1.0, 1.5, 0.4


def glyphs_of(pictures: Iterable[tuple[Grey, str | None]]) -> Labelled:
    """The ink of each picture that is not blank."""
    return ((glyph, char) for grey, char in pictures if (glyph := glyph_of(grey)) is not None)


def _strokes(writer: TextWriter, char: str) -> float:
    return writer.models[char][0].hands.shape[1] if char in writer.models else float("inf")


def _times_a_round(writer: TextWriter, char: str) -> int:
    """The fewer its strokes, the more one hand differs from the next, and the more samples a character needs."""
    for chars, times in ((HIRAGANA, 8), (KATAKANA, 11), (DIGITS, 28), (RARE_KANA, 1)):
        if char in chars:
            return times
    if char not in _ALL_KANJI:
        return 6 if char in SIGNS or char in writer.samples else 3
    if len(writer.samples.get(char, ())) >= _MANY_SAMPLES:
        return 10
    if char in NAME_KANJI:  # a network that is fitted on may not have seen these
        return 2
    return 2 if _strokes(writer, char) <= _FEW_STROKES else 1


def _round_of(writer: TextWriter) -> str:
    return "".join(char * _times_a_round(writer, char) for char in SHAPES if writer.knows(char))


def kanji(writer: TextWriter, rng: Generator) -> Labelled:
    known = _round_of(writer)
    return glyphs_of((writer.write(char, known, rng, rough=True), char) for char in known if char in _ALL_KANJI)


def simple(writer: TextWriter, rng: Generator) -> Labelled:
    known = _round_of(writer)
    return glyphs_of((writer.write(char, known, rng, rough=True), char) for char in known if char not in _ALL_KANJI)


def clutter(writer: TextWriter, rng: Generator) -> Labelled:
    known = _round_of(writer)
    count = _CLUTTER_A_ROUND * len(known) // _FULL_ROUND
    return glyphs_of((writer.write_clutter(known, rng), None) for _ in range(count))


def copied(writer: TextWriter, rng: Generator) -> Labelled:
    copies = [char for char in KANA if char in writer.models for _ in range(3 if split_mark(char)[1] else 6)]
    return glyphs_of((writer.write_copied(char, rng), char) for char in copies)


def lines(writer: TextWriter, rng: Generator) -> Labelled:
    count = _LINES_A_ROUND * len(_round_of(writer)) // _FULL_ROUND
    return (glyph for _ in range(count) for glyph in line_glyphs(writer, rng))


def _known_kana(writer: TextWriter) -> str:
    return "".join(char for char in SHAPES if char in KANA + "ヴ" and writer.knows(char))


def kana(writer: TextWriter, rng: Generator) -> Labelled:
    known = _known_kana(writer)
    return glyphs_of((writer.write_kana(char, known, rng), char) for char in known * _EACH_KANA)


def kana_lines(writer: TextWriter, rng: Generator) -> Labelled:
    known = [*_known_kana(writer)]
    for _ in range(round(_LINES_PER_KANA * len(known))):
        yield from line_glyphs(writer, rng, "".join(rng.choice(known, _KANA_A_LINE)))


def not_kana(writer: TextWriter, rng: Generator) -> Labelled:
    """By name, whatever is as simple as a kana; and without one, other kanji and clutter."""
    known = _known_kana(writer)
    others = [char for char in SHAPES if char not in known and writer.knows(char)]
    dense = [char for char in others if char in _ALL_KANJI and _strokes(writer, char) > _KANA_LIKE_STROKES]
    named = sorted(set(others) - set(dense)) + [char for char in others if char in DIGITS + "一"] * _EACH_DIGIT
    yield from glyphs_of((writer.write(char, known or char, rng), char) for char in named)
    some = rng.permutation(dense)[: round(_KANJI_PER_KANA * len(known))]
    yield from glyphs_of((writer.write(char, known, rng), None) for char in some)
    yield from glyphs_of((writer.write_clutter(known, rng), None) for _ in range(round(_CLUTTER_PER_KANA * len(known))))


TEXT_BATCHES: tuple[Batch, ...] = kanji, simple, clutter, copied, lines
KANA_BATCHES: tuple[Batch, ...] = kana, copied, kana_lines, not_kana

"""Whether a text fits the ink that it is to be taught from. An input method readily turns たな into 棚."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from recognizer.alphabet.classes import CLASSES, SIGNS, shape_of
from recognizer.errors import DataError, Message
from recognizer.reading import Box

_SURE = 0.9  # that ink is the character that it reads as
_RULED_OUT = 0.001  # a character less likely than this is not among the ink's readings at all
_INCONCEIVABLE = 1e-5  # so unlikely that it is doubted even where the ink is not clearly anything else
_DOUBTED = 0.3
_LONG, _TOO_LONG = 1.5, 1.8  # length over breadth, of what is said to be one character


@dataclass(frozen=True)
class Piece:
    """The ink that is given to `char`, which it is with `likelihood`. Left alone it `reads_as` that, with `confidence`.

    `box` is in the source picture, and `place` on the straightened sheet.
    """

    char: str
    likelihood: float
    reads_as: str
    confidence: float
    box: Box
    place: Box
    fits: bool = True


@dataclass(frozen=True)
class Cut:
    """How a picture of `size` was cut, and which character goes where."""

    pieces: tuple[Piece, ...]
    size: tuple[int, int]

    def to_dict(self) -> dict[str, Any]:
        characters = [
            {"char": each.char, "box": list(each.box), "reads_as": _sure_reading(each), "fits": each.fits}
            for each in self.pieces
        ]
        return {"size": list(self.size), "characters": characters}

    def __str__(self) -> str:
        return "; ".join(map(_describe, self.pieces))


class MisfitError(DataError):
    """The text does not fit the picture. If `can_insist`, it may yet be right, and only a person can say."""

    def __init__(self, message: str, cut: Cut, *, can_insist: bool) -> None:
        super().__init__(message)
        self.cut, self.can_insist = cut, can_insist


def miscounted(found: Cut, text: str) -> MisfitError:
    """For a picture whose own pieces are more or fewer than the text's characters."""
    chars = text.ljust(len(found.pieces))
    pieces = (replace(each, char=char.strip(), fits=False) for each, char in zip(found.pieces, chars, strict=False))
    template = (
        "found {found} characters, and {text} has {typed}; type each one as it is written, and leave gaps between them"
    )
    message = Message("miscounted", template, found=len(found.pieces), text=text, typed=len(text))
    return MisfitError(message, replace(found, pieces=tuple(pieces)), can_insist=False)


def misfit(told: Cut, unprompted: Cut, *, single: bool) -> MisfitError | None:
    """`told` was cut to suit the text, and `unprompted` without knowing it."""
    text = "".join(each.char for each in told.pieces)
    within = [_parts(each, unprompted.pieces) for each in told.pieces]
    several = [_is_several(each, parts) for each, parts in zip(told.pieces, within, strict=True)]
    others = [_is_another(each, single=single) for each in told.pieces]
    pieces = (replace(each, fits=not (a or b)) for each, a, b in zip(told.pieces, several, others, strict=True))
    marked = replace(told, pieces=tuple(pieces))
    for each, parts, is_several in zip(told.pieces, within, several, strict=True):
        if is_several and _length(each) > _TOO_LONG and sum(part.confidence > _SURE for part in parts) > 1:
            return miscounted(unprompted, text)
    if sum(each.char in CLASSES and _reads_otherwise(each) for each in told.pieces) > max(1, len(text) / 2):
        message = Message(
            "says_otherwise",
            "this clearly does not say {text}; if it does, teach its characters one at a time",
            text=text,
        )
        return MisfitError(message, marked, can_insist=False)
    if any(several):
        message = Message(
            "looks_several",
            "the writing given to {char} looks like more than one character",
            char=text[several.index(True)],
        )
        return MisfitError(message, marked, can_insist=True)
    if any(others):
        odd = told.pieces[others.index(True)]
        message = Message(
            "looks_another", "the writing given to {char} looks like {other}", char=odd.char, other=odd.reads_as
        )
        return MisfitError(message, marked, can_insist=True)
    if len(unprompted.pieces) < len(text) and all(map(_sure_reading, unprompted.pieces)):
        for each in told.pieces:
            if each.likelihood < _DOUBTED and unprompted.pieces:
                message = Message(
                    "looks_partial", "the writing given to {char} looks like a part of a character", char=each.char
                )
                return MisfitError(message, marked, can_insist=True)
    return None


def _parts(whole: Piece, pieces: Sequence[Piece]) -> list[Piece]:
    x, y, width, height = whole.place
    return [
        each
        for each in pieces
        if 0 <= each.place.x + each.place.width / 2 - x <= width
        and 0 <= each.place.y + each.place.height / 2 - y <= height
    ]


def _is_several(piece: Piece, parts: Sequence[Piece]) -> bool:
    looks_it = _length(piece) > _LONG or all(map(_sure_reading, parts))
    return len(parts) > 1 and piece.likelihood < _DOUBTED and looks_it


def _is_another(piece: Piece, *, single: bool) -> bool:
    """A new symbol may look like anything. So may a lone sample, unless an input method has changed its script."""
    is_symbol = piece.char in SIGNS or (piece.char not in CLASSES and unicodedata.category(piece.char) != "Lo")
    if is_symbol or (single and _script(piece.char) == _script(piece.reads_as)):
        return False
    if piece.char in CLASSES and piece.likelihood < _INCONCEIVABLE and piece.confidence > _DOUBTED:
        return True
    return _reads_otherwise(piece) and piece.likelihood < _RULED_OUT


def _reads_otherwise(piece: Piece) -> bool:
    return piece.confidence > _SURE and shape_of(piece.reads_as) != shape_of(piece.char)


def _sure_reading(piece: Piece) -> str | None:
    return piece.reads_as if piece.confidence > _SURE else None


def _length(piece: Piece) -> float:
    return max(piece.place[2:]) / max(1, min(piece.place[2:]))


def _script(char: str) -> str:
    return unicodedata.name(char, "").partition(" ")[0]


def _describe(piece: Piece) -> str:
    x, y, width, height = piece.box
    looks = f", which looks like {piece.reads_as}" if not piece.fits and _sure_reading(piece) else ""
    return f"{piece.char or 'nothing'} for {width}×{height} at {x},{y}{looks}"

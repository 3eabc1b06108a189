"""From a picture to the handwriting on it, at a size and slope that can be read."""

from functools import partial

from recognizer.image.decode import Picture
from recognizer.image.ink import Ink, separate_ink
from recognizer.image.polarity import find_dark_on_light
from recognizer.image.sheet import Sheet
from recognizer.image.sifting.long_lines import IsCharacter
from recognizer.image.sifting.scale import enlarged, small_writing
from recognizer.image.sifting.sieve import Sifted, sift
from recognizer.image.sifting.slope import levelled, slope_of


def find_handwriting(picture: Picture, is_character: IsCharacter, *, as_it_lies: bool = False) -> Sifted:
    """With `as_it_lies`, the sheet is not trimmed, enlarged or levelled, and printed boxes stay on it."""

    def sifted_from(sheet: Sheet, ink: Ink) -> Sifted:
        return sift(sheet, ink, partial(sheet.colour_of, picture), is_character, keep_frames=as_it_lies)

    picture, sheet = find_dark_on_light(picture, trimmed=not as_it_lies)
    sifted = sifted_from(sheet, separate_ink(sheet.grey, sheet.paper))
    if as_it_lies:
        return sifted
    if (size := small_writing(sheet, sifted.ink, sifted.components)) and (larger := enlarged(picture, sheet, size)):
        sifted = sifted_from(*larger)
    return levelled(picture, sifted, angle) if (angle := slope_of(sifted.components)) else sifted

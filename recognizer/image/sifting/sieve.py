"""The step between a sheet and its ink. Each part starts with a cheap test, so plain paper passes quickly."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np

from recognizer.image.components import Components, extents_of, find_components, weighted_quantile
from recognizer.image.ink import Ink, Tone, pen_width, separate_ink
from recognizer.image.sheet import Sheet
from recognizer.image.sifting.aside import Aside, Doubt, Kind
from recognizer.image.sifting.colour import darkness_in_red, pen_ink
from recognizer.image.sifting.dashes import find_dashes
from recognizer.image.sifting.frames import Frame, find_frames, ink_of_frames, printed_frames
from recognizer.image.sifting.grain import find_grain
from recognizer.image.sifting.ground import ground_doubt
from recognizer.image.sifting.lines import Line, find_lines
from recognizer.image.sifting.long_lines import IsCharacter, judge_long_lines
from recognizer.image.sifting.mottle import ink_on_mottle, is_mottled
from recognizer.image.sifting.pens import PALE, with_pale_pens
from recognizer.image.sifting.rings import likely_rings
from recognizer.image.sifting.seals import (
    Seal,
    find_round_seals,
    find_square_seals,
    has_pale_corner,
    ink_of_seal,
)
from recognizer.image.sifting.short_strikes import short_strike_doubt
from recognizer.image.sifting.waves import find_waves
from recognizer.support.arrays import FULL_INK, Grey, Levels, Mask, grown, square

_SHORTEST_LINE = 16  # pixels
_MOST_COMPONENTS = 6000  # more is a texture, which no mode will read
_COLOURLESS_SEAL = 0.95  # the rest are characters that someone has circled, or written in a printed circle
_EVENLY_WHITE = 200  # a mean that leaves no room for a dark side
_CRUMBS = 0.2  # of what went: nothing paler is writing
_WEAKER = 0.85  # if what is left is so much paler than what went, it is measured anew


@dataclass(frozen=True)
class Sifted:
    """A sheet, the handwriting on it with its components, and all other ink."""

    sheet: Sheet
    ink: Ink
    components: Components
    aside: Aside

    @property
    def all_ink(self) -> Mask:
        """Whether set aside or not, but for grain."""
        return self.ink.levels if self.aside.kinds is None else self.ink.levels | (self.aside.kinds > Kind.GRAIN.value)


def sift(
    sheet: Sheet, ink: Ink, colour: Callable[[], Grey | None], is_character: IsCharacter, *, keep_frames: bool = False
) -> Sifted:
    """`colour` gives the sheet in RGB, and is called only where there may be a seal."""
    ink = _clear_of_mottle(sheet, ink) if sheet.zoom == 1 else ink
    if ink.tone is None:
        return Sifted(sheet, ink, find_components(ink.levels), Aside())
    sieve = _Sieve(sheet, ink, ink.tone)
    if len(sieve.components.firm) < _MOST_COMPONENTS:
        sieve.lift_seals(colour, square_too=not keep_frames)
        if not keep_frames:
            sieve.lift_frames()
        sieve.drop_dashes()
    sieve.drop_grain()
    if len(sieve.components.firm) < _MOST_COMPONENTS:
        sieve.lift_long_lines(is_character)
        if sheet.zoom == 1:  # enlarged strokes have been evened already
            sieve.even_pens()
    return sieve.result()


def sift_character(sheet: Sheet, ink: Ink) -> Sifted:
    """Likewise for the crop of one character, which may be on grainy paper or in its box."""
    ink = _clear_of_mottle(sheet, ink)
    if ink.tone is None:
        return Sifted(sheet, ink, find_components(ink.levels), Aside())
    sieve = _Sieve(sheet, ink, ink.tone)
    sieve.drop_grain()
    if _may_be_framed(ink.levels):
        sieve.lift_frames()
        sieve.even_pens()
    return sieve.result()


def _clear_of_mottle(sheet: Sheet, ink: Ink) -> Ink:
    return (is_mottled(ink) and ink_on_mottle(sheet, ink.brightness)) or ink


def _may_be_framed(levels: Levels) -> bool:
    """Whether some ink is the outline of a large rectangle, or runs right across both ways."""
    if cv2.countNonZero(levels[[0, -1]]) and cv2.countNonZero(levels[:, [0, -1]]):
        inked = cv2.blur(levels, (3, 3)) > 0
        if inked.mean(axis=0).max() > 0.75 and inked.mean(axis=1).max() > 0.75:
            return True
    for outline in cv2.findContours(levels, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        if (area := cv2.contourArea(outline)) > 0.25 * levels.size:
            return area > 0.6 * np.prod(cv2.minAreaRect(outline)[1])
    return False


class _Sieve:
    """`levels` is the ink that is left, and `pale` is that with fainter ink too, as print may be."""

    def __init__(self, sheet: Sheet, ink: Ink, tone: Tone) -> None:
        self._sheet, self._ink, self._tone = sheet, ink, tone
        self._levels, self._aside = ink.levels, Aside()

    @cached_property
    def components(self) -> Components:
        return find_components(self._levels)

    @cached_property
    def _pale(self) -> Levels:
        pale = self._within_paper(self._tone.levels(PALE * self._tone.strength))
        # Dark ink that is missing from the levels has been taken for a solid patch, and its blur goes with it.
        missing = cv2.subtract((pale > FULL_INK // 2).view(np.uint8), self._ink.levels)
        return pale * (1 - grown(missing, 15)) if cv2.countNonZero(missing) else pale

    @cached_property
    def _lines(self) -> list[Line]:
        return find_lines(self._pale, self._tone, _SHORTEST_LINE)

    @cached_property
    def _frames(self) -> list[Frame]:
        return find_frames(self._lines, self._levels.shape)

    def result(self) -> Sifted:
        aside = self._aside
        if self._sheet.paper is None and self._ink.brightness < _EVENLY_WHITE:
            aside = aside.doubting(ground_doubt(self._sheet.grey, self.components))
        ink = self._ink if self._levels is self._ink.levels else replace(self._ink, levels=self._levels)
        return Sifted(self._sheet, ink, self.components, aside)

    def drop_grain(self) -> None:
        if found := find_grain(self.components):
            self._set_aside(Kind.GRAIN, *found)
            self._pale = self._pale * grown(self._levels > 0, 3)

    def drop_dashes(self) -> None:
        if len(self.components.edges) > 10 and len(dashes := find_dashes(self.components)):
            self._set_aside(Kind.RULED, grown(self.components.mask(dashes), 3))

    def lift_seals(self, colour: Callable[[], Grey | None], *, square_too: bool) -> None:
        rings = likely_rings(self.components, self._pale, self._sheet.zoom)
        seals = find_round_seals(self._levels, self._pale, rings)
        if not seals and not (square_too and (self._frames or has_pale_corner(self._lines, self._tone.strength))):
            return
        red: list[Seal] = []
        if (rgb := colour()) is not None:
            levels, names = pen_ink(rgb, self._sheet.paper, "red")
            red = [seal for seal in seals if seal.shows_in(names)]
            red += find_square_seals(levels, names) if square_too else []
            for seal in red:
                self._set_aside(Kind.SEAL, *ink_of_seal(seal, self._pale, darkness_in_red(rgb)))
        for seal in (seal for seal in seals if seal.is_whole and seal not in red):
            darkness = self._tone.darkness - np.float32(self._tone.blank)
            ink, doubt = ink_of_seal(seal, self._pale, darkness)
            self._set_aside(Kind.SEAL, ink, doubt * Doubt(_COLOURLESS_SEAL, "unclear"))

    def lift_frames(self) -> None:
        if self._frames:
            printed, doubt = printed_frames(self._frames, self._pale, self._tone)
            if printed:
                self._set_aside(Kind.RULED, ink_of_frames(printed, self._pale, self._tone), doubt)
                self._measure_anew()
                self._aside = replace(self._aside, boxed=sum(len(frame.lines) for frame in printed) > 5)

    def lift_long_lines(self, is_character: IsCharacter) -> None:
        if not len(writing := self.components.writing):
            return
        size, (breadth, length) = self.components.text_size, sorted(self.components.box(writing)[2:])
        size = 0.7 * breadth if breadth < min(2.2 * size, length / 1.8) else min(size, 0.7 * breadth)
        lines = self._lines + find_waves(self.components, self._tone, size, self._lines)
        found = judge_long_lines(lines, self._pale, self.components, size, self._tone.strength, is_character)
        if found.ruled is not None:
            self._set_aside(Kind.RULED, found.ruled)
        if found.struck is not None:
            self._set_aside(Kind.STRUCK, found.struck)
        self._aside = replace(self._aside.doubting(found.doubt), struck_size=found.struck_size)
        if len(self.components.writing):
            doubt = short_strike_doubt(self._lines, self.components, size, self._tone.strength)
            self._aside = self._aside.doubting(doubt)

    def even_pens(self) -> None:
        if self._aside.kinds is not None and self._tone is self._ink.tone:
            self._measure_anew()
        if len(self.components.writing):
            levels, doubt = with_pale_pens(self.components, self._pale, self._tone, self.components.text_size)
            self._aside = self._aside.doubting(doubt)
            if levels is not None:
                self._change(levels)

    def _measure_anew(self) -> None:
        """The darkest ink may have been a heavy frame, around a thin pencil."""
        tone, left = self._tone, find_components(self._pale)
        strokes = np.flatnonzero(extents_of(left.edges) >= _SHORTEST_LINE / 2)
        counts = cv2.calcHist([tone.darkness], [0], left.mask(strokes), [256], [0, 256]).ravel().astype(float)
        darkness = np.arange(256.0) - tone.blank
        if not counts[darkness >= _CRUMBS * tone.strength].any():
            self._set_aside(Kind.GRAIN, self._levels)
        elif self._has_lost_broad_strokes():
            self._separate_anew()
        else:
            counts[darkness < 0.4 * weighted_quantile(darkness, counts, 0.95)] = 0
            strength = weighted_quantile(darkness, counts, 0.75)
            if max(0.15 * tone.strength, 6 * tone.noise) < strength < _WEAKER * tone.strength:
                kept = grown(self._pale > 0, 3) & (self._aside.kinds == 0)
                self._tone = replace(tone, strength=strength)
                self._pale = self._tone.levels(PALE * strength) * kept
                self._change(self._tone.levels(strength) * kept)

    def _has_lost_broad_strokes(self) -> bool:
        """Beside fine print, a felt pen is taken for a shadow."""
        return (
            self._aside.has(Kind.RULED)
            and self._sheet.zoom == 1
            and pen_width(self._levels) > 1.3 * pen_width(self._ink.levels)
        )

    def _separate_anew(self) -> None:
        gone = grown(np.asarray(self._aside.kinds) > 0, 5) * (self._pale == 0)
        paper = cv2.blur(cv2.dilate(cv2.blur(self._sheet.grey, (3, 3)), square(21)), (9, 9))
        ink = separate_ink(np.where(gone, paper, self._sheet.grey), self._sheet.paper)
        if ink.tone:
            self._tone, self._pale = (
                ink.tone,
                self._within_paper(ink.tone.levels(PALE * ink.tone.strength)) * (1 - gone),
            )
            self._change(ink.levels * (1 - gone))

    def _set_aside(self, kind: Kind, ink: Mask, doubt: Doubt = Doubt()) -> None:  # noqa: B008
        self._aside = self._aside.adding(kind, (ink != 0) & (self._pale > 0)).doubting(doubt)
        self._pale = self._pale * (ink == 0)
        self._change(self._levels * (ink == 0))

    def _change(self, levels: Levels) -> None:
        self._levels = levels
        for found in ("components", "_lines", "_frames"):
            vars(self).pop(found, None)

    def _within_paper(self, levels: Levels) -> Levels:
        return levels if self._sheet.paper is None else levels * self._sheet.paper

"""Measure each pen against itself, so that pencil or orange beside black is not taken for paper."""

import cv2
import numpy as np

from recognizer.image.components import Components, extents_of, find_components, gaps_between
from recognizer.image.ink import Tone, pen_width
from recognizer.image.sifting.aside import Doubt
from recognizer.support.arrays import FULL_INK, Levels, grown

# As shares of the darkest pen.
PALE = 0.7  # the layout passes over what stays paler than two thirds
_LEGIBLE, _SURELY_MEANT = 0.16, 0.3  # between the two, ink among the strokes was rubbed out or shows through
_ABOVE_NOISE = 6.5  # standard deviations
_SHARP = 0.6  # the share of a patch that is at least half as dark as its core
_STROKE, _BROADEST = 0.35, 0.3  # of a character's size
_MOST_PATCHES, _MOST_STRAIGHT, _MOST_SPECKS = 400, 3, 15


def with_pale_pens(dark: Components, pale: Levels, tone: Tone, size: float) -> tuple[Levels | None, Doubt]:
    """The levels with pale writing made as dark as the rest, or None if there is none.

    `pale` has the levels of the same ink for a pen that is PALE times as strong.
    """
    x, y, width, height = cv2.boundingRect(pale)
    window = np.s_[y : y + height, x : x + width]
    if not width or not len(dark.writing):
        return None, Doubt()
    halo = grown(pale[window] >= FULL_INK, 9)
    apart = pale[window] * (1 - halo)
    if cv2.countNonZero(apart) < _STROKE * size:
        return None, Doubt()
    patches = find_components(apart)
    extents = extents_of(patches.edges)
    large = np.flatnonzero((extents > _STROKE * size) & (extents < 3 * size))
    if not len(large) or len(large) > _MOST_PATCHES:
        return None, Doubt()

    pen, strokes = pen_width(dark.levels[window]), dark.edges[dark.writing] - (x, y, x, y)
    strokes = strokes[np.isin(dark.writing, dark.labels[window][pale[window] >= FULL_INK])]
    bent, straight, doubt = list[tuple[int, float]](), list[tuple[int, float]](), Doubt()
    for label in large.tolist():
        glyph = patches.glyph([label])
        core = float(np.quantile(glyph[glyph > 0], 0.85))
        body = np.pad(glyph >= 0.55 * core, 1).view(np.uint8)
        thickness = 2 * cv2.distanceTransform(body, cv2.DIST_L2, 3).max()
        is_sharp = np.count_nonzero(body) > _SHARP * np.count_nonzero(glyph)  # as a felt pen is, and a shadow is not
        is_broad = thickness > max(3 * pen, 10, _BROADEST * size * (1 if is_sharp else 0.6))
        if thickness > extents[label] / 2.5:
            continue
        if np.count_nonzero(gaps_between(patches.edges[[label]], patches.edges[extents < pen]) == 0) > _MOST_SPECKS:
            continue  # the noise in a dark patch
        strength = core / FULL_INK * PALE * tone.strength
        middle = np.tile(patches.edges[label].reshape(2, 2).mean(axis=0), 2)[None]
        gap = gaps_between(middle, strokes).min(initial=np.inf) if len(strokes) else np.inf
        is_straight = min(glyph.shape) < thickness + 2 + 0.06 * max(glyph.shape)
        least = _SURELY_MEANT if gap == 0 else 1.3 * _LEGIBLE if is_straight else _LEGIBLE
        if strength < _ABOVE_NOISE * tone.noise:
            continue
        if strength >= least * tone.strength and not is_broad:
            if gap > 0 or extents[label] > 0.6 * size:  # or else it is the light end of a dark stroke
                (straight if is_straight else bent).append((label, strength))
        elif not is_straight and 0.15 * size < gap < 1.5 * size and extents[label] > 0.5 * size:
            doubt = Doubt(0.6, "faint writing")
    if bent and len(straight) > _MOST_STRAIGHT:  # there may be rulings too
        beside = gaps_between(*(patches.edges[[label for label, _ in some]] for some in (straight, bent))).min(axis=1)
        straight = [each for each, gap in zip(straight, beside, strict=True) if gap < 0.3 * size]
    found = bent + straight if bent or len(straight) <= _MOST_STRAIGHT else []
    if not found:
        return None, doubt

    # Each patch takes the pen of the nearest pale stroke: that brings the dots and voicing marks along.
    gaps = gaps_between(patches.edges, patches.edges[[label for label, _ in found]])
    gaps[[label for label, _ in found], np.arange(len(found))] = -1
    strengths = np.array([strength for _, strength in found], np.float32)[gaps.argmin(axis=1)]
    gains = np.where(gaps.min(axis=1) < 0.5 * size, PALE * tone.strength / strengths, 0).astype(np.float32)
    gains[0] = 0
    inked = np.nonzero(patches.mask(np.flatnonzero(np.rint(patches.peaks * gains) >= 9)).view(bool))
    raised = np.rint(apart[inked] * gains[patches.labels[inked]]).clip(0, FULL_INK).astype(np.uint8)
    levels = dark.levels.copy()
    levels[window][inked] = np.maximum(levels[window][inked], raised * (raised >= 4))
    return levels, doubt

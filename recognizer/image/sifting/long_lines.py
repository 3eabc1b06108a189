"""A line much longer than the characters beside it is none of theirs: it underlines them, or strikes them out."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from recognizer.image.components import Components, find_components, gaps_between
from recognizer.image.sifting.aside import STRUCK_OUT, Doubt
from recognizer.image.sifting.lines import Line, ink_of
from recognizer.support.arrays import Ints, Levels, Mask, grown

IsCharacter = Callable[[Levels], float]  # the probability of the likeliest character

# In character sizes.
LONG = 1.6
_LONGER_THAN_ANY = 5.5  # 目 and 1 are long beside what is left of them
_BARELY_LONG, _TWO_STROKES = 2.1, 3.3
_NEAR = 0.35
_GRAZING, _THROUGH = 0.2, 0.25  # how far the writing reaches to both sides of a line
_ACCOMPANIED, _NEIGHBOUR = 0.55, 0.62  # of a line: the least that the writing spans, and the largest character near it
# Where a character around a line may lie, in its lengths: how far along, and from where to where across.
_WINDOWS = (0.95, -0.6, 0.6), (0.95, -0.25, 1.05), (0.95, -1.05, 0.25), (0.95, -0.25, 0.25), (1.5, -1.7, 1.7)
_CROSSED = 0.3  # of the writing beside a line
FAINTEST_STRIKE = 0.35  # of the pen's darkness: nobody cancels so faintly


@dataclass(frozen=True)
class LongLines:
    """The ink of rulings and underlines; that of strike-outs, with the writing under them; and the doubt left."""

    ruled: Mask | None = None
    struck: Mask | None = None
    doubt: Doubt = Doubt()  # noqa: RUF009
    struck_size: float = 0.0


@dataclass(frozen=True)
class _Beside:
    """The writing along a line: its components, its characters' size, and how deeply the line runs through it."""

    line: Line
    members: Ints
    size: float
    depth: float


def judge_long_lines(
    lines: list[Line], levels: Levels, whole: Components, size: float, strength: float, is_character: IsCharacter
) -> LongLines:
    """`levels` has even the palest ink, and `whole` the components of the rest.

    `size` is a first, low estimate of a character's, and `strength` is the pen's darkness.
    """
    lines = [line for line in lines if line.length > max(LONG * size, 10 * line.pen) and line.pen < size / 2.5]
    lines = [line for line in lines if not any(_strays_onto(line, other) for other in lines)]
    if not lines:
        return LongLines()
    rest = find_components(levels * (1 - ink_of(lines, levels)))
    found = [_beside(line, rest, size) for line in lines]
    clear = [each.line for each in found if each.depth < _GRAZING]
    found = [each for each in found if not _joins_two_strokes(each, lines, rest, strength)]
    found = [each for each in found if _is_no_stroke(each, rest, whole, is_character)]
    through = [each for each in found if each.depth > _GRAZING and not _is_ruling(each.line, clear, levels, strength)]
    strikes = [each for each in through if each.depth > _THROUGH]
    ruled = [each.line for each in found if not any(each is strike for strike in strikes)]
    ruled_ink = ink_of(ruled, levels) if ruled else None
    unruled = levels if ruled_ink is None else levels * (1 - ruled_ink)
    struck, doubt = _struck(strikes, rest, unruled) if strikes else (None, Doubt())
    grazing = [each for each in through if each.line in ruled]
    if any(struck is None or not struck[np.isin(rest.labels, each.members)].all() for each in grazing):
        doubt *= Doubt(0.7, STRUCK_OUT)
    if barely := [each.depth for each in found if each.line.length < _BARELY_LONG * each.size]:
        doubt *= Doubt(0.7, STRUCK_OUT) if max(barely) > 0.7 * _GRAZING else Doubt(0.9, "unclear")
    return LongLines(ruled_ink, struck, doubt, max((each.size for each in strikes), default=0))


def _strays_onto(line: Line, other: Line) -> bool:
    """Whether a stroke has been followed onto a straighter line, and on along that."""
    if line.steep != other.steep or line.wobble <= other.wobble or line.length > 1.2 * other.length:
        return False
    shift = line.start - other.start
    mine = np.arange(max(0, -shift), min(len(line.middles), len(other.middles) - shift))
    return bool((np.abs(line.middles[mine] - other.middles[mine + shift]) < 1.5).sum() > 0.35 * len(line.middles))


def _spans(line: Line, edges: Ints) -> tuple[Ints, Ints]:
    """Where boxes begin and end along a line and across it, taking each for the ellipse within it."""
    sides = (edges[:, 2:] - edges[:, :2]) / 2
    along, across = line.place(edges[:, :2] + sides - 0.5)
    length, breadth = (np.hypot(*(sides * heading).T) for heading in (line.heading, line.heading[::-1]))
    return np.column_stack([along - length, along + length]), np.column_stack([across - breadth, across + breadth])


def _beside(line: Line, rest: Components, size: float) -> _Beside:
    along, across = _spans(line, rest.edges[rest.writing])
    gaps = np.maximum(across[:, 0], -across[:, 1])
    within = np.abs(along.mean(axis=1)) < line.length / 2 + 0.1 * size
    near = within & (gaps < _NEAR * size)
    if near.any() and np.ptp(along[near]) < _ACCOMPANIED * line.length:  # flat characters, as へ, stand off a line
        near = within & (gaps < 2 * _NEAR * size)
    if not near.any():
        return _Beside(line, rest.writing[near], size, 0.0)
    members, along, across = rest.writing[near], along[near], across[near]
    reach, low, high = float(rest.reaches(members).max()), -across[:, 0].min(), across[:, 1].max()
    one_row = low + high < 1.6 * reach
    size = max(reach, min(low + high if one_row else max(low, high), 2 * reach))
    # The deepest that a fair share of the writing reaches. A line may also pass between the strokes of 三 or こ.
    depths, lengths = -gaps[near], np.ptp(along, axis=1)
    order = np.argsort(-depths)
    depth = depths[order][np.searchsorted(lengths[order].cumsum(), _CROSSED * min(lengths.sum(), line.length))]
    mass = rest.mass[members] @ (across[:, 1] / np.maximum(np.ptp(across, axis=1), 1)).clip(0, 1)
    if 0.2 < mass / rest.mass[members].sum() < 0.8:  # and a slash runs through the middle of only some
        depth = max(depth, min(low, high) if one_row else depths.max())
    return _Beside(line, members, size, float(depth / size))


def _joins_two_strokes(beside: _Beside, lines: list[Line], rest: Components, strength: float) -> bool:
    """In a column, the uprights of 千葉 may meet, and quick characters run on into a wave.

    Such a line is short, lone, and amid text in the same pen.
    """
    line, size = beside.line, beside.size
    if line.length > _TWO_STROKES * size or line.darkness < 0.7 * strength:
        return False
    fellows = (other for other in lines if other is not line and other.length > 0.75 * line.length)
    if any(np.hypot(*(other.centre - line.centre)) < 0.6 * size for other in fellows):
        return False
    along, across = _spans(line, rest.edges[rest.writing])
    beyond = (np.abs(along).min(axis=1) < line.length / 2 + 0.5 * size) & (np.abs(along.mean(axis=1)) > line.length / 2)
    return bool((beyond & (np.abs(across.mean(axis=1)) < 0.5 * size) & (np.ptp(across, axis=1) > 0.4 * size)).any())


def _is_no_stroke(beside: _Beside, rest: Components, whole: Components, is_character: IsCharacter) -> bool:
    line, members, size = beside.line, beside.members, beside.size
    if not len(members) or line.length < 1.1 * LONG * size or size < 4 * line.pen:
        return False
    if rest.line_lengths[members].sum() < min(0.6 * line.length, 1.5 * size):
        return False
    if line.length > _LONGER_THAN_ANY * size:
        return True
    along = _spans(line, rest.edges[members])[0].clip(-line.length / 2, line.length / 2)
    if np.ptp(along) < _ACCOMPANIED * line.length:
        return False
    around = gaps_between(np.tile(line.centre, 2)[None], rest.edges[rest.writing])[0] < 1.2 * line.length
    if rest.reaches(rest.writing[around]).max(initial=0) > _NEIGHBOUR * line.length:
        return False
    # It may yet be the long stroke of 扌 or 艹, anywhere in a character as large as itself.
    along, across = (span / line.length for span in _spans(line, whole.edges[whole.writing]))
    tried = set()
    for reach, low, high in _WINDOWS:
        level = np.abs(along).max(axis=1) < reach
        inside = tuple(whole.writing[level & (low < across.mean(axis=1)) & (across.mean(axis=1) < high)].tolist())
        if inside and inside not in tried and _is_one_character(whole.glyph(inside), is_character):
            return False
        tried.add(inside)
    return True


def _is_one_character(glyph: Levels, is_character: IsCharacter) -> bool:
    """An engine stretches whatever it is shown to a square, so it counts for less on what is far from one."""
    oblong = max(glyph.shape) / min(glyph.shape)
    return oblong < 3.2 and is_character(glyph) > (0.5 if oblong < 1.6 else 0.9)


def _is_ruling(line: Line, clear: list[Line], levels: Levels, strength: float) -> bool:
    """Whether a line through the writing was there first: it is faint, or others like it cross nothing."""
    fellows = [other for other in clear if other.steep == line.steep and abs(other.slope - line.slope) < 0.05]
    fellows = [other for other in fellows if other.length > 0.6 * line.length]
    if line.darkness < FAINTEST_STRIKE * strength or sum(other.is_like(line) for other in fellows) >= 2:
        return True
    return line.is_ruled and line.darkness < 0.6 * strength and len(line.middles) > 0.97 * levels.shape[not line.steep]


def _struck(strikes: list[_Beside], rest: Components, levels: Levels) -> tuple[Mask, Doubt]:
    """The lines and the characters under them. What is left may be a correction, or only what the lines missed."""
    edges, gone = rest.edges, np.zeros(len(rest.edges), bool)
    middles = (edges[:, :2] + edges[:, 2:]) / 2
    for strike in strikes:
        along, across = _spans(strike.line, edges)
        crossed = strike.members[across[strike.members].prod(axis=1) < 0]
        low, high = (f(across[crossed if len(crossed) else strike.members]) for f in (np.min, np.max))
        spare = max(0.08 * strike.size, (strike.size - high + low) / 2)
        under = np.abs(along.mean(axis=1)) < strike.line.length / 2 + 0.15 * strike.size
        gone |= under & (across.mean(axis=1) > low - spare) & (across.mean(axis=1) < high + spare)
        gone[crossed] = True
        corners = np.sort(strike.line.ends, axis=0)  # a slash cancels all of the area that it is the diagonal of
        gone |= ((corners[0] < middles) & (middles < corners[1])).all(axis=1)
    gone[0] = False
    ink = ink_of([strike.line for strike in strikes], levels) | gone[rest.labels]
    left = find_components(levels * (1 - ink))
    joined = np.unique(left.labels[grown(ink, 3) != 0])
    ink |= np.isin(left.labels, joined[joined > 0])
    members, size = np.setdiff1d(left.writing, joined), max(strike.size for strike in strikes)
    if not len(members) or not gone.any():
        return ink, Doubt()
    gap = gaps_between(left.edges[members], edges[gone]).min()
    is_scrap = max(left.box(members)[2:]) < (1.3 if gap < 0.6 * size else 0.4) * size
    return ink, Doubt(0.3 if is_scrap else 0.7 if gap < 0.06 * size else 0.98, STRUCK_OUT)

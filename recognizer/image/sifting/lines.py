"""Follow lines, ruled or drawn, through whatever crosses them, and lift them off the paper."""

import math
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from recognizer.image.ink import Tone
from recognizer.support.arrays import Floats, Grey, Levels, Mask, grown, square
from recognizer.support.kernels import kernel

_SEED_STEP, _SEED_LENGTH = 5, 4  # pixels between the rows that are searched, and to each side of a seed
_THICKEST, _WIDEST_GAP = 24, 2  # pixels
_MEMORY = 0.975  # for each pixel: a line's course is that of its last forty or so
_STEEPEST = 1.15  # a steeper line is found along the other axis
_MOST_LINES = 400  # along each axis
_HEAVIER = 1.17  # than the rest of a line: here a stroke lies along it
_DARKER = 2.1  # than a line: more than where two of them cross
_PALE, _SHOWING = 0.6, 1.3  # of the pen; and of such a line
_ON, _BARE, _DOUBLED = 1, 2, 4


@dataclass(frozen=True, eq=False)
class Line:
    """`middles` has one place across for each pixel along, from `start`; `bare` says where nothing touches the line.

    In pixels, `wobble` is its deviation from straight, `width` its reach across, and `pen` that without the blur.
    `darkness` is that of its core.
    """

    tone: Tone  # of the paper that it was found on
    steep: bool
    start: int
    middles: Floats
    bare: Mask
    slope: float
    wobble: float
    width: float
    pen: float
    darkness: float
    wavy: bool = False

    @property
    def length(self) -> float:
        return len(self.middles) * math.hypot(1, self.slope)

    @property
    def is_ruled(self) -> bool:
        """Whether it is as straight as print is, on paper that may curl."""
        return self.wobble < 0.25 + self.length / 400

    @cached_property
    def heading(self) -> Floats:
        """A unit step along it, as (x, y)."""
        return np.array((self.slope, 1.0) if self.steep else (1.0, self.slope)) / (1 + self.slope**2) ** 0.5

    @cached_property
    def centre(self) -> Floats:
        along, across = self.start + (len(self.middles) - 1) / 2, float(self.middles.sum()) / len(self.middles)
        return np.array((across, along) if self.steep else (along, across))

    @property
    def ends(self) -> Floats:
        return self.centre + np.outer((-0.5, 0.5), self.length * self.heading)

    @cached_property
    def doubled(self) -> Mask:
        """Where a stroke lies along it for some way. Inks add up, so it is broader or darker there."""
        plane, reach = self.tone.darkness if self.steep else self.tone.darkness.T, int(self.width / 2) + 2
        across = (np.rint(self.middles[:, None]).astype(int) + np.arange(-reach, reach + 1)).clip(0, plane.shape[1] - 1)
        weights = plane[self.start + np.arange(len(across))[:, None], across].sum(axis=1, dtype=np.float32)
        extra = cv2.blur(weights[:, None], (1, 5)) - np.median(weights[self.bare])
        heavy = (extra > (_HEAVIER - 1) * self.pen * self.darkness).view(np.uint8)
        return cv2.morphologyEx(heavy, cv2.MORPH_OPEN, np.ones((int(2.5 * self.width) | 1, 1), np.uint8)).ravel() != 0

    def place(self, points: Floats) -> tuple[Floats, Floats]:
        """How far some points lie along the line from its centre, and how far to the side of its course there."""
        along, across = points.T[::-1] if self.steep else points.T
        nearest = np.minimum(np.maximum(along - self.start, 0), len(self.middles) - 1).astype(int)
        course = self.middles[nearest] + self.slope * (along - self.start - nearest)
        if self.wavy:
            course = self.middles.mean() + self.slope * (along - self.start - (len(self.middles) - 1) / 2)
        return (points - self.centre) @ self.heading, (across - course) / (1 + self.slope**2) ** 0.5

    def is_like(self, other: "Line") -> bool:
        """Whether one pen or press may have made both."""
        return bool(0.65 < self.pen * self.darkness / (other.pen * other.darkness) < 1 / 0.65)


def find_lines(levels: Levels, tone: Tone, least: float) -> list[Line]:
    """The nearly straight lines of at least `least` pixels, longest first."""
    x, y, width, height = cv2.boundingRect(levels)
    lines = []
    for steep, along, across, room in ((True, y, x, height), (False, x, y, width)):
        if room < least:
            continue
        plane, darkness = (
            np.ascontiguousarray(crop) if steep else cv2.transpose(crop)
            for crop in (whole[y : y + height, x : x + width] for whole in (levels, tone.darkness))
        )
        table = np.empty((_MOST_LINES, 7))
        middles, bare = np.empty((_MOST_LINES + 1, room)), np.empty((_MOST_LINES + 1, room), np.uint8)
        count = _follow_all(plane, darkness, float(tone.blank), float(least), table, middles, bare)
        for row, (first, stop, *measures) in enumerate(table[:count].tolist()):
            span = row, slice(int(first), int(stop))
            lines.append(Line(tone, steep, int(first) + along, middles[span] + across, bare[span] != 0, *measures))
    return sorted(lines, key=lambda line: -line.length)


def ink_of(lines: list[Line], levels: Levels) -> Mask:
    """The ink that is the lines' alone: a stroke that crosses one, or lies along it, keeps its share."""
    taken, ends, tone = np.zeros_like(levels), np.vstack([line.ends for line in lines]), lines[0].tone
    spare = 2 * _THICKEST + 3 * max(line.wobble for line in lines)
    (left, top), (right, bottom) = (
        (ends.min(axis=0) - spare).astype(int).clip(0),
        (ends.max(axis=0) + spare).astype(int),
    )
    window, width = np.s_[top:bottom, left:right], round(float(np.median([line.width for line in lines])))
    level, upright = (_band([line for line in lines if line.steep == way], levels.shape)[window] for way in (0, 1))
    ink, band, bare = (levels[window] > 0).view(np.uint8), (level | upright) & _ON, (level | upright) & _BARE != 0
    darkness = cv2.subtract(tone.darkness[window], np.full_like(ink, int(tone.blank)))

    # What stays beside a line, and reaches no further, is its own ragged edge.
    strokes = grown(ink & (1 - grown(band, 3)), 3) & ink & (1 - band)
    between = np.zeros_like(ink)
    if len(lines) > 1:  # unless it is a stroke, showing between the two of a double line
        between = _closed(strokes, 4 * width + 5) & (1 - grown(bare, 3)) & ink & (1 - band) & (1 - strokes)
        strokes |= between
    # Blur fills in the corners where a stroke meets a line. Only its core goes on, or it would be left with a foot.
    cores = ((strokes & (1 - grown(band, 3))) | between) & (darkness >= 0.7 * cv2.dilate(darkness * strokes, square(7)))
    kept = (
        _closed(cores, 2 * width + 5) | (_ends(cores, width) & level & _ON) | (_ends(cores.T, width).T & upright & _ON)
    )
    kept[bare] = 0
    if (doubled := ((level | upright) & _DOUBLED != 0) & (level & upright & _ON == 0)).any():
        labels = cv2.connectedComponents(doubled.view(np.uint8))[1]
        kept |= doubled & np.isin(labels, labels[grown(strokes, 2 * width + 1) != 0])
    own = np.quantile([line.darkness for line in lines], 0.8)
    if cores.any() and own < _PALE * np.quantile(darkness[cores != 0], 0.8):  # then strokes show through it
        kept &= grown(darkness > _SHOWING * own, 3) & (darkness > 0.9 * own)
    kept |= grown(darkness > _DARKER * own, 3)
    taken[window] = ink & (1 - (strokes | (kept & band)))
    return taken


def _closed(mask: Mask, side: int) -> Mask:
    return cv2.morphologyEx(mask, cv2.MORPH_CLOSE, square(side))


def _ends(cores: Mask, width: int) -> Mask:
    """Strokes carried on, up and down, to the middle of a level line of that width, and rounded off."""
    tips = cv2.erode(np.ascontiguousarray(cores), np.ones((1, 3), np.uint8))
    shallow, deep = (np.ones((reach | 1, 1), np.uint8) for reach in (width // 2 + 4, width + 5))
    return np.maximum(cv2.dilate(np.ascontiguousarray(cores), shallow), cv2.dilate(tips, deep))


def _band(lines: list[Line], shape: tuple[int, ...]) -> Mask:
    """The pixels on some lines, with a bit for what each is like."""
    band = np.zeros(shape, np.uint8)
    for line in lines:
        reach, plane = line.width / 2 + 0.7, band if line.steep else band.T
        across = np.rint(line.middles[:, None] + np.linspace(-reach, reach, int(2 * reach) + 2)).astype(int)
        bits = _ON + np.where(not line.wavy and line.doubled, _DOUBLED, _BARE * line.bare).astype(np.uint8)
        plane[line.start + np.arange(len(across))[:, None], across.clip(0, plane.shape[1] - 1)] |= bits[:, None]
    return band


@kernel
def _run_at(row: Levels, middle: float, reach: float) -> tuple[int, int, float]:
    """The start, stop and centre of the run of ink nearest to `middle`. It is empty if none is within reach."""
    for step in range(2 * int(reach) + 1):
        start = stop = int(middle + 0.5) + (step + 1) // 2 * (1 if step % 2 else -1)
        if 0 <= start < len(row) and row[start]:
            while start > 0 and row[start - 1] and stop - start <= _THICKEST:
                start -= 1
            while stop < len(row) and row[stop] and stop - start <= _THICKEST:
                stop += 1
            total = moment = 0.0
            for place in range(start, stop):
                total, moment = total + row[place], moment + place * float(row[place])
            return start, stop, moment / total
    return 0, 0, 0.0


@kernel
def _follow(plane: Levels, at: int, way: int, slope: float, width: float, middles: Floats, bare: Mask) -> int:
    """Fill in `middles` and `bare` from `at` onwards, by a least-squares line that forgets. Gives the last row."""
    origin, last, count = middles[at], at, 2.0 * _SEED_LENGTH + 1
    spread = count * count * count / 12
    sum_t, sum_y, sum_tt, sum_ty = 0.0, 0.0, spread, slope * spread
    row = at + way
    while 0 <= row < len(plane) and abs(row - last) <= _WIDEST_GAP + 1:
        t = row - at
        slope = (count * sum_ty - sum_t * sum_y) / (count * sum_tt - sum_t * sum_t)
        expected = origin + (sum_y + slope * (count * t - sum_t)) / count
        start, stop, centre = _run_at(plane[row], expected, 1 + width / 8)
        alone = stop - start <= 1.15 * width + 1.2 and (stop == start or abs(centre - expected) < 1 + width / 4)
        bare[row], middles[row] = alone, expected
        last = row if stop > start else last
        if alone and stop > start:
            middles[row] = centre
            count, sum_t, sum_tt = _MEMORY * count + 1, _MEMORY * sum_t + t, _MEMORY * sum_tt + t * t
            sum_y, sum_ty = _MEMORY * sum_y + centre - origin, _MEMORY * sum_ty + t * (centre - origin)
        row += way
    return last


@kernel
def _fit(plane: Levels, darkness: Grey, blank: float, middles: Floats, bare: Mask, entry: Floats) -> bool:
    """Fill in the rest of a line's entry from its bare part, less the ends. Says whether it is nearly straight."""
    first, length = int(entry[0]), int(entry[1] - entry[0])
    count = sum_t = sum_y = sum_tt = sum_ty = sum_yy = width = weight = core = 0.0
    for t in range(length // 12, length - length // 12):
        start, stop, _ = _run_at(plane[first + t], middles[first + t], 1.0)
        if bare[first + t] and stop > start:
            y, darkest = middles[first + t] - middles[first], 1.0
            count, sum_t, sum_y, width = count + 1, sum_t + t, sum_y + y, width + stop - start
            sum_tt, sum_ty, sum_yy = sum_tt + t * t, sum_ty + t * y, sum_yy + y * y
            for place in range(start, stop):
                value = darkness[first + t, place] - blank
                weight, darkest = weight + value, value if value > darkest else darkest
            core += darkest
    if count < _SEED_LENGTH + length / 8 or weight <= 0:
        return False
    slope = (count * sum_ty - sum_t * sum_y) / (count * sum_tt - sum_t * sum_t)
    wobble = np.sqrt(abs(sum_yy - sum_y * sum_y / count - slope * (sum_ty - sum_t * sum_y / count)) / count)
    entry[2], entry[3], entry[4], entry[5], entry[6] = slope, wobble, width / count, weight / core, core / count
    return wobble < 0.5 + length / 50 and abs(slope) < _STEEPEST


@kernel
def _follow_all(
    plane: Levels, darkness: Grey, blank: float, least: float, table: Floats, middles: Floats, bare: Mask
) -> int:
    """Enter the lines that run down the plane in the tables, and count them."""
    count, seen = 0, np.zeros(plane.shape, np.uint8)
    for at in range(_SEED_LENGTH, len(plane) - _SEED_LENGTH, _SEED_STEP):
        place = 0
        while place < plane.shape[1] and count < len(table):
            start, known = place, False
            while place < plane.shape[1] and plane[at, place]:
                place, known = place + 1, known or seen[at, place] != 0
            width, place = place - start, place + 1
            if known or not 0 < width <= _THICKEST:
                continue
            # A seed is a short stretch that is even and straight.
            before = after = middle = _run_at(plane[at], float(start), 0.0)[2]
            total, even = width, True
            for step in range(1, _SEED_LENGTH + 1):
                left, right, before = _run_at(plane[at - step], before, 1.0)
                start, stop, after = _run_at(plane[at + step], after, 1.0)
                even = even and right > left and abs(right - left - width) <= 1 + width // 6
                even = even and stop > start and abs(stop - start - width) <= 1 + width // 6
                total += right - left + stop - start
            if not even or abs(before + after - 2 * middle) >= 1:
                continue
            slope, mean_width = (after - before) / (2 * _SEED_LENGTH), total / (2 * _SEED_LENGTH + 1)
            course, alone, entry = middles[count], bare[count], table[count]
            course[at], alone[at] = middle, 1
            for side in range(2):
                entry[side] = _follow(plane, at, 2 * side - 1, slope, mean_width, course, alone) + side
            length = entry[1] - entry[0]
            if length >= least and length >= 4 * mean_width and _fit(plane, darkness, blank, course, alone, entry):
                for t in range(int(entry[0]), int(entry[1])):
                    if 0 <= course[t] < plane.shape[1] - 1:
                        seen[t, int(course[t] + 0.5)] = 1
                count += 1
    return count

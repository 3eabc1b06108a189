"""Find seals, which are exact rings or frames with a name inside, and lift them off whatever they overlap."""

from dataclasses import dataclass

import cv2
import numpy as np

from recognizer.image.components import extents_of, find_components
from recognizer.image.ink import Tone
from recognizer.image.sifting.aside import Doubt
from recognizer.image.sifting.frames import find_frames
from recognizer.image.sifting.lines import Line, find_lines
from recognizer.image.sifting.rings import LEAST_RADIUS, OVAL, TURN, points_of, sample
from recognizer.support.arrays import FULL_INK, Floats, Levels, Mask, grown, square

_RADII = np.linspace(0.7, 1.3, 37)
_EXACT, _WHOLE = 0.6, 0.87  # the share of a ring that shows: exactly, and beyond doubt
_THICKEST = 0.26  # of its radius
_NAME, _FILLED = 2.1, 0.22  # the least of the strokes inside: their length in radii, or their share where they blur


@dataclass(frozen=True, eq=False)
class Seal:
    """`outline` goes around it, and `rim` along the middle of its ring or frame."""

    outline: Floats
    rim: Floats
    is_whole: bool = True  # with part of its ring missing, it could be the loop of ぬ, unless its colour says not

    def shows_in(self, ink: Mask) -> bool:
        return bool((sample(ink, self.rim) > 0).mean() > 0.4)

    def area(self, shape: tuple[int, ...]) -> Mask:
        return cv2.fillConvexPoly(np.zeros(shape, np.uint8), np.rint(self.outline).astype(np.int32), (1,))


def find_round_seals(levels: Levels, names: Mask, rings: list[Floats]) -> list[Seal]:
    """Those of the likely rings that are rounder than a hand draws, and hold enough of the ink in `names`."""
    seals: list[Seal] = []
    tried = np.empty((0, 2))
    for ring in rings:
        centre = ring.mean(axis=0)
        is_new = all(
            cv2.pointPolygonTest(seal.outline.astype(np.float32), centre.tolist(), False) < 0 for seal in seals
        )
        if is_new and np.count_nonzero(np.hypot(*(tried - centre).T) < LEAST_RADIUS) < 2:
            tried = np.vstack([tried, centre])
            seals += [seal for seal in [_exact(levels, ring)] if seal and _holds_a_name(names, seal)]
    return seals


def has_pale_corner(lines: list[Line], strength: float) -> bool:
    """The cheap test for a square seal: ruled lines at right angles, of one length, and paler than the pen."""
    ruled = [
        line for line in lines if line.length > 2 * LEAST_RADIUS and line.darkness < 0.8 * strength and line.is_ruled
    ]
    return any(
        abs(level.slope + upright.slope) < 0.03 and 0.6 < level.length / upright.length < 1.7 and level.is_like(upright)
        for level in ruled
        if not level.steep
        for upright in ruled
        if upright.steep
    )


def find_square_seals(levels: Levels, names: Mask) -> list[Seal]:
    """The same for frames. `levels` has to be of one colour, or any box with writing in it would be one."""
    seals = []
    for frame in find_frames(find_lines(levels, Tone(levels, 0, 0, FULL_INK), 2 * LEAST_RADIUS), levels.shape):
        centre, sides, angle = cv2.minAreaRect(np.vstack([line.ends for line in frame.lines]).astype(np.float32))
        margin = max(line.width for line in frame.lines) + 3
        outline, rim = (cv2.boxPoints((centre, np.add(sides, more).tolist(), angle)) for more in (margin, -margin / 2))
        seal = Seal(outline, rim)
        if frame.error <= 2 and max(sides) < 3 * min(sides) and _holds_a_name(levels * names, seal):
            seals.append(seal)
    return seals


def _holds_a_name(names: Mask, seal: Seal) -> bool:
    """Whether there are more strokes inside than の has."""
    x, y, width, height = cv2.boundingRect(np.rint(seal.outline).astype(np.int32).clip(0))
    crop, rim = names[y : y + height, x : x + width], seal.rim - (x, y)
    margin = round(float(np.hypot(*(seal.outline - seal.rim).T).mean()))
    name = crop * cv2.erode(Seal(rim, rim).area(crop.shape), square(2 * margin + 1))
    outlines = cv2.findContours(name, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]
    length = sum(cv2.arcLength(outline, True) for outline in outlines) / 2
    return length > _NAME * (width * height) ** 0.5 / 2 or cv2.countNonZero(name) > _FILLED * name.size


def ink_of_seal(seal: Seal, levels: Levels, darkness: Floats) -> tuple[Mask, Doubt]:
    """The seal's own ink. `darkness` is in whichever light shows the writing best against it."""
    area, ink = seal.area(levels.shape), levels > 0
    around = grown(area, 9) > area
    if np.count_nonzero(around & (levels >= FULL_INK // 3)) < 4:
        return (area | around) & ink, Doubt()
    crests = cv2.dilate(darkness, square(3))
    own = float(np.median(sample(crests, np.linspace(seal.rim, np.roll(seal.rim, 1, axis=0), 8))))
    pen = float(np.quantile(crests[ink & (area == 0)], 0.7))
    if pen < 1.3 * own:
        return area & ink, Doubt(0.3, "under a seal")
    cores = (darkness > (own + pen) / 2).view(np.uint8) & ink
    strokes = find_components(cores * np.uint8(FULL_INK))
    cores &= extents_of(strokes.edges)[strokes.labels] > 4
    kept = grown(cores, 3 if pen < 2.5 * own else 5) & (darkness > min(1.25 * own, (own + pen) / 2))
    return area & ink & (1 - kept), Doubt(0.98 if pen > 2 * own else 0.85, "under a seal")


def _exact(levels: Levels, ring: Floats) -> Seal | None:
    """Fit the ring to the crest of the outermost ink along each ray, twice over."""
    for tolerance in (0.2, 0.08):
        centre = ring.mean(axis=0)
        spokes = ring - centre
        rays = sample(levels, centre + _RADII[:, None, None] * spokes).astype(float)
        near = rays * (np.abs(_RADII - 0.98) < tolerance)[:, None]
        last = len(_RADII) - 1 - (near[::-1] >= 0.5 * near.max(axis=0)).argmax(axis=0)
        in_run = (np.arange(len(_RADII))[:, None] <= last + 2) & (np.arange(len(_RADII))[:, None] >= last - 6)
        shows = near.max(axis=0) > 0
        radii = _RADII @ (rays * in_run) / np.maximum((rays * in_run).sum(axis=0), 1)
        points, radius = centre + radii[:, None] * spokes, float(np.hypot(*spokes.T).mean())
        fits = shows & (np.abs(radii - np.median(radii[shows] if shows.any() else radii)) < tolerance / 2)
        for limit in (3, 1.5, 1):
            if np.count_nonzero(fits) < len(TURN) / 3:
                return None
            oval = cv2.fitEllipse(points[fits].astype(np.float32))
            if not 0 < max(oval[1]) < OVAL * min(oval[1]):
                return None
            fits = shows & (_distances(points, oval) < limit * (0.3 + 0.013 * radius))
        ring = points_of(oval)
    if fits.mean() < _EXACT:
        return None
    centre, width = (
        ring.mean(axis=0),
        float(np.median((rays > rays.max(axis=0) / 2).sum(axis=0)[fits])) * (_RADII[1] - _RADII[0]),
    )
    is_whole = fits.mean() > (_WHOLE if radius < 2 * LEAST_RADIUS or max(oval[1]) > 1.1 * min(oval[1]) else 0.75)
    seal = Seal(centre + (1 + width / 2 + 3 / radius) * (ring - centre), ring, bool(is_whole))
    return seal if width < _THICKEST else None


def _distances(points: Floats, oval: cv2.typing.RotatedRect) -> Floats:
    away = ((points - oval[0]) @ (1, 1j)) * np.exp(-1j * np.radians(oval[2]))
    return np.abs(np.hypot(away.real / oval[1][0], away.imag / oval[1][1]) * 2 - 1) * np.abs(away)

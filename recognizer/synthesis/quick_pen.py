"""Write a character at speed: parts that drift, corners that round, and a pen that hardly leaves the paper."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.random import Generator

from recognizer.support.arrays import Floats, Ints
from recognizer.support.kernels import kernel
from recognizer.synthesis.habits import kept_strokes, with_habits
from recognizer.synthesis.pen import CANVAS

_EM = 92  # pixels: larger than the kana pen's, to keep a dense kanji's strokes apart
_AIR = 8  # points on the way from one stroke to the next


@dataclass(frozen=True)
class Model:
    """One way to write a character.

    `hands` is (hands, strokes, points, 2): versions of each stroke that can stand in for one another.
    `groups` is (2, strokes): for the main parts and then the parts within them, the first stroke of each stroke's part.
    `halves` are the strokes of those main parts that are no character by themselves.
    """

    hands: Floats
    groups: Ints
    halves: tuple[range, ...] = ()

    def only(self, strokes: range) -> "Model":
        """Some successive strokes by themselves."""
        return Model(self.hands[:, strokes], (self.groups[:, strokes] - strokes.start).clip(0))


def quick_path(model: Model, rng: Generator, haste: float, flow: float) -> tuple[Floats, Floats, Ints]:
    """The pen's path, its pressure, and the stroke that each point belongs to.

    `haste` is how far strokes stray; `flow`, from 0 to 1, how much they run together.
    """
    hands, count = model.hands.shape[:2]
    chosen = np.where(rng.random(count) < 0.25, rng.integers(hands, size=count), rng.integers(hands))
    strokes = model.hands[chosen, np.arange(count)]
    kept = kept_strokes(strokes, rng, flow)
    strokes = _stray(with_habits(strokes, rng, haste), rng, haste)
    for groups, reach in zip(model.groups[::-1], (0.6, 1.0), strict=True):
        strokes = _drift(strokes, groups, rng, haste * reach)
    path, pressure = _trajectory(strokes[kept], rng, flow)
    return _lean(path, rng, haste, flow), pressure, np.flatnonzero(kept).repeat(strokes.shape[1] + _AIR)[:-_AIR]


def write_quickly(model: Model, rng: Generator, haste: float, flow: float) -> Floats:
    """Ink coverage of a `quick_path` on the canvas."""
    path, pressure, _ = quick_path(model, rng, haste, flow)
    steps = np.diff(path, axis=0, append=path[-1:])
    width = _pen_width(float(np.hypot(*steps.T) @ (pressure > 0)), rng)
    if rng.random() < 0.25:  # a brush: broad on the way down, and uneven
        downwards = steps[:, 1] / (np.hypot(*steps.T) + 1e-6)
        swell = _smooth(np.column_stack([downwards, rng.standard_normal(len(path))]), 3.0)
        pressure = pressure * (0.9 + swell @ np.array([0.45, 0.7])).clip(0.3)
    path = (path - (path.min(axis=0) + path.max(axis=0)) / 2) * min(_EM, (CANVAS - 14) / np.ptp(path, axis=0).max())
    return _draw(path + CANVAS / 2, pressure * width / 2)


def _smooth(values: Floats, sigma: float) -> Floats:
    return cv2.GaussianBlur(values, (1, 2 * int(2.5 * sigma) + 3), 0, sigmaY=sigma, borderType=cv2.BORDER_REPLICATE)


def _matrices(rng: Generator, turn: Floats, stretch: Floats) -> Floats:
    """Random rotations and scalings with these standard deviations, for points as rows."""
    angle, scale = rng.normal(0, turn), np.exp(rng.normal(0, stretch, (2, len(turn))))
    cos, sin = np.cos(angle), np.sin(angle)
    return np.array([[cos * scale[0], sin * scale[0]], [-sin * scale[1], cos * scale[1]]]).transpose(2, 0, 1)


def _stray(strokes: Floats, rng: Generator, haste: float) -> Floats:
    """Each stroke starts and stops early or late, bows, turns and lands beside its place."""
    count, points, _ = strokes.shape
    room = haste * min(1.0, (6 / count) ** 0.4)  # the more strokes, the less room each has
    sizes = np.ptp(strokes, axis=1).max(axis=1)
    along = np.linspace(0, 1, points)
    ends = rng.normal(0, 0.04 * haste, (2, count, 1)) + rng.normal(0, 0.012 * room, (2, count, 1)) / (
        sizes[:, None] + 0.05
    )
    at = (along + ends[0] * (1 - along) + ends[1] * along) * (points - 1)
    before = at.astype(int).clip(0, points - 2)
    rows, share = np.arange(count)[:, None], (at - before)[..., None]
    strokes = strokes[rows, before] * (1 - share) + strokes[rows, before + 1] * share
    waves = np.sin(np.pi * along[:, None] * np.array([1, 2, 3])) * np.array([1, 0.5, 0.3])
    strokes = strokes + waves @ rng.normal(0, 0.035 * room, (count, 3, 2)) * sizes[:, None, None]
    centres, short = strokes.mean(axis=1, keepdims=True), np.exp(-sizes / 0.18)
    matrices = _matrices(rng, room * (0.04 + 0.35 * short), room * (0.05 + 0.3 * short))
    return (strokes - centres) @ matrices + centres + rng.normal(0, 0.017 * room, (count, 1, 2))


def _drift(strokes: Floats, groups: Ints, rng: Generator, haste: float) -> Floats:
    """Shift, turn and scale each part as a whole."""
    together = groups[:, None] == groups
    centres = (together @ strokes.mean(axis=1) / together.sum(axis=1, keepdims=True))[:, None]
    spread = np.full(len(groups), haste)
    shifts = rng.normal(0, 0.024 * haste, (len(groups), 1, 2))
    return (strokes - centres) @ _matrices(rng, 0.04 * spread, 0.095 * spread)[groups] + centres + shifts[groups]


def _trajectory(strokes: Floats, rng: Generator, flow: float) -> tuple[Floats, Floats]:
    """The pen's whole path at even steps of time, smoothed as a moving hand smooths it, and its pressure."""
    count, points, _ = strokes.shape
    moves = np.roll(strokes[:, 0], -1, axis=0) - strokes[:, -1]
    moves[-1] = 0
    distances = np.hypot(*moves.T)
    joined = rng.random(count) < flow * 1.4 * np.exp(-((distances / 0.55) ** 2))
    # Strokes in the middle of a run are cut short.
    centres = strokes.mean(axis=1, keepdims=True)
    shrink = 1 - (joined & np.roll(joined, 1)) * rng.uniform(0, 0.3 * flow, count)
    strokes = (strokes - centres) * shrink[:, None, None] + centres
    following = np.concatenate([strokes[1:, :1], strokes[-1:, -1:]])

    way = (np.arange(_AIR) + 1) / (_AIR + 1)
    air = strokes[:, -1:] + (following - strokes[:, -1:]) * way[:, None]
    # Where it does lift, the pen may trail off towards the next stroke or land early for it.
    trails = rng.uniform(0.02, 0.13, (2, count, 1)) * (rng.random((2, count, 1)) < 0.06 + 0.45 * flow)
    flown = way * distances[:, None]
    touching = joined[:, None] | (flown < trails[0]) | (distances[:, None] - flown < 0.6 * trails[1])
    taper = np.linspace(1, rng.uniform(0.35, 1, count) if rng.random() < 0.4 else np.ones(count), points).T
    pressure = np.hstack([taper, touching * rng.uniform(0.4, 1)])
    lifted = ~touching.any(axis=1)
    air[lifted] = (
        np.where(way[:, None] < 0.5, strokes[lifted, -1:], following[lifted]) * (1 - flow) + flow * air[lifted]
    )
    path = np.hstack([strokes, air]).reshape(-1, 2)
    sigma = (0.25 + rng.uniform(0.6, 3.8) * flow) * (points / 24) ** 0.5
    # A run of short strokes, as inside 目, flattens into a wiggle.
    hurry = np.roll(joined, 1) * np.exp(-np.ptp(strokes, axis=1).max(axis=1) / 0.3) * flow * rng.uniform(0, 2.2)
    slur = _smooth(np.repeat(hurry.clip(0, 0.9), points + _AIR)[:, None], 4.0)
    path = (1 - slur) * _smooth(path, sigma) + slur * _smooth(path, 0.42 * points)
    return path[:-_AIR], pressure.ravel()[:-_AIR]


def _lean(path: Floats, rng: Generator, haste: float, flow: float) -> Floats:
    """Slant, stretch and bend the whole. The quicker the hand, the more its lines rise to the right."""
    turn, lean = rng.normal(0, 0.04 * haste), rng.normal(0.02, 0.1 * haste)
    rise, stretch = rng.normal(0.01 + 0.13 * flow, 0.1 * haste), np.exp(rng.normal(0, 0.13 * haste))
    waves = np.sin(path @ rng.normal(0, 4, (2, 5)) + rng.uniform(0, 2 * np.pi, 5))
    bent = path + waves @ rng.normal(0, 0.013 * haste, (5, 2))
    return bent @ np.array([[stretch, turn - rise], [-turn - lean, 1 / stretch]])


def _pen_width(length: float, rng: Generator) -> float:
    """In pixels: any pen with which a line of this length would not fill the character in."""
    return float(np.exp(rng.uniform(np.log(1.5), np.log(min(11.0, 3 + 26 / (length + 1))))))


@kernel
def _draw(path: Floats, radii: Floats) -> Floats:
    """Soft-edged segments between successive points, wherever both have a radius."""
    canvas = np.zeros((CANVAS, CANVAS), np.float32)
    for i in range(len(path) - 1):
        if radii[i] <= 0 or radii[i + 1] <= 0:
            continue
        x0, y0, dx, dy = path[i, 0], path[i, 1], path[i + 1, 0] - path[i, 0], path[i + 1, 1] - path[i, 1]
        reach, inverse = max(radii[i], radii[i + 1]) + 1, 1 / (dx * dx + dy * dy + 1e-9)
        for y in range(max(0, int(y0 + min(dy, 0) - reach) + 1), min(CANVAS, int(y0 + max(dy, 0) + reach) + 1)):
            for x in range(max(0, int(x0 + min(dx, 0) - reach) + 1), min(CANVAS, int(x0 + max(dx, 0) + reach) + 1)):
                share = min(max(((x - x0) * dx + (y - y0) * dy) * inverse, 0.0), 1.0)
                away = np.sqrt((x - x0 - share * dx) ** 2 + (y - y0 - share * dy) ** 2)
                cover = radii[i] + share * (radii[i + 1] - radii[i]) + 0.5 - away
                canvas[y, x] = max(canvas[y, x], min(cover, 1.0))
    return canvas

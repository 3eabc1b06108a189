"""A scrawling hand. The line recogniser learns from it, but no engine for single characters does.

It shares no step with the other pens. The hand is a weight on a spring, pulled from one corner of a
stroke to the next, so it cuts corners, overshoots and loops of its own accord.
"""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.random import Generator

from recognizer.alphabet.forms import shipped_forms
from recognizer.support.arrays import Floats, Mask
from recognizer.synthesis.pen import CANVAS

_SIDE, _FINE = 96, 4  # pixels across a character, and bits below a pixel
_MEMORY = 40  # ticks for which a pull is felt


@dataclass(frozen=True)
class WildHand:
    """One writer. `lag` is in ticks, of which a stroke takes about 20; the pen stays down over moves below `reach`."""

    lag: float
    damping: float
    reach: float
    aim: float  # how far from a corner the pull goes
    shear: tuple[float, float]
    width: int

    @classmethod
    def random(cls, rng: Generator, wildness: float = 1.0) -> "WildHand":
        """A `wildness` of 0.5 is an ordinary hand, 1 a quick one, and 1.6 a scrawl."""
        return cls(
            lag=0.6 + wildness * rng.uniform(1.0, 2.2),
            damping=rng.uniform(0.5, 0.9),
            reach=wildness * rng.uniform(0.15, 0.55),
            aim=0.006 + wildness * rng.uniform(0.008, 0.018),
            shear=(rng.normal(-0.08, 0.13) * wildness, rng.normal(-0.14, 0.1) * wildness),
            width=int(rng.integers(2, 5)),
        )

    def path(self, strokes: list[Floats], rng: Generator) -> tuple[Floats, Mask]:
        """Where the pen is at each tick, and whether it is on the paper."""
        pulls, down = self._pulls(strokes, rng)
        ticks = np.arange(_MEMORY) / self.lag
        response = np.exp(-self.damping * ticks) * np.sin(np.sqrt(1 - self.damping**2) * ticks)
        delay = round(2 * self.damping * self.lag)
        padded = np.pad(pulls, ((_MEMORY - 1, delay), (0, 0)), "edge")
        path = np.column_stack([np.convolve(axis, response / response.sum(), "valid") for axis in padded.T])[delay:]
        return path @ np.array([[1, self.shear[1]], [self.shear[0], 1]]), down

    def __call__(self, char: str, rng: Generator) -> Floats:
        """Ink coverage of one of the classes on the canvas."""
        path, down = self.path(shipped_forms().strokes(char), rng)
        low, high = path[down].min(axis=0), path[down].max(axis=0)
        path = (path - (low + high) / 2) * _SIDE / max((high - low).max(), 0.45) + CANVAS / 2
        ends = np.flatnonzero(np.diff(down, prepend=False, append=False)).reshape(-1, 2)
        lines = [np.rint(path[start:stop] * 2**_FINE).astype(np.int32) for start, stop in ends]
        canvas = np.zeros((CANVAS, CANVAS), np.uint8)
        cv2.polylines(canvas, lines, False, (255,), self.width, cv2.LINE_AA, _FINE)
        return canvas / np.float32(255)

    def _pulls(self, strokes: list[Floats], rng: Generator) -> tuple[Floats, Mask]:
        """Where the hand is pulled at each tick, and whether the pen is on the paper."""
        reach = self.reach * min(1.0, len(strokes) / 7)  # a few strokes, all joined, make another character
        pulls: list[Floats] = []
        down: list[bool] = []
        for stroke in strokes:
            whole, first, last = rng.normal(0, self.aim, (3, 2))
            corners = stroke + whole + np.linspace(first, last, len(stroke))
            if pulls:
                move = float(np.hypot(*(corners[0] - pulls[-1])))
                joined = move < reach * rng.uniform(0.4, 1.3)
                way = np.linspace(pulls[-1], corners[0], 3 + round(12 * move))
                pulls += [*way, *[corners[0]] * (0 if joined else 3)]
                down += [joined] * (len(pulls) - len(down))
            along = np.append(0, np.hypot(*np.diff(corners, axis=0).T).cumsum())
            stops = np.linspace(0, along[-1], 4 + round(26 * along[-1] ** 0.8))
            pulls += [*np.column_stack([np.interp(stops, along, axis) for axis in corners.T]), corners[-1]]
            down += [True] * (len(pulls) - len(down))
        return np.array(pulls), np.array(down)

"""Strips as the reader would cut them from a page, with the truth about their characters."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.random import Generator

from recognizer.recognize.design import MIRRORED
from recognizer.recognize.strips import HEIGHT, SIZE, flattened, quantised
from recognizer.support.arrays import Floats, Ints, Levels, Mask
from recognizer.synthesis.blocks import BlockWriter
from recognizer.synthesis.exposure import draw, inked_paper, photographed, texture

_POSED = 0.07  # of the strips: they teach which way is up, and no classes


@dataclass(frozen=True)
class Strip:
    """Boxes are along the strip and then across it. A character that an end of the strip cuts is not `whole`."""

    levels: Levels
    chars: Ints
    boxes: Floats
    whole: Mask
    struck: Mask
    printed: Mask
    pose: int


def synthetic_strip(writer: BlockWriter, length: int, rng: Generator, *, vertical: bool) -> Strip:
    """A strip of so many pixels along its line."""
    pose = int(rng.integers(1, MIRRORED + 1)) if rng.random() < _POSED else 0
    count = length // 19 if rng.random() < 0.84 else int(rng.integers(1, 9))
    above, below = rng.random(2) < 0.3
    lengths = [count] * (1 + int(above) + int(below))
    block = writer.write(lengths, rng, vertical=vertical != (pose in (1, 3)))
    line = block.lines[int(above)]
    size = SIZE * np.exp(rng.normal(0, 0.12))
    scale, start = size / max(line.size, 0.45), rng.uniform(2, 45)
    start -= scale * min(line.boxes[0, 0], 0)
    tilt, sway, phase = rng.normal(0, 1.6 / length), rng.normal(0, 1.2), rng.uniform(0, 6.3)
    middle, turn = HEIGHT / 2 + rng.normal(0, 1.5), rng.normal(0, 0.025)

    def placed(xs: Floats, ys: Floats) -> tuple[Floats, Floats]:
        xs, ys = start + xs * scale, (ys - line.middle) * scale
        return xs + turn * ys, middle + ys + tilt * (xs - length / 2).clip(-length, length) + sway * np.sin(
            xs / 45 + phase
        )

    ink = np.zeros((HEIGHT, length), np.float32)
    draw(
        ink, np.column_stack([*placed(block.path[:, 0], block.path[:, 1]), block.path[:, 2] * scale, block.path[:, 3]])
    )
    centres = np.column_stack(placed(*((line.boxes[:, :2] + line.boxes[:, 2:]) / 2).T))
    halves = (line.boxes[:, 2:] - line.boxes[:, :2]) * scale / 2
    boxes = np.hstack([centres - halves, centres + halves])
    scene = inked_paper(ink, rng)
    beyond = _beyond_the_paper(boxes, length, rng)
    if beyond is not None and rng.random() < 0.6:
        scene[beyond] = (rng.uniform(0.15, 1.3) * (1 + rng.uniform(0, 0.12) * texture(scene.shape, rng)))[beyond]
        beyond = None
    flat = flattened(photographed(scene, size, rng))
    if beyond is not None:  # the picture ends
        flat[beyond] = 255
    levels = quantised(flat)
    # A turn or a mirror is a reversal along the strip, across it, or both. An odd turn began in the other direction.
    along, across = {
        0: (0, 0),
        1: (vertical, not vertical),
        2: (1, 1),
        3: (not vertical, vertical),
        4: (not vertical, vertical),
    }[pose]
    if along:
        levels, boxes[:, [2, 0]] = levels[:, ::-1], length - boxes[:, [0, 2]]
    if across:
        levels, boxes[:, [3, 1]] = levels[::-1], HEIGHT - boxes[:, [1, 3]]
    whole = (boxes[:, 0] > -2) & (boxes[:, 2] < length + 2)
    return Strip(levels.T if vertical else levels, line.chars, boxes, whole, line.struck, line.printed, pose)


def _beyond_the_paper(boxes: Floats, length: int, rng: Generator) -> Mask | None:
    """Now and then the paper ends close to the writing."""
    if rng.random() > 0.25:
        return None
    low, high = boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)
    corners = np.array([low, (high[0], low[1]), high, (low[0], high[1])])
    margins = rng.exponential(12, 2)[[[0, 1], [0, 1], [0, 1], [0, 1]]] + rng.uniform(-1, 5, (4, 2))
    paper = np.zeros((HEIGHT, length), np.uint8)
    cv2.fillConvexPoly(paper, np.rint(corners + margins * [(-1, -1), (1, -1), (1, 1), (-1, 1)]).astype(np.int32), (1,))
    return paper == 0

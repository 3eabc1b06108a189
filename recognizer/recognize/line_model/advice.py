"""Weigh the steps of a doubted line by what the optional line model reads there."""

from dataclasses import replace

import cv2
import numpy as np

from recognizer.recognize.lattice import Step
from recognizer.recognize.line_model.evidence import frames_of
from recognizer.recognize.line_model.model import HEIGHT, STRIDE, LineModel
from recognizer.recognize.line_model.weighing import NAME, weigh
from recognizer.recognize.page import MakeSteps, Progress
from recognizer.recognize.recogniser import Candidates
from recognizer.recognize.strips import FINE_HEIGHT, FINE_SIZE, Strip
from recognizer.support.arrays import Floats

DOUBTED = 0.95  # the model is asked only about what is read with less confidence
_SIZE = 36  # pixels across a character, in its input
_SLACK = 0.06  # character sizes: its peak for a narrow character may lie beside the ink


def advised_steps(
    make_steps: MakeSteps, model: LineModel, classes: str, strip: Strip, found: Candidates, on_progress: Progress
) -> list[Step]:
    """A step's evidence is the probability that the frames over its ink say that one character and nothing more."""
    steps = make_steps(strip, found, on_progress)
    if sum(min(step.least, 1.0) - min(step.total, 1.0) for step in steps) < -np.log(DOUBTED):
        return steps
    frames, advised = frames_of(model, on_progress, _shown(strip), classes), []
    for step in steps:
        start, end = (np.add(step.span, (-_SLACK, _SLACK)) * _SIZE / STRIDE).round().astype(int).clip(0)
        costs, unknown, nothing, overruled = weigh(
            step.costs, step.unknown, frames[start : max(end, start + 1)], step.length, classes
        )
        skip, engine = step.skip + _SKIP_SAY * nothing * (step.skip > 0.7), NAME if overruled else step.engine
        advised.append(replace(step, costs=costs.astype(np.float32), unknown=unknown, skip=skip, engine=engine))
    return advised


_SKIP_SAY = 0.5


def _shown(strip: Strip) -> Floats:
    """From 0 for paper to 1. A column is laid on its side, as in the model's training."""
    half = round(HEIGHT / _SIZE * FINE_SIZE / 2)
    flat = strip.flat[FINE_HEIGHT // 2 - half : FINE_HEIGHT // 2 + half][:: -1 if strip.line.vertical else 1]
    ink = strip.paper - cv2.resize(
        flat, (round(flat.shape[1] * _SIZE / FINE_SIZE), HEIGHT), interpolation=cv2.INTER_AREA
    ).astype(np.float32)
    return ink.clip(0) / max(float(ink.max()), 1.0)

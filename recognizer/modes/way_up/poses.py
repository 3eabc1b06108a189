"""Weigh the eight ways that writing may lie, by how clear a few of its glyphs are in each.

Pose k below TURNS is upright after k quarter turns anticlockwise. Pose TURNS + k has to be mirrored first.
"""

from collections.abc import Sequence

import numpy as np

from recognizer.alphabet.charset import Charset
from recognizer.engines.look_alikes import first_alike
from recognizer.engines.protocol import Engine
from recognizer.support.arrays import Floats, Levels

TURNS = 4
GLYPHS = 12  # enough to weigh by
_PREFERRED = np.log([0.86, 0.04, 0.04, 0.04, 0.014, 0.002, 0.002, 0.002])
_ANY = np.log([0.24] * TURNS + [0.01] * TURNS)

# In nats, how much likelier a glyph's clarity is when it is upright than when it is not. On the training hands that
# is the log odds of its best shape less one, within these bounds.
_EVEN, _LEAST, _MOST = 1.0, -5.0, 4.0
_HOPE = 2.5  # what a glyph is expected to give, until it has been tried
OUT_OF_THE_RUNNING = 5.0


def log_priors(orientation: str) -> Floats:
    """How likely each pose is before anything is seen."""
    return _ANY if orientation == "any" else _PREFERRED


def shares_of(weights: Floats) -> Floats:
    """Probabilities from log weights."""
    return np.exp(weights - np.logaddexp.reduce(weights))


def weigh_poses(
    glyphs: Sequence[Levels], priors: Floats, engine: Engine, charset: Charset, *, first: int = 0, margin: float
) -> Floats:
    """The log weight of each pose, prior included. Ink that is no writing would have the prior alone.

    The most hopeful pose is always tried next. One that falls `margin` behind is left at what it might still reach.
    """
    count = len(glyphs)
    evidence = np.full((len(priors), count), np.nan)
    evidence[first] = [_evidence(_posed(glyph, first), engine, charset) for glyph in glyphs]
    order = np.argsort(-evidence[first])
    while True:
        untried = np.isnan(evidence)
        hopes = np.nanmax(evidence, axis=0, initial=_HOPE)
        weights, unfinished = priors + np.where(untried, hopes, evidence).sum(axis=1), untried.any(axis=1)
        pose = int(np.where(unfinished, weights, -np.inf).argmax())
        if not unfinished[pose] or weights[pose] < weights[~unfinished].max() - margin:
            return weights
        glyph = order[untried[pose, order].argmax()]
        evidence[pose, glyph] = _evidence(_posed(glyphs[glyph], pose), engine, charset)


def is_legible(glyph: Levels, engine: Engine, charset: Charset) -> bool:
    """Whether a glyph is clear in any pose."""
    return any(_evidence(_posed(glyph, pose), engine, charset) >= _HOPE for pose in range(2 * TURNS))


def _posed(glyph: Levels, pose: int) -> Levels:
    return np.ascontiguousarray(np.rot90(glyph[:, ::-1] if pose >= TURNS else glyph, pose % TURNS))


def _evidence(glyph: Levels, engine: Engine, charset: Charset) -> float:
    # A character outside the charset shows the way up too. Otherwise it would be turned until it was inside.
    scores = engine.score(glyph)
    shapes = np.bincount(first_alike(engine.classes), scores.probabilities)
    clearest = max(shapes.max(), charset.narrow(scores.probabilities).max(), scores.stranger)
    clarity = min(max(float(clearest), 1e-6), 1 - 1e-6)
    return min(max(float(np.log(clarity / (1 - clarity))) - _EVEN, _LEAST), _MOST)

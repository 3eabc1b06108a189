"""Fit and calibrate a network's dictionary."""

from pathlib import Path

import cv2
import numpy as np
import torch
from numpy.random import Generator
from torch.nn import functional

from recognizer.alphabet.classes import KANJI, SHAPES
from recognizer.dictionaries.tables import Tables, pack_arrays, table_text, text_table
from recognizer.engines.network.dictionary import TEXT_NETWORK, Design
from recognizer.engines.network.planes import direction_planes
from recognizer.engines.square import SIDE
from recognizer.support.arrays import FULL_INK, Floats, Ints, Levels
from recognizer.training.blend import blended
from recognizer.training.checkpoint import Stateful, resumable_steps
from recognizer.training.difficulty import Difficulty
from recognizer.training.muon import Muon
from recognizer.training.network_model import NetworkModel
from recognizer.training.squares import CLUTTER, Squares

_BATCH, _WARM_UP = 384, 0.02
_FILTER_RATE, _FILTER_DECAY, _OTHER_RATE, _PART_DECAY = 0.01, 0.05, 0.004, 0.05
# Going on from a fitted network: the share of those rates, the steps to reach it, and the part of the fit it falls in.
_LATER_RATE, _LATER_WARM_UP, _LATER_DECLINE = 0.35, 60, 0.9
_WARPS = 2000
_BLOTTED = 0.1  # of the samples: as small writing in a broad pen looks, once it is enlarged
_MOST_KANJI_SHARE = 10  # times the usual one
_NORM_SAMPLES = 1024
_FIRST_SAMPLES = 24  # of a shape that is new to a fitted network


def fit_network(
    corpus: Squares,
    held_out: Squares,
    epochs: float,
    seed: int,
    folder: Path,
    start: Tables | None = None,
    design: Design = TEXT_NETWORK,
) -> bytes:
    """The dictionary's payload, fitted afresh or on from the network `start`. A checkpoint is kept in `folder`."""
    torch.set_num_threads(1)  # the result depends on their number
    cv2.setNumThreads(1)
    torch.manual_seed(seed)
    present = corpus.shapes()
    shapes = "".join(SHAPES[label] for label in present)
    outputs = np.full(CLUTTER + 1, -1)
    outputs[[*present, CLUTTER]] = np.arange(len(present) + 1)

    model = NetworkModel(shapes, design)
    counts = np.bincount(outputs[corpus.labels], minlength=len(shapes) + 1)
    shares = (counts / counts.sum()).astype(np.float32)
    steps = max(1, round(epochs * len(corpus) / _BATCH))
    if start is not None:
        some = np.random.default_rng(seed).integers(len(corpus), size=_NORM_SAMPLES)
        model.start_from(start, shares, _planes(corpus.squares(some)))
        known, labels = table_text(start["shapes"]), corpus.labels
        for label in (label for label in present if SHAPES[label] not in known):
            model.introduce(outputs[label], _planes(corpus.squares(np.flatnonzero(labels == label)[:_FIRST_SAMPLES])))
    rates = _rate_shares(steps, afresh=start is None)
    _descend(model, corpus, outputs[corpus.labels], rates, seed, folder / f"{design.format.file_name}-{steps}.pt")
    sharpness = _best_sharpness(model.eval(), held_out, outputs[held_out.labels])
    tables = {"shapes": text_table(shapes), "shares": _capped(shares, shapes)} | model.tables(sharpness)
    return pack_arrays(tables if start is None else blended(tables, start))


def _capped(shares: Floats, shapes: str) -> Floats:
    """The shares that an engine divides by. One set's many samples of a kanji must not count against other hands."""
    kanji = np.array([*(shape in KANJI for shape in shapes), False])
    if not kanji.any():
        return shares
    return np.where(kanji, shares.clip(max=_MOST_KANJI_SHARE * np.median(shares[kanji])), shares).astype(np.float32)


def _rate_shares(steps: int, *, afresh: bool) -> Floats:
    """For each step, its share of the full rates of learning."""
    done = np.arange(steps)
    if afresh:
        return np.minimum((done + 1) / (_WARM_UP * steps), 1 - done / steps)
    return _LATER_RATE * np.minimum((done + 1) / _LATER_WARM_UP, (1 - done / steps) / _LATER_DECLINE).clip(max=1)


def _descend(model: NetworkModel, corpus: Squares, targets: Ints, shares: Floats, seed: int, checkpoint: Path) -> None:
    steps, filters = len(shares), [values for values in model.filters if values.requires_grad]
    others = [values for values in model.parameters() if values.ndim == 1 and values.requires_grad]
    # Without the processor's support, 16-bit arithmetic is many times slower rather than twice as fast.
    has_16_bits = torch.cpu._is_avx512_bf16_supported()
    brief = torch.autocast("cpu", torch.bfloat16, enabled=has_16_bits)
    muon = Muon(filters, _FILTER_DECAY, torch.bfloat16 if has_16_bits else torch.float32)
    groups = [{"params": [model.parts], "weight_decay": _PART_DECAY}, {"params": others, "weight_decay": 0}]
    adam = torch.optim.AdamW(groups, _OTHER_RATE, fused=True)

    rng = np.random.default_rng(seed)
    warps, difficulty = [_warp(rng) for _ in range(_WARPS)], Difficulty(len(corpus))
    parts: dict[str, Stateful] = {"model": model, "muon": muon, "adam": adam, "difficulty": difficulty}
    for step in resumable_steps(steps, parts, checkpoint):
        for optimiser, rate in ((muon, _FILTER_RATE), (adam, _OTHER_RATE)):
            for group in optimiser.param_groups:
                group["lr"] = rate * float(shares[step])
        rng = np.random.default_rng([seed, step])
        rows, weights = difficulty.draw(_BATCH, rng)
        squares = [cv2.remap(s, *warps[rng.integers(_WARPS)], cv2.INTER_LINEAR) for s in corpus.squares(rows)]
        squares = [_blotted(square, rng) if rng.random() < _BLOTTED else square for square in squares]
        with brief:
            odds = model(_planes(squares))
        losses = functional.cross_entropy(odds, torch.from_numpy(targets[rows]), reduction="none")
        difficulty.learn(rows, losses)
        model.zero_grad()
        (weights * losses).mean().backward()
        muon.step()
        adam.step()


def _warp(rng: Generator) -> tuple[Ints, Ints]:
    """A slight lean and bend, so that no square is seen twice alike."""
    centred = np.stack(np.meshgrid(np.arange(SIDE), np.arange(SIDE)), axis=-1) - (SIDE - 1) / 2
    knots = rng.integers(3, 8)
    bend = cv2.resize(rng.normal(0, 4.5 / knots, (knots, knots, 2)), (SIDE, SIDE), interpolation=cv2.INTER_CUBIC)
    source = centred @ (np.eye(2) + rng.normal(0, 0.035, (2, 2))) + bend * rng.uniform(0, 1.4) + (SIDE - 1) / 2
    across, down = cv2.split(source.astype(np.float32))
    return across, down


def _blotted(square: Levels, rng: Generator) -> Levels:
    soft = cv2.GaussianBlur(square.astype(np.float32), (0, 0), rng.uniform(0.7, 1.5))
    return np.rint(soft * (rng.uniform(1, 1.7) * FULL_INK / max(soft.max(), 1))).clip(0, FULL_INK).astype(np.uint8)


def _planes(squares: list[Levels] | Levels) -> torch.Tensor:
    return torch.from_numpy(np.stack([direction_planes(square) for square in squares]))


@torch.no_grad()
def _best_sharpness(model: NetworkModel, held_out: Squares, targets: Floats) -> float:
    """The factor on all log odds that makes them likeliest for writers who were not fitted to."""
    rows = np.flatnonzero(targets >= 0)
    if not len(rows):
        return 1.0
    log_odds = torch.cat(
        [model(_planes(held_out.squares(part))) for part in np.array_split(rows, len(rows) // 256 + 1)]
    )
    labels = torch.from_numpy(targets[rows])
    return float(min(np.geomspace(0.5, 1.3, 25), key=lambda k: float(functional.cross_entropy(log_odds * k, labels))))

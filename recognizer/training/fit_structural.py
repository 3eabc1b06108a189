"""Fit and calibrate the `structural` dictionary."""

from pathlib import Path

import numpy as np
import torch
from torch.nn import functional

from recognizer.papers.structural.dictionary import pack_tables
from recognizer.papers.structural.engine import TWIN_SHARES
from recognizer.support.arrays import Floats
from recognizer.training.checkpoint import resumable_steps
from recognizer.training.corpus import FEATURE_STEP, Corpus
from recognizer.training.structural_model import StructuralModel

_BATCH, _RATE, _DECAY = 256, 0.05, 0.03
_WARM_UP, _ROUND_FROM, _FREEZE_FROM = 0.03, 0.4, 0.96  # shares of the fit
_FIRST_STAGE_WEIGHT = 0.08  # just enough to keep the right kana among the twenty


def fit_structural(corpus: Corpus, held_out: Corpus, epochs: float, seed: int, folder: Path) -> bytes:
    """The dictionary's payload. A checkpoint in `folder` lets the fit go on after an interruption."""
    torch.set_num_threads(1)  # more gain little on so small a model, and would change the result
    torch.manual_seed(seed)
    model = StructuralModel()
    steps = max(50, round(epochs * len(corpus.labels) / _BATCH))
    _descend(model, corpus, steps, folder / f"structural-{steps}.pt")
    model.rounding = True
    tables = model.eval().tables()
    sharpness = _best_sharpness(model, held_out)
    return pack_tables(tables | {name: tables[name] * sharpness for name in ("rows", "row_offsets")})


def _batch(corpus: Corpus, rows: Floats) -> tuple[torch.Tensor, torch.Tensor]:
    return torch.from_numpy(corpus.zones[rows]).float() * FEATURE_STEP, torch.from_numpy(corpus.labels[rows])


def _loss(log_odds: torch.Tensor, labels: torch.Tensor) -> torch.Tensor:
    """Twins have equal odds, so with their shares split either one stands for the pair."""
    return functional.cross_entropy(log_odds + torch.from_numpy(TWIN_SHARES), labels)


def _descend(model: StructuralModel, corpus: Corpus, steps: int, checkpoint: Path) -> None:
    others = [values for values in model.parameters() if values.ndim == 1]
    muon = torch.optim.Muon(model.filters.values(), _RATE, weight_decay=_DECAY, adjust_lr_fn="match_rms_adamw")
    adam = torch.optim.Adam(others, _RATE, fused=True)
    for step in resumable_steps(steps, {"model": model, "muon": muon, "adam": adam}, checkpoint):
        done = step / steps
        model.rounding = done >= _ROUND_FROM
        # Rounded values flip to the last. Freezing them early lets the gains and offsets settle around them.
        for optimiser, end in ((muon, _FREEZE_FROM), (adam, 1.0)):
            optimiser.param_groups[0]["lr"] = _RATE * min((done + 1 / steps) / _WARM_UP, max(0.0, 1 - done / end))
        features, labels = _batch(corpus, torch.randint(len(corpus.labels), (_BATCH,)).numpy())
        whole, total = model(features)
        loss = _loss(total, labels)
        model.zero_grad()
        (loss + _FIRST_STAGE_WEIGHT * _loss(whole, labels)).backward()
        muon.step()
        adam.step()


@torch.no_grad()
def _best_sharpness(model: StructuralModel, held_out: Corpus) -> float:
    """The factor on all log odds that makes them likeliest for writers who were not fitted to."""
    features, labels = _batch(held_out, np.arange(len(held_out.labels)))
    total = torch.cat([model(part)[1] for part in features.split(4096)])
    return float(min(np.geomspace(0.4, 1.5, 60), key=lambda factor: float(_loss(total * factor, labels))))

"""The resumable loop that fits either network, on a GPU if there is one."""

import logging
from collections.abc import Callable
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import nn

from recognizer.training.checkpoint import resumable_steps
from recognizer.training.lines.layers import Convolution
from recognizer.training.muon import Muon

_log = logging.getLogger(__name__)

DEVICE = torch.device("cuda" if torch.cuda.is_available() else "cpu")
_WARM_UP, _COOLING = 100, 0.6  # steps, and the last share of them over which the rate falls to nothing
_RATE, _DECAY = 3e-3, 0.05
_REPORTED = 250  # steps

Losses = dict[str, torch.Tensor]


def descend(
    model: nn.Module, losses: Callable[[int, Generator], Losses], steps: int, seed: list[int], checkpoint: Path
) -> None:
    """Lower the sum of the `losses` of each step's batch, which depends on the seed and the step alone."""
    model.to(DEVICE)
    layers = [part for part in model.modules() if isinstance(part, Convolution) and part.norm]
    matrices = [layer.filters for layer in layers if layer.filters.shape[0] <= layer.filters.shape[1]]
    others = [values for values in model.parameters() if all(values is not matrix for matrix in matrices)]
    halved = DEVICE.type == "cuda" or bool(torch.cpu.get_capabilities().get("avx512_bf16"))
    muon = Muon(matrices, _DECAY, torch.bfloat16 if halved else torch.float32)
    adam = torch.optim.AdamW(others, betas=(0.9, 0.99), weight_decay=0.01, fused=True)
    recent: dict[str, float] = {}
    for step in resumable_steps(steps, {"model": model, "muon": muon, "adam": adam}, checkpoint):
        with torch.autocast(DEVICE.type, torch.bfloat16, enabled=halved):
            found = losses(step, np.random.default_rng([*seed, step]))
        model.zero_grad()
        torch.stack(list(found.values())).sum().backward()
        for optimiser in (muon, adam):
            optimiser.param_groups[0]["lr"] = _RATE * min((step + 1) / _WARM_UP, 1, (1 - step / steps) / _COOLING)
            optimiser.step()
        recent = {name: recent.get(name, 0) + loss.item() / _REPORTED for name, loss in found.items()}
        if (step + 1) % _REPORTED == 0:
            _log.info("losses at %d: %s", step + 1, ", ".join(f"{name} {loss:.3f}" for name, loss in recent.items()))
            recent = {}
    model.eval()

"""Draw hard samples more often. Most are soon read well, and their gradients are then hardly worth working out."""

import numpy as np
import torch
from numpy.random import Generator
from torch import nn

from recognizer.support.arrays import Ints

_UNSEEN = 1.0
_LEAST = 0.2  # added to every sample's odds of being drawn, since an easy one may have become hard
_KEPT = 0.4  # of what was known of a sample, when it is seen again: each look at it is warped otherwise


class Difficulty(nn.Module):
    """For each sample, the root of the chance that it is misread. It is a module so that checkpoints hold it."""

    def __init__(self, count: int) -> None:
        super().__init__()
        self.known = nn.Parameter(torch.full((count,), _UNSEEN), requires_grad=False)

    def draw(self, count: int, rng: Generator) -> tuple[Ints, torch.Tensor]:
        """Some rows, and the weights under which their mean loss stands for that of all samples."""
        odds = self.known.numpy().astype(float) + _LEAST
        running = odds.cumsum()
        rows = running.searchsorted(rng.random(count) * running[-1])
        return rows, torch.from_numpy((odds.mean() / odds[rows]).astype(np.float32))

    def learn(self, rows: Ints, losses: torch.Tensor) -> None:
        known, seen = self.known[rows], (-torch.expm1(-losses.detach().clamp(min=0))).sqrt()
        self.known[rows] = torch.where(known == _UNSEEN, seen, _KEPT * known + (1 - _KEPT) * seen)

"""Draw hard samples more often. Most are soon read well, and their gradients are then hardly worth working out."""

import numpy as np
import torch
from numpy.random import Generator
from torch import nn

from recognizer.alphabet.classes import SHAPES
from recognizer.engines.network.forward import Network
from recognizer.support.arrays import Floats, Ints
from recognizer.training.squares import Squares

_LEAST = 0.2  # added to every sample's odds of being drawn, since an easy one may have become hard
_KEPT = 0.4  # of what was known of a sample, when it is seen again: each look at it is warped otherwise


class Difficulty(nn.Module):
    """For each sample, the root of the chance that it is misread. It is a module so that checkpoints hold it."""

    def __init__(self, count: int) -> None:
        super().__init__()
        self.known = nn.Parameter(torch.ones(count), requires_grad=False)

    def draw(self, count: int, rng: Generator) -> tuple[Ints, torch.Tensor]:
        """Some rows, and the weights under which their mean loss stands for that of all samples."""
        odds = self.known.numpy().astype(float) + _LEAST
        running = odds.cumsum()
        rows = running.searchsorted(rng.random(count) * running[-1])
        return rows, torch.from_numpy((odds.mean() / odds[rows]).astype(np.float32))

    def learn(self, rows: Ints, losses: torch.Tensor) -> None:
        self.known[rows] = _KEPT * self.known[rows] + (1 - _KEPT) * _from_losses(losses.detach())

    def learn_from(self, network: Network, corpus: Squares) -> None:
        """Start from what a fitted network makes of every sample."""
        outputs = np.array([*(network.shapes.find(shape) for shape in SHAPES), len(network.shapes)])
        losses: Floats = np.full(len(corpus), np.inf, np.float32)
        for row, output in enumerate(outputs[corpus.labels]):
            if output >= 0:
                odds = network.log_odds(corpus.squares(np.array([row]))[0])
                losses[row] = np.log(np.exp(odds - odds.max()).sum()) + odds.max() - odds[output]
        self.known.copy_(_from_losses(torch.from_numpy(losses)))


def _from_losses(losses: torch.Tensor) -> torch.Tensor:
    return (-torch.expm1(-losses.clamp(min=0))).sqrt()

"""The networks' layers in PyTorch, and their weights as they are stored."""

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from recognizer.dictionaries.tables import Tables, quantise
from recognizer.network.design import Layer


class Convolution(nn.Module):
    """A layer. A batch norm follows all but the first and the last."""

    def __init__(self, layer: Layer) -> None:
        super().__init__()
        self.layer = layer
        taps = layer.rows * layer.window * layer.inputs
        self.filters = nn.Parameter(torch.randn(layer.outputs, taps) * taps**-0.5 * (0.3 if layer.linear else 1))
        self.norm = None if layer.linear or layer.inputs == 1 else nn.BatchNorm2d(layer.outputs, momentum=0.03)
        self.offsets = None if self.norm else nn.Parameter(torch.zeros(layer.outputs))
        if self.norm and layer.residual:
            nn.init.constant_(self.norm.weight, 0.4)

    def forward(
        self, below: torch.Tensor, padding: tuple[int, int] | None = None, added: torch.Tensor | None = None
    ) -> torch.Tensor:
        layer = self.layer
        weights = self.filters.view(layer.outputs, layer.rows, layer.window, layer.inputs).permute(0, 3, 1, 2)
        found = functional.conv2d(below, weights, self.offsets, layer.stride, padding or layer.padding)
        found = self.norm(found) if self.norm else found
        if layer.residual:
            top, left = (below.shape[2] - found.shape[2]) // 2, (below.shape[3] - found.shape[3]) // 2
            added = below[:, :, top : top + found.shape[2], left : left + found.shape[3]] if top or left else below
        found = found if added is None else found + added
        return found if layer.linear else found.relu_()

    @torch.no_grad()
    def folded(self) -> tuple[torch.Tensor, torch.Tensor]:
        """Weights by output, and offsets, with the norm folded in."""
        if self.norm is None:
            return self.filters, self.get_parameter("offsets")
        gains = self.norm.weight / (self.norm.get_buffer("running_var") + self.norm.eps).sqrt()
        return self.filters * gains[:, None], self.norm.bias - self.norm.get_buffer("running_mean") * gains


def stored(layers: list[tuple[torch.Tensor, torch.Tensor]]) -> Tables:
    """Eight-bit weights by input and output, with each output's step and offset."""
    tables = {}
    for number, (weights, offsets) in enumerate(layers):
        codes, tables[f"steps{number}"] = quantise(weights.detach().cpu().numpy())
        tables[f"weights{number}"], tables[f"offsets{number}"] = (
            codes.T,
            offsets.detach().cpu().numpy().astype(np.float32),
        )
    return tables

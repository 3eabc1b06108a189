"""`structural`'s matcher in PyTorch, so that its tables can be fitted."""

from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional

from recognizer.papers.structural.dictionary import (
    COUNTED_PARTS,
    LEVELS,
    PARTS,
    ROWS_OF_CLASS,
    STROKES,
    TABLES,
    TURNS,
    turning_index,
)
from recognizer.support.arrays import Floats

_FILTER_TABLES = [name for name, table in TABLES.items() if len(table.shape) > 1]
_FEW = 32
_STEPS = {3: 0.586, 4: 0.335}  # by bits: the step, in standard deviations, that best fits normal values


class StructuralModel(nn.Module):
    """Once `rounding` is set it computes with the few levels that the dictionary can hold."""

    def __init__(self) -> None:
        super().__init__()
        self.rounding = False
        self.filters = nn.ParameterDict()
        for name in _FILTER_TABLES:  # as matrices, which Muon needs
            values = torch.randn(TABLES[name].shape).flatten(1)
            self.filters[name] = nn.Parameter(values / (3 * values.shape[1]) ** 0.5)
        self.norms: Any = nn.ModuleList(nn.BatchNorm1d(level.outputs, momentum=0.02) for level in LEVELS)
        self.row_offsets = nn.Parameter(torch.zeros(TABLES["row_offsets"].shape))
        self.log_scales = nn.Parameter(torch.zeros(2))  # of the zone weights, and of the rows
        self._mean_evidence = torch.zeros(PARTS)
        self._turning = torch.from_numpy(turning_index().copy())
        self._rows_of_class = torch.from_numpy(ROWS_OF_CLASS)

    def forward(self, features: Tensor) -> tuple[Tensor, Tensor]:
        """HS and SS for every class, from a batch of zone features. Twins are not split."""
        tables = self._filter_tables()
        found = self._find_strokes(features, tables["stroke_filters"])  # (batch, rows, columns, planes) throughout
        for level, norm in zip(LEVELS[1:], self.norms[1:], strict=True):
            places = tables[f"{level.name}_places"][:, None]
            gathered = functional.conv2d(found.permute(0, 3, 1, 2), places, None, level.stride, 1, groups=level.inputs)
            mixed = gathered.permute(0, 2, 3, 1) @ tables[f"{level.name}_mixes"].T
            found = norm(mixed.flatten(0, 2)).relu().reshape(mixed.shape)

        zones = torch.cat([torch.ones(COUNTED_PARTS, 3, 3), tables["part_zones"]]).permute(1, 2, 0)
        evidence = (found * zones).sum((1, 2))
        if self.training:
            self._mean_evidence = self._mean_evidence.lerp(evidence.detach().mean(0), 0.05)
        evidence = evidence - (evidence.mean(0) if self.training else self._mean_evidence)
        weights = self._rows_of_class @ tables["rows"]
        whole = evidence[:, :COUNTED_PARTS] @ weights[:, :COUNTED_PARTS].T + self._rows_of_class @ self.row_offsets
        return whole, whole + evidence[:, COUNTED_PARTS:] @ weights[:, COUNTED_PARTS:].T

    @torch.no_grad()
    def tables(self) -> dict[str, Floats]:
        """What the dictionary stores."""
        tables = self._filter_tables()
        for level, norm in zip(LEVELS, self.norms, strict=True):
            gains = norm.weight / (norm.running_var + norm.eps).sqrt()
            tables |= {f"{level.name}_gains": gains, f"{level.name}_offsets": norm.bias - gains * norm.running_mean}
        coarse = TABLES["part_means"]
        tables["part_means"] = torch.from_numpy(coarse.unpack(coarse.pack(self._mean_evidence.numpy())))
        tables["row_offsets"] = self.row_offsets + tables["rows"] @ (tables["part_means"] - self._mean_evidence)
        return {name: values.numpy() for name, values in tables.items()}

    def _find_strokes(self, features: Tensor, learned: Tensor) -> Tensor:
        """Rotations share a gain and offset. These come from a few samples, as all would double the step's time."""
        planes, norm = features.permute(0, 3, 1, 2), self.norms[0]
        filters = learned.flatten()[self._turning].permute(0, 3, 1, 2)
        mean, variance = norm.running_mean, norm.running_var
        if self.training:
            few = functional.conv2d(planes[:_FEW], filters, padding=1).permute(0, 2, 3, 1).reshape(-1, TURNS * STROKES)
            mean = few.mean(0).reshape(TURNS, -1).mean(0)
            variance = few.square().mean(0).reshape(TURNS, -1).mean(0) - mean.square()
            norm.running_mean.lerp_(mean.detach(), norm.momentum)
            norm.running_var.lerp_(variance.detach(), norm.momentum)
        gains = norm.weight / (variance + norm.eps).sqrt()
        filters, offsets = filters * gains.repeat(TURNS)[:, None, None, None], (norm.bias - gains * mean).repeat(TURNS)
        return functional.conv2d(planes, filters, offsets, padding=1).relu_().permute(0, 2, 3, 1)

    def _filter_tables(self) -> dict[str, Tensor]:
        tables = {name: self._rounded(name).reshape(TABLES[name].shape) for name in _FILTER_TABLES}
        for name, log_scale in zip(("part_zones", "rows"), self.log_scales, strict=True):
            tables[name] = tables[name] * log_scale.exp()
        return tables

    def _rounded(self, name: str) -> Tensor:
        """Rounded on the way forward, while the gradient passes straight through."""
        values, bits = self.filters[name], TABLES[name].bits
        if not self.rounding:
            return values
        step, limit = values.detach().std() * _STEPS[bits], 2 ** (bits - 1) - 0.01
        steps = (values / step).clamp(-limit, limit)
        return (steps + (steps.floor() + 0.5 - steps).detach()) * step

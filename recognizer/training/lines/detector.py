"""The line detector in PyTorch, and its fit."""

from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import nn
from torch.nn import functional

from recognizer.detect import design
from recognizer.dictionaries.tables import Tables, pack_arrays
from recognizer.synthesis import pages
from recognizer.synthesis.blocks import BlockWriter
from recognizer.training.lines.descent import DEVICE, Losses, descend
from recognizer.training.lines.layers import Convolution, stored

_BATCH, _SIDE = 16, 160  # pages, and pixels across each


class DetectorModel(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.down = nn.ModuleList(nn.Sequential(*map(Convolution, level)) for level in design.DOWN)
        self.narrowing, self.mixing = (
            nn.ModuleList(map(Convolution, layers)) for layers in zip(*design.UP, strict=True)
        )
        self.head = Convolution(design.HEAD)

    def forward(self, contrasts: torch.Tensor) -> torch.Tensor:
        """Each page's outputs, and their cells."""
        levels = [contrasts[..., None].permute(0, 3, 1, 2)]
        for level in self.down:
            levels.append(level(levels[-1].contiguous(memory_format=torch.channels_last)))
        found = levels.pop()
        for narrow, mix in zip(self.narrowing, self.mixing, strict=True):
            found = mix(levels.pop() + _doubled(narrow(found)))
        outputs: torch.Tensor = self.head(found)
        return outputs

    def tables(self) -> Tables:
        up = [layer for pair in zip(self.narrowing, self.mixing, strict=True) for layer in pair]
        return stored(
            [part.folded() for part in (*self.down.modules(), *up, self.head) if isinstance(part, Convolution)]
        )


def fit_detector(writer: BlockWriter, steps: int, seed: int, checkpoint: Path) -> bytes:
    """The dictionary's payload."""
    torch.manual_seed(seed)
    model = DetectorModel()

    def losses(_: int, rng: Generator) -> Losses:
        batch = [pages.synthetic_page(writer, _SIDE, rng) for _ in range(_BATCH)]
        contrasts, truth = (
            torch.as_tensor(np.array([getattr(page, name) for page in batch]), device=DEVICE)
            for name in ("contrast", "truth")
        )
        return _losses(model(contrasts)[:, : design.SEALED + 1].float(), truth)

    descend(model, losses, steps, [seed, 9], checkpoint)
    return pack_arrays(model.tables())


def _doubled(cells: torch.Tensor) -> torch.Tensor:
    count, channels, height, width = cells.shape
    repeated = cells.permute(0, 2, 3, 1)[:, :, None, :, None].expand(-1, -1, 2, -1, 2, -1)
    return repeated.reshape(count, 2 * height, 2 * width, channels).permute(0, 3, 1, 2)


def _losses(found: torch.Tensor, truth: torch.Tensor) -> Losses:
    def mistaken(output: int, plane: int) -> torch.Tensor:
        return functional.binary_cross_entropy_with_logits(found[:, output], truth[:, plane], reduction="none")

    def mean(losses: torch.Tensor, weights: torch.Tensor) -> torch.Tensor:
        return (losses * weights).sum() / weights.sum().clamp(min=1)

    near, axis = (truth[:, pages.NEAR] > 0).float(), truth[:, pages.COSINE : pages.SINE + 1]
    # A page with one short word counts for nearly as much as a full one.
    pages_weights = (near.sum(dim=(1, 2), keepdim=True) + 60) ** -0.5 * 16
    near = near * pages_weights
    return {
        "core": 8 * (mistaken(design.CORE, pages.CORE) * pages_weights).mean(),
        "size": 1.5
        * mean(
            functional.smooth_l1_loss(found[:, design.SIZE], truth[:, pages.SIZE], reduction="none", beta=0.05), near
        ),
        "axis": 0.5
        * mean(functional.smooth_l1_loss(found[:, design.AXIS], axis, reduction="none", beta=0.1).sum(dim=1), near),
        "kinds": mean(0.5 * mistaken(design.PRINT, pages.PRINT) + 3 * mistaken(design.STRUCK, pages.STRUCK), near),
        "covered": 8 * (mistaken(design.COVERED, pages.COVERED) + mistaken(design.SEALED, pages.SEALED)).mean(),
    }

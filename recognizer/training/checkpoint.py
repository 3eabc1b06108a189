"""Count the steps of a fit, showing progress and saving enough to go on after an interruption."""

import logging
import time
from collections.abc import Iterator, Mapping
from pathlib import Path

import torch
from tqdm import tqdm

from recognizer.support.files import replacing

_log = logging.getLogger(__name__)

SECONDS_BETWEEN_SAVES = 120.0
Stateful = torch.nn.Module | torch.optim.Optimizer


def resumable_steps(steps: int, parts: Mapping[str, Stateful], checkpoint: Path) -> Iterator[int]:
    """The steps still to do, after restoring `parts` and PyTorch's random numbers from any checkpoint."""
    done = 0
    if checkpoint.exists():
        state = torch.load(checkpoint, weights_only=True)
        done = state["done"]
        torch.set_rng_state(state["random"])
        for name, part in parts.items():
            part.load_state_dict(state[name])
    last_saved = time.monotonic()
    progress = tqdm(range(done, steps), "fitting", steps, unit="batch", initial=done, disable=None)
    for step in progress:
        yield step
        if time.monotonic() - last_saved >= SECONDS_BETWEEN_SAVES or step + 1 == steps:
            state = {name: part.state_dict() for name, part in parts.items()}
            with replacing(checkpoint) as file:
                torch.save(state | {"done": step + 1, "random": torch.get_rng_state()}, file)
            if progress.disable:  # no terminal to draw a bar on
                _log.info("fitted %d of %d batches", step + 1, steps)
            last_saved = time.monotonic()

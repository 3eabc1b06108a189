"""Fit the lattice on synthetic lines: first the network that judges spacing, and then what all evidence is worth.

The second is a conditional random field: the weights under which the true cuts and text are likeliest.
"""

import logging
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import nn
from tqdm import tqdm

from recognizer.alphabet.classes import CLASSES
from recognizer.alphabet.kana import WORD_KANA, fold_twins
from recognizer.engines.table import load_engine
from recognizer.errors import DataError
from recognizer.language.bigrams import NOTHING
from recognizer.language.ngrams import extended
from recognizer.language.priors import Prior, kana_prior, text_prior
from recognizer.layout.geometry import MISFITS, geometry_of
from recognizer.layout.weights import MISCUT, SPECKS, UNKNOWN, LatticeModel, Weights
from recognizer.support.arrays import Floats, Ints, Mask
from recognizer.support.kernels import kernel
from recognizer.training.evidence import Evidence, evidence_of, joined
from recognizer.training.line_corpus import MIXED, STRAY, Example, LineWriter
from recognizer.training.sources import Sources

_log = logging.getLogger(__name__)

LINES = 6000  # as for the shipped weights
_KANA_SHARE, _READ_SHARE = 0.3, 0.35  # of the lines; and for each, how many more are shown to the engine
_HIDDEN, _EPOCHS, _BATCH, _JITTER, _SMOOTHING = 48, 30, 512, 0.03, 0.001
_MARGIN, _CANDIDATES = 6.0, 6
_ROUNDS = 120
_KANA_TRUST = 0.8  # chosen on real sentences in the hands that are held back
_PULL = 1.0  # towards the first guess, for what few lines show
_SHARED_PULL = 30.0  # of each kind's weights towards their mean


@dataclass(frozen=True)
class Graph:
    """A node is one reading of one step. A link from node -1 starts the line; links are in order of their targets."""

    evidence: Evidence
    is_true: Mask
    is_last: Mask
    links: Ints
    priors: Floats


def fit_lattice(sources: Sources, lines: int, seed: int, dictionaries: Path | None) -> bytes:
    """The payload for the `auto` engines in a folder, or else the shipped ones."""
    writer, counts = LineWriter(sources), (round(_KANA_SHARE * lines), round((1 - _KANA_SHARE) * lines))
    engines = [load_engine("auto", dictionaries, kana_only=kana_only) for kana_only in (True, False)]

    def examples(mode: int, share: float, use: int) -> Iterable[Example]:
        count = math.ceil(share * counts[mode])
        return tqdm(writer.examples(count, [seed, mode, use], engines[mode]), total=count, unit="line", disable=None)

    runs = [
        (example.lattice.features(), true_kinds(example, engine.classes))
        for mode, engine in enumerate(engines)
        for example in examples(mode, 1, 0)
    ]
    if not runs:
        raise DataError("too few lines to fit the lattice; raise --per-class")
    features, kinds = map(np.concatenate, zip(*runs, strict=True))
    model = LatticeModel(fit_spacing(features, kinds, seed), FIRST_GUESS, FIRST_GUESS)
    # On fresh lines: the network would be too sure of those that it knew.
    kana, text = (
        fit_weights(graphs_of(examples(mode, _READ_SHARE, 1), model, engine.classes, prior(engine.classes, 1.0)))
        for mode, (engine, prior) in enumerate(zip(engines, (kana_prior, text_prior), strict=True))
    )
    return replace(model, kana=kana, text=_wary_of_kana(text)).pack()


def _wary_of_kana(weights: Weights) -> Weights:
    """No native's running kana are in these lines, or known to the engine, which is then surer than it should be."""
    trust = _by_kind(1)
    trust[geometry_of(CLASSES, False).kinds[[CLASSES.index(char) for char in WORD_KANA if char != "ー"]]] = _KANA_TRUST
    return weights._replace(look=weights.look * trust, look_by_room=weights.look_by_room * trust)


def true_kinds(example: Example, classes: str) -> Ints:
    """Of each run. A character that is not among the classes counts as a kanji."""
    kinds = [example.lattice.geometry.kinds[classes.find(char)] * (char in classes) for char in example.text]
    return np.array([*kinds, MISCUT, SPECKS])[example.places]


def fit_spacing(features: Floats, kinds: Ints, seed: int) -> tuple[Floats, ...]:
    """The layers of a network that says what a run is from its features alone."""
    torch.manual_seed(seed)
    mean, spread = features.mean(axis=0), features.std(axis=0) + 0.05
    inputs, targets = torch.from_numpy((features - mean) / spread), torch.from_numpy(kinds)
    layers = [nn.Linear(inputs.shape[1], _HIDDEN), nn.Linear(_HIDDEN, _HIDDEN), nn.Linear(_HIDDEN, MISCUT + 1)]
    network = nn.Sequential(layers[0], nn.ReLU(), layers[1], nn.ReLU(), layers[2])
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.1)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 0.01, _EPOCHS * -(-len(inputs) // _BATCH))
    jitter = torch.from_numpy(_JITTER / spread)  # real hands are not the synthesiser's, so no line is drawn too finely
    for _ in range(_EPOCHS):
        for batch in torch.randperm(len(inputs)).split(_BATCH):
            odds = network(inputs[batch] + jitter * torch.randn(len(batch), len(jitter)))
            optimiser.zero_grad()
            nn.functional.cross_entropy(odds, targets[batch], label_smoothing=_SMOOTHING).backward()
            optimiser.step()
            schedule.step()
    tables = [np.vstack([layer.weight.detach().numpy().T, layer.bias.detach().numpy()]) for layer in layers]
    tables[0][:-1] /= spread[:, None]
    tables[0][-1] -= mean @ tables[0][:-1]
    return tuple(tables)


def _by_kind(value: float) -> Floats:
    return np.full(UNKNOWN + 1, value, np.float32)


FIRST_GUESS = Weights(
    _by_kind(0), _by_kind(0.7), _by_kind(0.5), _by_kind(0.4), np.array([_by_kind(1)] * MISFITS), np.ones(1)
)


def graphs_of(examples: Iterable[Example], model: LatticeModel, classes: str, prior: Prior) -> list[Graph]:
    """Of the lines that have a true path. In the rest, some two characters have no cut between them."""
    graphs = [_graph(example, model, classes, prior) for example in examples]
    sound = [each for each in graphs if np.isfinite(_shares(np.where(each.is_true, 0, np.inf), *_linked(each))[0])]
    _log.info("%d of %d lines can be cut rightly", len(sound), len(graphs))
    return sound


def _graph(example: Example, model: LatticeModel, classes: str, prior: Prior) -> Graph:
    lattice, folded = example.lattice, fold_twins(classes)
    lattice.model = model
    places = dict(zip(zip(lattice.runs.firsts, lattice.runs.stops, strict=True), example.places, strict=True))
    wanted = {(step.first, step.stop) for step in lattice.explore(_MARGIN)}
    wanted |= {run for run, place in places.items() if place != MIXED}
    parts, truths, nodes = [], list[bool](), list[tuple[int, int, int]]()
    for (first, stop), look in [(run, lattice.look(*run)) for run in sorted(wanted)]:  # specks are judged by them all
        place = places[first, stop]
        evidence = evidence_of(lattice, first, stop, look)
        costs = evidence.costs(FIRST_GUESS)[:-2]
        best = np.argpartition(costs, _CANDIDATES)[:_CANDIDATES]
        best = best[evidence.surprises[best] < 20]  # any further is unreadable, or wrongly labelled
        chosen = np.append(best, [-2, -1] if look.may_be_specks or look.as_faint < math.inf else [-2])
        right = [place >= 0 and folded[index] == fold_twins(example.text[place]) for index in best]
        truths += [*right, place >= 0 and not any(right), place == STRAY][: len(chosen)]
        nodes += [(first, stop, max(index, NOTHING)) for index in chosen]
        parts.append(evidence.only(chosen))
    firsts, stops, read = np.array(nodes).T
    links, priors, histories = [], [], {-1: NOTHING}
    costs, is_true = (evidence := joined(parts)).costs(FIRST_GUESS), np.array(truths)
    best = np.append(costs, 0.0)  # of the paths to each node
    for boundary in np.unique(firsts):
        before, after = (
            np.flatnonzero(stops == boundary) if boundary else np.array([-1]),
            np.flatnonzero(firsts == boundary),
        )
        links.append(np.column_stack([np.tile(before, len(after)), after.repeat(len(before))]))
        # As in the search, a node has only the history of the best path to it.
        known = np.array([histories[node] for node in before.tolist()], int)
        priors.append((table := prior(known, read[after])).T.ravel())
        through = np.vstack([best[before, None] + table, np.full(len(after), np.inf)])
        best[after] += through.min(axis=0)
        came_from = np.append(known, NOTHING)[through.argmin(axis=0)]
        histories |= zip(after.tolist(), extended(came_from, read[after]).tolist(), strict=True)
    return Graph(evidence, is_true, stops == lattice.count, np.vstack(links), np.concatenate(priors))


def _linked(graph: Graph) -> tuple[Ints, Floats, Mask]:
    return graph.links, graph.priors, graph.is_last


def surprise_of(graphs: list[Graph], weights: Weights) -> tuple[float, Floats]:
    """In nats, how unlikely the true paths are; and its slope by each node's cost."""
    surprise, slopes = 0.0, []
    for graph in graphs:
        costs, linked = graph.evidence.costs(weights).astype(float), _linked(graph)
        every, true = _shares(costs, *linked), _shares(np.where(graph.is_true, costs, np.inf), *linked)
        surprise += true[0] - every[0]
        slopes.append(true[1] - every[1])
    return surprise, np.concatenate(slopes)


def fit_weights(graphs: list[Graph]) -> Weights:
    """The weights under which the true paths are likeliest.

    The prior's stays at 1. Fitted, it would suit the drills among these lines, and read real sentences worse.
    """
    if not graphs:
        return FIRST_GUESS
    evidence = Evidence(*_tensors(joined(graph.evidence for graph in graphs)))
    guess, free = _tensors(FIRST_GUESS), [table.requires_grad_() for table in _tensors(FIRST_GUESS)]
    optimiser = torch.optim.LBFGS(free, max_iter=_ROUNDS, line_search_fn="strong_wolfe")

    def loss() -> torch.Tensor:
        optimiser.zero_grad()
        surprise, slopes = surprise_of(graphs, Weights(*(table.detach().numpy() for table in free)))
        tangent = evidence.costs(Weights(*free)) @ _tensors([slopes])[0]
        total = tangent - tangent.detach() + surprise
        total += sum(_PULL * ((table - first) ** 2).sum() for table, first in zip(free, guess, strict=True))
        for table in free[1:-1]:
            total += _SHARED_PULL * ((table - table.mean(-1, keepdim=True)) ** 2 + table.clip(None, 0) ** 2).sum()
        total.backward()
        return total

    optimiser.step(loss)
    kind, *rest = (table.detach().numpy() for table in free)
    weights = Weights(kind, *(table.clip(0) for table in rest))
    _log.info("the truth comes as a surprise of %.2f nats a line", surprise_of(graphs, weights)[0] / len(graphs))
    return weights


def _tensors(tables: Iterable[Floats]) -> list[Any]:
    return [torch.tensor(table.astype(float) if table.dtype.kind == "f" else table) for table in tables]


@kernel
def _shares(costs: Floats, links: Ints, priors: Floats, is_last: Mask) -> tuple[float, Floats]:
    """Forward-backward: the cost of all paths together, and each node's share of them."""
    odds = np.exp(-costs)
    forward, backward, along = np.zeros(len(costs) + 1), np.zeros(len(costs) + 1), np.empty(len(links))
    forward[-1], backward[:-1] = 1, is_last
    for n in range(len(links)):
        live = forward[links[n, 0]] > 0 and odds[links[n, 1]] > 0
        along[n] = odds[links[n, 1]] * np.exp(-priors[n]) if live else 0.0
        forward[links[n, 1]] += forward[links[n, 0]] * along[n]
    total = (forward[:-1] * is_last).sum()
    if total == 0:
        return np.inf, odds * 0
    for n in range(len(links) - 1, -1, -1):
        backward[links[n, 0]] += along[n] * backward[links[n, 1]]
    return -np.log(total), (forward * backward)[:-1] / total

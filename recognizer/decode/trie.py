"""A beam search for the entries of a list along a lattice."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from recognizer.recognize.lattice import Step
from recognizer.support.arrays import Floats, Ints

UNREAD = -1  # in place of a class: a character that the engine does not know

_BEAM, _BEAM_WIDTH, _BRANCHES = 40, 22.0, 14  # states at a boundary, their spread in nats, and children tried
_ONWARDS_WIDTH = 8.0  # narrower, since making a trie takes time
_CONTRADICTED = 9.0  # nats behind a step's best reading; beyond this, more counts for little
_UNKNOWABLE = 5.0  # likewise, for UNREAD
_UNFORETOLD = 0.3  # nats for a character that may be anything


class Node:
    """The entries that start alike. `values` are those that end here. `onwards` makes the trie of what may follow.

    Any character at all leads to `anything`, if there is such a node.
    """

    __slots__ = ("anything", "children", "onwards", "values")

    def __init__(self) -> None:
        self.children: dict[int, Node] = {}
        self.anything: Node | None = None
        self.values: tuple[Any, ...] = ()
        self.onwards: tuple[Callable[[], Node], ...] = ()

    def at(self, keys: Iterable[int]) -> "Node":
        """The node after some classes, which is added if need be."""
        node = self
        for key in keys:
            if key not in node.children:
                node.children[key] = Node()
            node = node.children[key]
        return node


@dataclass(slots=True)  # a frozen one takes four times as long to make
class Path:
    """A way into the trie. Its last `step` was read as `key`, at `excess` nats more than its best reading."""

    node: Node
    cost: float
    before: "Path | None" = None
    step: Step | None = None
    key: int = UNREAD
    excess: float = 0.0

    def taken(self) -> list[tuple[Step, int, float]]:
        """The step, key and excess of each character, in order."""
        path, found = self, []
        while path.before and path.step:
            found.append((path.step, path.key, path.excess))
            path = path.before
        return found[::-1]


def search(
    steps: list[Step],
    root: Node,
    *,
    starts: dict[int, float] | None = None,
    key_costs: Callable[[Floats], Floats] = lambda costs: costs,
    filler: int | None = None,
    reward: float = 0.0,
) -> Iterator[tuple[int, Path]]:
    """Each boundary at which an entry can end, and the best path to it.

    `starts` holds the boundaries to start from and their costs. A `filler` class may stand anywhere, at a cost.
    `reward` is taken off for each character size of the line that an entry covers.
    """
    leaving = defaultdict(list)
    for step in steps:
        leaving[step.first].append(step)
    paths: dict[int, dict[Node, Path]] = defaultdict(dict)
    for boundary, cost in (starts or {steps[0].first: 0.0}).items():
        paths[boundary][root] = Path(root, cost)

    for boundary in range(max(step.stop for step in steps) + 1):
        beam = sorted(paths.pop(boundary, {}).values(), key=lambda path: path.cost)[:_BEAM]
        beam = [path for path in beam if path.cost < beam[0].cost + _BEAM_WIDTH]
        beam += [
            replace(path, node=make())
            for path in beam
            if path.cost < beam[0].cost + _ONWARDS_WIDTH
            for make in path.node.onwards
        ]
        yield from ((boundary, path) for path in beam if path.node.values)
        for step in leaving[boundary] if beam else ():
            costs = key_costs(step.costs)
            least = step.total
            excesses = np.append(costs - least, _UNKNOWABLE)
            costs = least + np.minimum(excesses, _CONTRADICTED + 0.3 * (excesses - _CONTRADICTED))
            costs -= reward * min(step.length, 1.3)
            onwards = paths[step.stop]
            for path in beam:
                node, cost = path.node, path.cost
                for key in _branches(node, costs):
                    _offer(onwards, node.children[key], cost + costs.item(key), path, step, key, excesses.item(key))
                if filler is not None and excesses.item(filler) < 3:
                    _offer(onwards, node, cost + costs.item(filler) + 2, path, step, filler, excesses.item(filler))
                if node.anything:
                    _offer(onwards, node.anything, cost + least + _UNFORETOLD, path, step, UNREAD, 0.0)
                if step.skip < np.inf:
                    _offer(onwards, node, cost + step.skip, path.before, path.step, path.key, path.excess)


def _branches(node: Node, costs: Floats) -> Iterable[int]:
    if len(node.children) <= _BRANCHES:
        return node.children
    keys: Ints = np.fromiter(node.children, np.int64, len(node.children))
    return keys[np.argpartition(costs[keys], _BRANCHES)[:_BRANCHES]].tolist()


def _offer(paths: dict[Node, Path], node: Node, cost: float, *rest: Any) -> None:
    if node not in paths or cost < paths[node].cost:
        paths[node] = Path(node, cost, *rest)

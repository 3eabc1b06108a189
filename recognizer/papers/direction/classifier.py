"""Simple similarity to each shape's mean pattern, after a first pass on 2 x 2 or a search of the tree."""

from pathlib import Path

import numpy as np

from recognizer.dictionaries.container import Format
from recognizer.dictionaries.tables import Tables, table_text, unpack_arrays
from recognizer.engines.protocol import even_shares, shortlist_log_odds
from recognizer.papers.direction.features import FEATURES, coarse_features, direction_features
from recognizer.papers.direction.tree import TREE_FEATURES, Tree, unit
from recognizer.support.arrays import Floats, Ints, Levels

DIRECTION_FORMAT = Format("text-direction.ymd", kind=10, version=1)
TEMPLATE_SIDE = 16
_FIRST_PASS = 200


class DirectionClassifier:
    """`calibrations` holds, for each engine that uses this dictionary, its sharpness and the similarity of clutter.

    `says` and `templates` are for the deforming engines, and a dictionary may lack either.
    """

    def __init__(self, tables: Tables, *, by_tree: bool = False) -> None:
        self.shapes = table_text(tables["shapes"])
        self.shares = even_shares(self.shapes)
        engines = table_text(tables["engines"]).split()
        self.calibrations = dict(zip(engines, tables["calibrations"], strict=True))
        self.says = dict(zip(engines, tables["says"], strict=True)) if "says" in tables else {}
        layout = len(self.shapes), TEMPLATE_SIDE, TEMPLATE_SIDE, 4
        self.templates = tables["templates"].reshape(layout) if "templates" in tables else None
        self._centre, self._basis = tables["centre"].reshape(FEATURES), tables["basis"].reshape(FEATURES, -1)
        self._means = tables["means"].reshape(len(self.shapes), self._basis.shape[1]).astype(np.float32)
        self._coarse = tables["coarse"].reshape(len(self.shapes), -1).astype(np.float32)
        self.tree = Tree(self._means[:, :TREE_FEATURES], tables["forks"]) if by_tree else None
        self._name = "direction-tree" if by_tree else "direction"

    def match(self, square: Levels, slant: float = 0.0) -> tuple[Floats, Ints, Floats]:
        """Every shape's rough similarity, the candidates, and their similarities at 8 x 8."""
        features = direction_features(square, slant)
        pattern = self.pattern(features)
        if self.tree:
            rough: Floats = np.zeros(len(self.shapes))
            candidates = self.tree.search(pattern[:TREE_FEATURES])[0]
        else:
            rough = self._coarse @ unit(coarse_features(features - self._centre))
            candidates = np.argpartition(-rough, min(_FIRST_PASS, len(rough) - 1))[:_FIRST_PASS]
        return rough, candidates, self._means[candidates] @ pattern

    def pattern(self, features: Floats) -> Floats:
        """The 8 x 8 features, with the ways in which all writers vary scaled down."""
        return unit((features - self._centre) @ self._basis)

    def log_odds(self, square: Levels) -> Floats:
        rough, candidates, similarities = self.match(square)
        sharpness, clutter = self.calibrations[self._name]
        return shortlist_log_odds(rough, candidates, sharpness * similarities, sharpness * clutter)


def load_direction(dictionaries: Path | None, *, by_tree: bool = False) -> DirectionClassifier:
    return DIRECTION_FORMAT.build(lambda data: DirectionClassifier(unpack_arrays(data), by_tree=by_tree), dictionaries)


def load_tree(dictionaries: Path | None) -> DirectionClassifier:
    return load_direction(dictionaries, by_tree=True)

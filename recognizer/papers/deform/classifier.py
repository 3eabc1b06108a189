"""Weigh `direction`'s best candidates again, by how well one template of each can be bent onto the input."""

from collections.abc import Callable
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from recognizer.engines.protocol import shortlist_log_odds
from recognizer.papers.deform.regions import by_moments, by_search, by_stretching
from recognizer.papers.deform.template import Template, mean_template, planes_of, similarity, standard_template
from recognizer.papers.direction.classifier import DirectionClassifier, load_direction
from recognizer.support.arrays import Floats, Ints, Levels

Deformation = Callable[[Template, Floats], Floats]

DEFORMATIONS: dict[str, Deformation] = {
    "deform-se": lambda template, target: by_search(template.planes, target),
    "deform-el": lambda template, target: by_stretching(template.planes, target),
    "deform-cg": lambda template, target: by_moments(template.planes, target),
    "deform-st": lambda template, target: template.tree.deform(target),
}
BENT = 4  # candidates
USUAL_SAY = 0.7  # of the deformed similarity beside `direction`'s, for a dictionary that has none fitted
_SOFTENING = 0.7  # of `direction`'s calibration in such a dictionary, since the second stage widens every lead
_KEPT_TEMPLATES = 120


class DeformingClassifier:
    def __init__(self, name: str, first_pass: DirectionClassifier, deform: Deformation | None = None) -> None:
        self._name, self._first_pass, self._deform = name, first_pass, deform or DEFORMATIONS[name]
        self.shapes, self.shares = first_pass.shapes, first_pass.shares
        self._template = lru_cache(_KEPT_TEMPLATES)(partial(_template, first_pass))

    def match(self, square: Levels) -> tuple[Floats, Ints, Floats, Floats]:
        """Every shape's rough similarity, the candidates from the best down, and their similarities in both stages.

        Candidates that are not bent are given the least similarity of those that are.
        """
        rough, candidates, similarities = self._first_pass.match(square)
        order, target = np.argsort(-similarities), planes_of(square)
        templates = (self._template(self.shapes[n]) for n in candidates[order[:BENT]])
        bent = [similarity(self._deform(template, target), target) for template in templates]
        return rough, candidates[order], similarities[order], np.append(bent, [min(bent)] * (len(order) - len(bent)))

    def bending(self, square: Levels, shape: str) -> tuple[Floats, Floats, Floats]:
        """The input's planes, and a shape's template before and after it is deformed."""
        target, template = planes_of(square), self._template(shape)
        return target, template.planes, self._deform(template, target)

    def log_odds(self, square: Levels) -> Floats:
        rough, candidates, similarities, bent = self.match(square)
        says = self._first_pass.says
        sharpness, clutter = self._first_pass.calibrations[self._name if says else "direction"]
        sharpness *= 1 if says else _SOFTENING
        final = weighed(similarities, bent, says.get(self._name, USUAL_SAY))
        return shortlist_log_odds(rough, candidates, sharpness * final, sharpness * clutter)


def weighed(similarities: Floats, bent: Floats, say: float) -> Floats:
    """Both stages' evidence, for the candidates along the last axis: each loses by how far it trails when bent."""
    return similarities - say * (bent.max(axis=-1, keepdims=True) - bent)


def _template(first_pass: DirectionClassifier, shape: str) -> Template:
    if first_pass.templates is None or shape not in first_pass.shapes:
        return standard_template(shape)
    return mean_template(shape, first_pass.templates[first_pass.shapes.index(shape)])


def _load(name: str, dictionaries: Path | None) -> DeformingClassifier:
    return DeformingClassifier(name, load_direction(dictionaries))


load_se, load_el, load_cg, load_st = (partial(_load, name) for name in DEFORMATIONS)

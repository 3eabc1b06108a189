from dataclasses import replace

import numpy as np
import pytest

pytest.importorskip("torch")

from recognizer.engines.registry import load_engine
from recognizer.decode.priors import kana_prior
from recognizer.layout.weights import LATTICE_FORMAT, MISCUT, shipped_model, unpack_model
from recognizer.training.evidence import evidence_of
from recognizer.training.fit_lattice import FIRST_GUESS, fit_weights, graphs_of, surprise_of, true_kinds
from recognizer.training.line_corpus import LineWriter
from recognizer.training.sources import gather
from recognizer.training.train import Plan, train


@pytest.fixture(scope="module")
def kana_lines():
    engine = load_engine("auto", None)
    return engine.classes, list(LineWriter(gather([], [])).examples(25, [7], engine))


def test_the_shipped_network_knows_a_miscut_by_its_spacing(kana_lines):
    classes, examples = kana_lines
    kinds = np.concatenate([true_kinds(example, classes) for example in examples])
    costs = np.vstack([shipped_model().spacing_costs(example.lattice.features()) for example in examples])
    assert np.mean((costs[:, MISCUT] > np.log(2)) == (kinds == MISCUT)) > 0.85


def test_fitting_makes_the_truth_likelier(kana_lines):
    classes, examples = kana_lines
    graphs = graphs_of(examples, replace(shipped_model(), kana=FIRST_GUESS), classes, kana_prior(classes, 1.0))
    assert len(graphs) > 20
    assert surprise_of(graphs, fit_weights(graphs))[0] < 0.9 * surprise_of(graphs, FIRST_GUESS)[0]


def test_the_same_seed_gives_the_same_weights(tmp_path):
    plan = Plan(["lattice"], per_class=10)
    first, second = (next(train(gather([], []), plan, tmp_path / name)) for name in "ab")
    assert first.read_bytes() == second.read_bytes()
    assert LATTICE_FORMAT.build(unpack_model, first.parent).layers[0].shape == shipped_model().layers[0].shape


def test_the_costs_that_are_fitted_are_those_that_are_read_by():
    compared = 0
    for example in LineWriter(gather([], [])).examples(10, [8], load_engine("auto", None)):
        for step in (lattice := example.lattice).explore(3.0):
            seen = lattice.look(step.first, step.stop)
            *costs, unknown, specks = evidence_of(lattice, step.first, step.stop, seen).costs(shipped_model().kana)
            likely = seen.probabilities > 1e-6
            assert np.allclose(step.costs[likely], np.array(costs)[likely], atol=1e-3)
            assert step.unknown == pytest.approx(unknown, abs=1e-3)
            if seen.may_be_specks and seen.as_faint == np.inf:
                assert step.specks == pytest.approx(specks, abs=1e-3)
                compared += 1
    assert compared

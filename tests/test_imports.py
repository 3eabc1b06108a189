"""Imports run one way."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter

import pytest

from tests.support import ROOT

# A folder of the recognizer may import from those before it.
STAGES = ["dictionaries", "image", "engines", "layout", "language", "postal", "marks", "training"]


def imports_of(path):
    """Those inside functions and for type checking count too."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield node.module


@pytest.fixture(scope="module")
def edges():
    """Each importing and imported module, as its parts."""
    paths = [path for package in ("recognizer", "device") for path in (ROOT / package).rglob("*.py")]
    return {
        (path.relative_to(ROOT).with_suffix("").parts, tuple(name.split(".")))
        for path in paths
        for name in imports_of(path)
    }


@pytest.mark.parametrize("depth", [2, 3, 4])
def test_no_folders_or_files_import_each_other_in_a_circle(edges, depth):
    graph = TopologicalSorter()
    for importer, imported in edges:
        if importer[:depth] != imported[:depth]:
            graph.add(importer[:depth], imported[:depth])
    assert ("recognizer", "_reader") in list(graph.static_order())  # a CycleError names the circle


def test_each_stage_of_the_recognizer_imports_only_earlier_ones(edges):
    between = {(a[1], b[1]) for a, b in edges if a[0] == b[0] == "recognizer" and b[1:] and {a[1], b[1]} <= {*STAGES}}
    assert ("layout", "engines") in between
    assert not [(a, b) for a, b in between if STAGES.index(a) < STAGES.index(b)]


@pytest.mark.parametrize(
    ("library", "home"),
    [
        *((name, ("device",)) for name in ("device", "gpiozero", "serial", "click")),
        *((name, ("recognizer", "training")) for name in ("torch", "svgelements")),
        *((name, ("device", "_web")) for name in ("bottle", "waitress")),
        ("paho", ("device", "_broker")),
        ("numba", ("recognizer", "_kernels")),
    ],
)
def test_a_library_stays_in_its_own_part(edges, library, home):
    assert {importer[: len(home)] for importer, imported in edges if imported[0] == library} == {home}


@pytest.mark.parametrize(
    ("program", "spared"),
    [
        ("import device._cli", {"numpy", "cv2", "numba", "PIL", "gpiozero"}),
        ("import recognizer; recognizer.Reader()", {"device", "gpiozero", "serial", "click"}),
        ("import device._demo.show", {"torch", "svgelements", "bottle", "paho"}),
    ],
)
def test_only_what_is_needed_is_loaded(program, spared):
    command = [sys.executable, "-c", f"{program}; import sys; print(*sys.modules)"]
    assert not spared & set(subprocess.check_output(command, cwd=ROOT, text=True).split())

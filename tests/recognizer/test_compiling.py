"""Kernels are compiled in child processes, from a list that is only a forecast."""

import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recognizer.ink.components import weighted_quantile
from recognizer.support.kernels.plan import read_list
from recognizer.support.machine import free_memory
from tests.kernel_lists import LISTS, OTHER_ENGINES, called_for
from tests.support import ROOT

KERNELS = """
import numpy as np
from recognizer.support.kernels import kernel

@kernel
def helper(n):
    return np.zeros(n) + 1

@kernel
def total(n):
    if n < 0:
        raise ValueError("negative")
    return helper(n).sum()

@kernel
def unlisted(n):
    return 2 * total(n)
"""
PROGRAM = """
import logging, pathlib, sys, pytest
from recognizer.support.kernels.plan import expect_kernels
from few import helper, total, unlisted
logging.basicConfig(level=logging.INFO)
{preamble}
expect_kernels(pathlib.Path("list.tsv"), "a")
assert (total(3), list(helper(2))) == (3, [1, 1])
assert unlisted(3) == 6
pytest.raises(ValueError, total, -1)
print("here" if total.stats.cache_misses or helper.stats.cache_misses else "aside")
"""
JOBS = [
    ("total", "a b", "(int64,)"),
    ("helper", "a", "(int64,)"),
    ("helper", "b", "(int32,)"),
    ("gone", "a", "(int64,)"),
]


@pytest.mark.parametrize(
    ("preamble", "where"), [("", "aside"), ("sys.executable = '/bin/false'", "here")], ids=["sound", "a child fails"]
)
def test_the_compiler_stays_out_of_the_reading_process_unless_its_child_fails(tmp_path, preamble, where):
    (tmp_path / "few.py").write_text(KERNELS)
    (tmp_path / "list.tsv").write_text("".join("\t".join(["few", *job]) + "\n" for job in JOBS))
    environment = os.environ | {"PYTHONPATH": str(ROOT), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    command = [sys.executable, "-c", PROGRAM.format(preamble=preamble)]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert (done.stdout.strip(), len(list(tmp_path.rglob("*.nbc")))) == (where, 3), done.stderr
    assert "once for this machine: 2 kernels" in done.stderr


@pytest.mark.parametrize(
    ("path", "use"), [(path, use) for path, uses in LISTS.items() for use in uses if use not in OTHER_ENGINES]
)
def test_the_lists_are_up_to_date(path, use):
    """A few slips cost a first run only some seconds."""
    slips = called_for(use) ^ {job for job, uses in read_list(path) if use in uses}
    assert len(slips) <= 4, "run `make kernel-lists`"


@pytest.mark.parametrize(
    ("group", "files", "free"),
    [
        ("0::/a/b", {"a/memory.max": 500, "a/memory.current": 120, "a/b/memory.max": "max"}, 380),
        ("4:memory:/a", {"memory/a/memory.limit_in_bytes": 90, "memory/a/memory.usage_in_bytes": 20}, 70),
        ("0::/", {}, 2048),
    ],
)
def test_free_memory_heeds_a_control_group(tmp_path, group, files, free):
    texts = {"proc/meminfo": "MemTotal: 9 kB\nMemAvailable: 2 kB", "proc/self/cgroup": group}
    for name, text in (texts | {f"sys/fs/cgroup/{name}": value for name, value in files.items()}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert free_memory(tmp_path) == free


@given(st.lists(st.tuples(st.integers(0, 20), st.integers(0, 9)), min_size=1), st.floats(0, 1))
def test_a_weighted_quantile_is_that_of_sorting(pairs, share):
    values, weights = np.array(sorted(pairs), float).T
    expected = values[(weights.cumsum() < share * weights.sum()).sum()]
    assert weighted_quantile(*np.array(pairs, float).T.copy(), share) == expected

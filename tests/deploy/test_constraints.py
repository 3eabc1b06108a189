"""A device installs the versions that these tests run on."""

import tomllib
from importlib import metadata

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
EXTRAS = ("mqtt", "web", "line-model")  # those that install.sh may ask for
FROM_THE_SYSTEM = {"numpy", "setuptools"}


def pins():
    lines = (line.partition("#")[0].strip() for line in (ROOT / "firmware_config/constraints.txt").open())
    return [Requirement(line) for line in lines if line]


def needed(requirements):
    for each in map(Requirement, requirements):
        if not each.marker or each.marker.evaluate({"extra": ""}):
            yield each
            yield from needed(metadata.requires(each.name) or ())


def test_all_that_a_device_installs_is_pinned_to_a_version_that_the_project_allows():
    wanted = [*PROJECT["dependencies"], *(each for extra in EXTRAS for each in PROJECT["optional-dependencies"][extra])]
    for requirement in needed(wanted):
        name = canonicalize_name(requirement.name)
        versions = [str(pin.specifier).removeprefix("==") for pin in pins() if canonicalize_name(pin.name) == name]
        assert versions or name in FROM_THE_SYSTEM, name
        assert all(version in requirement.specifier for version in versions), name


def test_numba_is_held_below_its_next_release():
    (numba,) = (each for each in map(Requirement, PROJECT["dependencies"]) if each.name == "numba")
    major, minor, *_ = map(int, metadata.version("numba").split("."))
    assert f"{major}.{minor + 1}" not in numba.specifier

import os
import sys

import pytest

from tests.platform.roots import run, trixie_root
from tests.support import ROOT


@pytest.fixture(scope="session")
def trixie():
    if os.geteuid():
        pytest.skip("building and booting a Debian root needs root")
    return trixie_root()


@pytest.fixture(scope="session")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "build", "--outdir", folder, ROOT)
    return next(folder.glob("*.whl"))

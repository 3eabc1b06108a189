import re
import subprocess

import pytest

from tests.support import ROOT, require

UNIT = ROOT / "deploy/yomicam.service"


def analyse(*arguments):
    require(systemd_analyze="systemd")
    done = subprocess.run(["systemd-analyze", *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_exposure_is_at_most_4():
    analyse("security", "--offline=true", "--threshold=40", UNIT)


@pytest.mark.parametrize("name", ["yomicam.service", "yomicam-install.service"])
def test_systemd_knows_every_key(tmp_path, name):
    (tmp_path / name).write_text(re.sub(r"/opt/\S+/yomicam ", "/bin/true ", (ROOT / "deploy" / name).read_text()))
    analyse("verify", "--recursive-errors=no", "--man=no", tmp_path / name)


def test_hardening_leaves_what_the_camera_pins_page_and_numba_need():
    settings = {tuple(line.split("=", 1)) for line in UNIT.read_text().splitlines() if not line.startswith("#")}
    devices = ["video4linux", "media", "dma_heap", "gpiochip", "204", "166", "188"]
    assert {("DeviceAllow", f"char-{device} rw") for device in devices} < settings
    for key in ("Wants", "After"):
        assert {"modprobe@videodev.service", "modprobe@mc.service"} <= set(
            dict(s for s in settings if s[1:])[key].split()
        )
    assert {("RuntimeDirectory", "yomicam"), ("WorkingDirectory", "/run/yomicam")} < settings
    assert {("CacheDirectory", "yomicam"), ("Environment", "NUMBA_CACHE_DIR=/var/cache/yomicam")} < settings
    assert ("RestrictAddressFamilies", "AF_UNIX AF_NETLINK AF_INET AF_INET6") in settings
    assert not {"PrivateDevices", "MemoryDenyWriteExecute", "ProcSubset", "IPAddressDeny"} & {
        setting[0] for setting in settings
    }


def test_the_answers_stay_out_of_the_systems_log_and_the_faults_go_to_it():
    assert {"StandardOutput=null", "StandardError=journal"} < set(UNIT.read_text().splitlines())

"""install.sh into a folder, with a real venv and pip, a tiny wheel, and stand-ins for what needs root.

tests/platform runs it unchanged under real systemd.
"""

import os
import subprocess
import sys
import zipfile

import numpy
import pytest

from tests.support import ROOT

PROGRAM = """
import sys
def main():
    if sys.argv[1] == "prepare" and ({broken} or "typo" in open(sys.argv[2]).read()):
        sys.exit("cannot run")
    print("{version}")
"""
STUBS = {
    "apt-get": 'n=$(cat "$ROOT/offline" 2>/dev/null || echo 0); echo $((n - 1)) >"$ROOT/offline"; [ "$n" -le 0 ]',
    "systemctl": '[ "$1" != restart ] || [ "$("$ROOT/opt/yomicam/current/bin/yomicam" run)" != "$DIES_AT_START" ]',
    "runuser": 'shift 3; exec "$@"',
    "date": 'case $1 in -s) ;; +%s) echo "$NOW" ;; *) exec /bin/date "$@" ;; esac',
    "id": '[ -e "$ROOT/user" ]',
    "useradd": 'touch "$ROOT/user"',
    "userdel": 'rm "$ROOT/user"',
    **dict.fromkeys(["usermod", "chown", "dpkg", "sleep", "sync"], ""),
}


class Pi:
    def __init__(self, folder):
        self.root, self.stubs = folder / "root", folder / "stubs"
        self.config = self.root / "etc/yomicam/config.toml"
        self.root.mkdir()
        self.stubs.mkdir()
        for name, script in STUBS.items():
            (self.stubs / name).write_text(f'#!/bin/sh\necho "{name} $*" >>"$ROOT/log"\n{script}\n')
            (self.stubs / name).chmod(0o755)

    def wheel(self, version, broken=False):
        path, info = self.stubs / f"yomicam-{version}-py3-none-any.whl", f"yomicam-{version}.dist-info"
        with zipfile.ZipFile(path, "w") as wheel:
            wheel.writestr("tiny.py", PROGRAM.format(version=version, broken=broken))
            wheel.writestr("firmware_config/kana.toml", "# the profile")
            wheel.writestr(f"{info}/METADATA", f"Metadata-Version: 2.1\nName: yomicam\nVersion: {version}\n")
            wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
            wheel.writestr(f"{info}/entry_points.txt", "[console_scripts]\nyomicam = tiny:main\n")
            wheel.writestr(f"{info}/RECORD", "")
        return path

    def install(self, *arguments, **variables):
        environment = os.environ | {"PATH": f"{self.stubs}:{os.environ['PATH']}", "NOW": "4000000000", **variables}
        environment |= {"ROOT": self.root, "YOMICAM_ROOT": self.root, "YOMICAM_PYTHON": sys.executable}
        return subprocess.run([ROOT / "deploy/install.sh", *arguments], env=environment, capture_output=True, text=True)

    def version(self):
        return subprocess.check_output([self.root / "usr/local/bin/yomicam", "run"], text=True).strip()

    def releases(self):
        return len(list((self.root / "opt/yomicam/releases").iterdir()))

    def log(self):
        return (self.root / "log").read_text()


@pytest.fixture
def pi(tmp_path):
    return Pi(tmp_path)


def test_a_first_boot_with_a_late_network_and_a_wrong_clock(pi):
    (pi.root / "offline").write_text("3")
    lists = pi.root / "var/lib/apt/lists"
    lists.mkdir(parents=True)
    (lists / "a_InRelease").write_text("Date: Thu, 01 Jan 2026 00:00:00 UTC\n")
    (lists / "b_InRelease").write_text("Date: Mon, 01 Dec 2025 00:00:00 UTC\n")
    done = pi.install(pi.wheel("1"), NOW="1000")
    assert done.returncode == 0, done.stderr
    assert (pi.version(), pi.config.read_text()) == ("1", "# the profile")
    assert (pi.root / "opt/yomicam/current/constraints.txt").read_text().startswith(f"numpy=={numpy.__version__}\n")
    assert "include-system-site-packages = true" in (pi.root / "opt/yomicam/current/pyvenv.cfg").read_text()
    token = pi.config.with_name("web-token")
    assert (len(token.read_text()), token.stat().st_mode & 0o777) == (33, 0o640)
    log = pi.log()
    steps = ["date -s @1767225600", "python3-picamera2 python3-lgpio", "useradd", " prepare ", "systemctl restart"]
    assert [log.index(step) for step in steps] == sorted(log.index(step) for step in steps)
    assert log.count(" update ") == 4


def test_upgrades_keep_the_config_and_failed_ones_keep_the_old_release(pi, tmp_path):
    assert pi.install(pi.wheel("1")).returncode == 0
    pi.config.write_text("# mine")
    (tmp_path / "typo.toml").write_text("typo")
    (tmp_path / "other.toml").write_text("# other")
    for arguments in ([pi.wheel("2", broken=True)], ["--config", tmp_path / "typo.toml", pi.wheel("3")]):
        assert pi.install(*arguments).returncode == 1
        assert (pi.version(), pi.config.read_text(), pi.releases()) == ("1", "# mine", 1)
    assert pi.log().count("systemctl restart") == 1

    assert pi.install("--config", tmp_path / "other.toml", pi.wheel("4"), DIES_AT_START="4").returncode == 1
    assert (pi.version(), pi.config.read_text(), pi.releases()) == ("1", "# mine", 1)
    assert pi.log().count("systemctl restart") == 3

    (pi.root / "opt/yomicam/releases/left-by-a-power-cut").mkdir()
    assert pi.install(pi.wheel("5")).returncode == 0
    assert (pi.version(), pi.config.read_text(), pi.releases()) == ("5", "# mine", 1)
    assert "date -s" not in pi.log()

    assert pi.install("--uninstall").returncode == 0
    assert {path.name for path in pi.root.rglob("*") if not path.is_dir()} == {
        "config.toml",
        "web-token",
        "log",
        "offline",
    }
    assert pi.install("--uninstall", "--purge").returncode == 0
    assert not pi.config.exists()


def test_without_a_network_it_fails_so_that_systemd_tries_again(pi):
    (pi.root / "offline").write_text("99")
    done = pi.install(pi.wheel("1"))
    assert (done.returncode, "cannot reach" in done.stderr, pi.releases()) == (1, True, 0)

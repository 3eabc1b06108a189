import hashlib
import io
import lzma
import shutil
import tomllib
import zipfile
from pathlib import Path

import pytest
import yaml

from tests.deploy.sd_image import CMDLINE, KEY, PATH, ROOT_FILES, ROOT_START, TRIXIE, boot_files, flash, make_image
from tests.support import ROOT


@pytest.fixture(autouse=True)
def resumable_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "host"))
    make_image(tmp_path / "os.img")
    (tmp_path / "yomicam-1-py3-none-any.whl").write_text("a wheel")
    (tmp_path / "key.pub").write_text(KEY + "\r\n")


def quick(*arguments, board="pi4", image="os.img", target="card.img", **options):
    return flash("--board", board, "--wheel", "yomicam-1-py3-none-any.whl", *arguments, image, target, **options)


def provisioned(folder, *arguments, target="card.img", **options):
    done = quick(*arguments, target=target, **options)
    assert done.returncode == 0, done.stderr
    return boot_files(folder / target, folder / f"{target}.boot")


def stub(folder, name, script):
    (folder / "stubs").mkdir(exist_ok=True)
    (folder / "stubs" / name).write_text(f"#!/bin/sh\n{script}\n")
    (folder / "stubs" / name).chmod(0o755)
    return f"{folder / 'stubs'}:{PATH}"


def test_a_compressed_image_becomes_a_complete_card_and_a_second_run_changes_nothing(tmp_path):
    packed = lzma.compress((tmp_path / "os.img").read_bytes(), preset=0)
    (tmp_path / "my os.img.xz").write_bytes(packed)
    arguments = ["--board=zero2w", "--sha256", hashlib.sha256(packed).hexdigest().upper(), "--hostname", "bench-1"]
    arguments += ["--user", "aki", "--ssh-key", "key.pub", "--yes", "my os.img.xz", "card.img"]
    done = flash(*arguments)
    assert done.returncode == 0, done.stderr
    first = (tmp_path / "card.img").read_bytes()
    assert (len(first), first[ROOT_START : ROOT_START + len(ROOT_FILES)]) == (44 << 20, ROOT_FILES)

    files = boot_files(tmp_path / "card.img", tmp_path / "boot")
    user_data = yaml.safe_load(files["user-data"])
    (user,) = user_data["users"]
    assert (user_data["hostname"], user["name"], user["ssh_authorized_keys"]) == ("bench-1", "aki", [KEY])
    assert (user["lock_passwd"], user_data["ssh_pwauth"], "passwd" in user) == (True, False, False)
    assert "yomicam-install.service" in user_data["runcmd"][-1]
    assert files["cmdline.txt"].decode().split() == [*CMDLINE.split()[1:], "ds=nocloud;i=yomicam-bench-1"]
    assert {"yomicam/install.sh", "yomicam/yomicam.service", "yomicam/yomicam-install.service"} < set(files)
    (wheel,) = (data for name, data in files.items() if name.endswith(".whl"))
    assert "recognizer/dictionaries/kana-structural.ymd" in zipfile.ZipFile(io.BytesIO(wheel)).namelist()
    assert "firmware_config/constraints.txt" in zipfile.ZipFile(io.BytesIO(wheel)).namelist()

    assert flash(*arguments).returncode == 0
    assert hashlib.sha256((tmp_path / "card.img").read_bytes()).digest() == hashlib.sha256(first).digest()


def test_provisioning_a_provisioned_image_adds_nothing(tmp_path):
    once = provisioned(tmp_path, "--country", "JP")
    assert provisioned(tmp_path, "--country", "JP", image="card.img", target="twice.img") == once


def test_the_time_zone_is_this_computers_unless_given(tmp_path, monkeypatch):
    monkeypatch.setenv("TZ", ":/usr/share/zoneinfo/Asia/Tokyo")
    cards = [provisioned(tmp_path), provisioned(tmp_path, "--timezone", "Etc/GMT+3", target="other.img")]
    assert [yaml.safe_load(files["user-data"])["timezone"] for files in cards] == ["Asia/Tokyo", "Etc/GMT+3"]


def test_an_old_name_of_a_time_zone_is_resolved(tmp_path):
    if not Path("/usr/share/zoneinfo/Japan").exists():
        pytest.skip("needs Debian's tzdata-legacy")
    assert yaml.safe_load(provisioned(tmp_path, "--timezone", "Japan")["user-data"])["timezone"] == "Asia/Tokyo"


@pytest.mark.parametrize(
    ("own", "kept"),
    [
        ("", {}),
        ("web.port = 81\n", {"port": 81}),
        ('[web]  # ours\nenabled = false\nhost = "127.0.0.1"\n\nsettings = false\n', {"settings": False}),
    ],
)
def test_the_page_can_be_switched_on_in_ones_own_config(tmp_path, own, kept):
    (tmp_path / "bench.toml").write_text(f'{own}[reader]\nmode = "text"  # 文字', "utf-8")
    done = quick("--web", "--config", "bench.toml")
    files = boot_files(tmp_path / "card.img", tmp_path / "boot")
    text = files["yomicam/config.toml"].decode()
    web = {"enabled": True, "host": "0.0.0.0", "token_file": "web-token", "settings": True} | kept
    assert (tomllib.loads(text), "# 文字" in text) == ({"reader": {"mode": "text"}, "web": web}, True)
    assert f":{kept.get('port', 8080)}/#token={files['yomicam/web-token'].decode()}" in done.stderr


def test_a_config_brings_the_files_that_it_names(tmp_path):
    (tmp_path / "desk/trained").mkdir(parents=True)
    (tmp_path / "desk/bench.toml").write_text('[reader]\nwords = "言葉.txt"\ndictionaries = "trained"', "utf-8")
    (tmp_path / "desk/言葉.txt").write_text("words")
    (tmp_path / "desk/trained/marks.ymd").write_text("marks")
    files = provisioned(tmp_path, "--config", "desk/bench.toml")
    reader = tomllib.loads(files["yomicam/config.toml"].decode())["reader"]
    assert files[f"yomicam/{reader['words']}"] == b"words"
    assert files[f"yomicam/{reader['dictionaries']}/marks.ymd"] == b"marks"


@pytest.mark.parametrize("given", ["my model", "my model/inference.onnx"])
def test_the_line_model_goes_on_the_card_with_its_characters(tmp_path, given):
    (tmp_path / "my model").mkdir()
    for name in ("inference.onnx", "inference.yml"):
        (tmp_path / "my model" / name).write_text(name)
    files = provisioned(tmp_path, "--profile", "text", "--line-model", given)
    folder = tomllib.loads(files["yomicam/config.toml"].decode())["reader"]["line_model"]
    assert [files[f"yomicam/{folder}/inference.{end}"] for end in ("onnx", "yml")] == [
        b"inference.onnx",
        b"inference.yml",
    ]
    assert "--line-model: expected" in quick("--line-model", "key.pub").stderr


def test_cards_differ_only_by_hostname_and_token(tmp_path):
    first, second = (provisioned(tmp_path, "--hostname", name, target=name) for name in ("bench-1", "bench-2"))
    token, other_token = (files.pop("yomicam/web-token") for files in (first, second))
    assert (token != other_token, len(token)) == (True, 33)
    assert {name: data.replace(b"bench-1", b"bench-2") for name, data in first.items()} == second
    kept = tmp_path / "host/yomicam/bench-1.token"
    assert (kept.read_bytes(), kept.stat().st_mode & 0o077) == (token, 0)


@pytest.mark.parametrize("profile", ["kana", "postal"])
def test_the_page_is_off_unless_asked_for_and_then_needs_the_token(tmp_path, profile):
    assert not tomllib.loads(provisioned(tmp_path, "--profile", profile)["yomicam/config.toml"].decode())["web"][
        "enabled"
    ]
    done = quick("--web", "--profile", profile, target="web.img")
    files = boot_files(tmp_path / "web.img", tmp_path / "web")
    web = tomllib.loads(files["yomicam/config.toml"].decode())["web"]
    assert web == {"enabled": True, "host": "0.0.0.0", "token_file": "web-token", "settings": True}
    assert f"http://yomicam.local:8080/#token={files['yomicam/web-token'].decode()}" in done.stderr


@pytest.mark.parametrize("board", ["zero2w", "pi3", "pi4", "pi5"])
def test_each_board_gets_its_own_uart(tmp_path, board):
    files = provisioned(tmp_path, board=board)
    stock, added = files["config.txt"].decode().split("\n# BEGIN yomicam\n")
    lines = [line for line in added.splitlines() if line and not line.startswith("#")]
    uart, port = ("dtparam=uart0=on", "/dev/ttyAMA0") if board == "pi5" else ("enable_uart=1", "/dev/serial0")
    assert (stock, lines[0]) == (TRIXIE["config.txt"], "[all]")
    assert {uart, "camera_auto_detect=1", "dtparam=watchdog=on"} < set(lines)
    assert tomllib.loads(files["yomicam/config.toml"].decode())["serial"]["port"] == port


@pytest.mark.parametrize(
    ("name", "passphrase"),
    [('it\'s "ours" $HOME', " $(id) `x` 'q' \"&\\n: #% "), ("さくら Wi-Fi", "ひみつのあいことば"), ("no", "12345678")],
)
def test_wifi_arrives_intact_and_its_secret_reaches_no_output_or_command_line(tmp_path, name, passphrase):
    (tmp_path / "secret").write_text(passphrase + "\r\n", "utf-8")
    for tool in ("cat", "grep", "sed", "awk", "tr", "wc", "printf", "echo", "env", "mcopy", "python3"):
        path = stub(
            tmp_path, tool, f'printf "%s\\n" "$*" >>{tmp_path}/commands; exec {shutil.which(tool, path=PATH)} "$@"'
        )
    done = quick("--wifi", name, "--wifi-password-file", "secret", "--country", "no", path=path)
    files = boot_files(tmp_path / "card.img", tmp_path / "boot")
    wifi = yaml.safe_load(files["network-config"])["network"]["wifis"]["wlan0"]
    assert (wifi["access-points"], wifi["regulatory-domain"]) == ({name: {"password": passphrase}}, "NO")
    assert ["nmcli", "radio", "wifi", "on"] in yaml.safe_load(files["user-data"])["runcmd"]
    assert b"cfg80211.ieee80211_regdom=NO" in files["cmdline.txt"]
    assert passphrase not in done.stdout + done.stderr + (tmp_path / "commands").read_text("utf-8")
    assert (tmp_path / "card.img").stat().st_mode & 0o077 == 0


@pytest.mark.parametrize(
    ("files", "advice"),
    [
        (TRIXIE | {"kernel7.img": "32-bit kernel"}, "Lite (64-bit) instead"),
        (
            {name: TRIXIE[name] for name in ("config.txt", "cmdline.txt", "kernel8.img")},
            "run deploy/install.sh on the Pi",
        ),
        ({"grub.cfg": "a PC"}, "not a Raspberry Pi OS image"),
    ],
)
def test_an_unsuitable_image_is_recognised(tmp_path, files, advice):
    done = quick(image=make_image(tmp_path / "other.img", files))
    assert (done.returncode, advice in done.stderr, (tmp_path / "card.img").exists()) == (2, True, False)
    assert (
        done.stderr.split()[-1]
        in (ROOT / "docs/install.md").read_text("utf-8").replace("(", " ").replace(")", " ").split()
    )


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (["--sha256", "0" * 64], {}, "checksum"),
        (["--hostname", "bench_1"], {}, "--hostname"),
        (["--timezone", "Tokyo"], {}, "such as Asia/Tokyo"),
        (["--user", "root"], {}, "--user"),
        (["--wifi", "home"], {}, "--country"),
        (["--wifi", "home", "--country", "JP"], {}, "--wifi-password-file"),
        (["--wifi", "home", "--country", "JP", "--wifi-password-file", "short"], {}, "8 to 63"),
        (["--ssh-key", "private"], {}, "expected public keys"),
        (["--profile", "runes"], {}, "runes.toml"),
        (["--config", "typo.toml"], {}, "serial.prot: unknown key"),
        (["--config", "serial0.toml"], {"board": "pi5"}, "debug connector"),
        ([], {"board": "pi2"}, "--board"),
        ([], {"image": "short"}, "not a Raspberry Pi OS image"),
        ([], {"image": "half.img"}, "cut short"),
        ([], {"image": "half.img.xz"}, "damaged"),
        ([], {"image": "card.img"}, "same file"),
    ],
)
def test_bad_input_is_named_and_the_target_is_untouched(tmp_path, arguments, options, message):
    image = (tmp_path / "os.img").read_bytes()
    inputs = {
        "card.img": b"precious",
        "short": b"1234",
        "private": b"-----BEGIN OPENSSH PRIVATE KEY-----\n",
        "typo.toml": b"[serial]\nprot = 1",
        "serial0.toml": b'[serial]\nport = "/dev/serial0"',
        "half.img": image[: 41 << 20],
        "half.img.xz": lzma.compress(image[: 1 << 20], preset=0)[:-50],
    }
    for name, data in inputs.items():
        (tmp_path / name).write_bytes(data)
    done = quick("--yes", *arguments, **options)
    assert (done.returncode, (tmp_path / "card.img").read_bytes()) == (2, b"precious")
    assert message in done.stderr


@pytest.mark.parametrize(
    ("arguments", "reply", "code"), [([], "", 2), ([], "y\n", 2), (["--dry-run", "--yes"], "yes\n", 0)]
)
def test_nothing_is_erased_without_a_yes(tmp_path, arguments, reply, code):
    (tmp_path / "card.img").write_text("precious")
    done = quick(*arguments, reply=reply)
    assert (done.returncode, (tmp_path / "card.img").read_text()) == (code, "precious")
    assert "card.img (8 bytes) will be erased" in done.stderr
    assert quick(reply="yes\n").returncode == 0


@pytest.mark.parametrize(
    ("mounts", "message"),
    [
        ("\n/boot/efi\n/home\\x0a/", "this system runs from"),
        ("\n[SWAP]", "this system runs from"),
        ("\n/media/aki/bootfs\n", "mounted at /media/aki/bootfs"),
    ],
)
def test_a_target_in_use_is_refused(tmp_path, mounts, message):
    (tmp_path / "card.img").write_text("precious")
    (tmp_path / "mounts").write_text(mounts)
    stub(tmp_path, "losetup", "echo attached-loop")
    done = quick("--yes", path=stub(tmp_path, "lsblk", f"cat {tmp_path}/mounts"))
    assert (done.returncode, message in done.stderr, (tmp_path / "card.img").read_text()) == (2, True, "precious")

import itertools
import os
import re

import cv2
import numpy as np
import pytest
from gpiozero import LED

from device.config.schema import BinConfig, CameraConfig, Config, LedConfig, SerialConfig, SortingConfig
from device.doctor import system, wiring
from device.doctor.examine import examine
from device.doctor.picture import check_picture
from tests.device.fake_picamera2 import FakeCamera
from tests.support import card_folder, photo


def test_a_sound_bench_passes_and_a_fault_fails_with_a_fix(yomicam, tmp_path, wire):
    cards = card_folder(tmp_path / "cards", ["さくら"])
    done = yomicam("doctor", "--config", "kana", "--source", cards, "--serial", wire.port)
    passed = {line.split()[1] for line in done.stdout.splitlines() if line.startswith("ok")}
    assert (done.returncode, wire.receive()) == (0, b"")
    assert {"numpy", "config", "dictionary", "serial", "camera", "light", "focus", "reading"} <= passed
    done = yomicam("doctor", "--config", "kana", "--source", "absent", "--serial", "absent")
    assert (done.returncode, done.stdout.count("FAIL"), done.stdout.count("Fix:")) == (1, 2, 2)


@pytest.mark.parametrize(
    ("spoil", "subject", "words"),
    [
        (lambda frame: cv2.GaussianBlur(frame, (0, 0), 5), "focus", "blurred"),
        (lambda frame: cv2.resize(frame, None, fx=0.35, fy=0.35, interpolation=cv2.INTER_AREA), "focus", "pixels"),
        (lambda frame: frame // 8, "light", "too dark"),
        (lambda frame: cv2.circle(frame, (300, 250), 70, 255, -1), "light", "glare"),
        (lambda frame: cv2.flip(frame, 1), "reading", "best guess"),
    ],
)
def test_what_is_wrong_with_the_picture(tmp_path, reader, spoil, subject, words):
    cv2.imwrite(str(tmp_path / "view.png"), spoil(photo("さくらもち")))
    finding = {found.subject: found for found in check_picture(CameraConfig(source=str(tmp_path)), reader)}[subject]
    assert (finding.result != "ok", words in finding.lines()[0], bool(finding.fix)) == (True, True, True)


def test_flicker(tmp_path, reader):
    video = cv2.VideoWriter(str(tmp_path / "a.avi"), cv2.VideoWriter.fourcc(*"MJPG"), 15, (960, 720))
    for light in (1.0, 0.85) * 6:
        video.write(cv2.cvtColor((photo("さくら") * light).astype(np.uint8), cv2.COLOR_GRAY2BGR))
    video.release()
    assert any("mains_hz" in found.fix for found in check_picture(CameraConfig(source=str(tmp_path / "a.avi")), reader))


def test_a_camera_held_by_the_service(monkeypatch, reader):
    FakeCamera(monkeypatch, photo("あ")).busy = True
    finding = next(check_picture(CameraConfig(), reader))
    assert (finding.result, "systemctl stop" in finding.fix) == ("FAIL", True)


def test_a_numpy_that_hides_apts(tmp_path):
    packages = tmp_path / "usr/lib/python3/dist-packages"
    (packages / "numpy-1.0.0.egg-info").mkdir(parents=True)
    (packages / "numpy-1.0.0.egg-info/PKG-INFO").write_text("Name: numpy\nVersion: 1.0.0\n")
    assert system.check_numpy(tmp_path).result == "ok"
    (packages / "picamera2").mkdir()
    assert "numpy==1.0.0" in system.check_numpy(tmp_path).fix


def test_a_device_closed_to_this_user(tmp_path, monkeypatch):
    (tmp_path / "dev/dma_heap").mkdir(parents=True)
    (tmp_path / "dev/dma_heap/linux,cma").touch()
    assert system.check_permissions(tmp_path, "").result == "ok"
    monkeypatch.setattr(os, "access", lambda *_: False)  # root, which may run the tests, is never refused
    finding = system.check_permissions(tmp_path, "")
    assert (finding.result, "dma_heap" in finding.detail, "usermod" in finding.fix) == ("FAIL", True, True)


@pytest.mark.parametrize(("flags", "result"), [("0x0", "ok"), ("0x50000", "warn"), ("0x50005", "FAIL"), ("?", "skip")])
def test_under_voltage(tmp_path, monkeypatch, flags, result):
    (tmp_path / "vcgencmd").write_text(f"#!/bin/sh\necho 'throttled={flags}'\n")
    (tmp_path / "vcgencmd").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert system.check_power().result == result


def test_serial0_on_a_pi_5_and_a_console_on_the_port(tmp_path, monkeypatch):
    monkeypatch.setattr(wiring, "pi_model", lambda: "Raspberry Pi 5 Model B")
    assert "ttyAMA0" in wiring.check_serial(SerialConfig(port="/dev/serial0"), tmp_path).fix
    (tmp_path / "proc").mkdir()
    (tmp_path / "proc/cmdline").write_text("console=ttyAMA0,115200 console=tty1")
    assert "cmdline.txt" in wiring.check_serial(SerialConfig(port=str(tmp_path / "dev/ttyAMA0")), tmp_path).fix


def test_each_output_is_pulsed_and_a_busy_pin_is_named(pins, monkeypatch):
    monkeypatch.setattr(wiring, "pi_model", lambda: "Raspberry Pi 4 Model B")
    monkeypatch.setattr(wiring, "open_pins", lambda: pins)
    outputs = [pins.pin(number) for number in (17, 27, 22, 23)]
    assert wiring.check_pins(Config()).result == "ok"
    assert all(any(change.state for change in pin.states) and not pin.state for pin in outputs)
    with LED(22, pin_factory=pins):
        assert "GPIO22" in wiring.check_pins(Config()).detail


def test_no_gate_moves_unless_asked(pins, monkeypatch, caplog):
    monkeypatch.setattr(wiring, "pi_model", lambda: "Raspberry Pi 4 Model B")
    monkeypatch.setattr(wiring, "open_pins", lambda: pins)
    monkeypatch.setattr(pins, "close", lambda: None)  # which would forget what each pin did
    monkeypatch.setattr(wiring.time, "sleep", lambda _: None)
    bins = (BinConfig("a", solenoid=12, led=13, delay_s=30, pulse_s=0.01), BinConfig("reject", servo=0))
    config = Config(bins=bins, sorting=SortingConfig(servo_pin=18, servo_move_s=0.02), leds=LedConfig(hold_s=0.01))

    def moved():
        return {pin for pin in (12, 13, 18) if any(change.state for change in pins.pin(pin).states)}

    findings = [wiring.check_pins(config), *wiring.check_gates(config, move=False)]
    assert (moved(), "--move" in findings[1].detail) == ({13}, True)
    assert [finding.result for finding in wiring.check_gates(config, move=True)] == ["ok", "ok"]
    assert (moved(), caplog.text.count("moving the gate")) == ({12, 13, 18}, 2)


def test_a_report_has_the_facts_and_no_secret_or_writing(yomicam, tmp_path):
    card_folder(tmp_path / "cards", ["さくら"])
    (tmp_path / "password").write_text("open sesame\n")
    settings = '[camera]\nfps = 10\n[mqtt]\nhost = "mq.example"\nuser = "aki"\npassword_file = "password"\ntls = true'
    (tmp_path / "bench.toml").write_text(settings)
    log = ['{"text": "ひみつ"}', "yomicam: lost the port", "mq.example refused open sesame", "at /#token=abc123"]
    (tmp_path / "log").write_text("".join(f"Dec 24 yomicam[7]: {line}\n" for line in log), "utf-8")
    (tmp_path / "journalctl").write_text(f"#!/bin/sh\ncat {tmp_path}/log")
    (tmp_path / "journalctl").chmod(0o755)
    path = {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
    done = yomicam("doctor", "--config", "bench.toml", "--source", "cards", "--report", env=path)
    report = (tmp_path / "yomicam-report.txt").read_text("utf-8")
    assert (done.returncode, "さくら" in done.stdout) == (0, True)
    facts = [
        os.uname().release,
        f"numpy {np.__version__}",
        "ok    focus",
        "camera.fps = 10",
        "lost the port",
        "960: ok",
    ]
    assert [fact for fact in facts if fact not in report] == []
    assert re.search(r"time: [1-9]\d* ms.*\npeak memory: \d{3} MiB", report)
    assert not re.search("さくら|ひみつ|sesame|mq.example|abc123|aki", report)

    (tmp_path / "bench.toml").write_text("[camrea]")
    assert yomicam("doctor", "--config", "bench.toml", "--report", "broken.txt").returncode == 1
    assert "did you mean camera" in (tmp_path / "broken.txt").read_text("utf-8")


def test_settings_that_are_set_aside_and_a_password_in_clear_are_failures(tmp_path, state):
    (state / "settings.json").write_text("damaged")
    (tmp_path / "bench.toml").write_text('[mqtt]\nhost = "broker.invalid"\nuser = "a"\npassword_file = "password"')
    findings = examine(str(tmp_path / "bench.toml"), source=str(tmp_path), port=None)
    early = itertools.takewhile(lambda each: each.subject != "permissions", findings)
    assert [each.subject for each in early if each.result == "FAIL"] == ["settings", "broker"]

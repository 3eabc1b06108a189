import sys
from dataclasses import replace

import cv2
import numpy as np
import pytest

from device.bench import Bench
from device.camera.frame import Frame
from device.config.schema import CameraConfig, SerialConfig, TriggerConfig
from device.errors import CameraError, PinError, SerialError
from device.hardware import pins as pins_module
from device.triggers.requests import Requests
from tests.device.running import QUIET, Running
from tests.device.soak import soak
from tests.support import card_folder, eventually, photo


@pytest.mark.parametrize("active_low", [True, False])
def test_each_press_of_a_button_gets_one_answer(pins, active_low):
    config = replace(QUIET, trigger=TriggerConfig(kind="gpio", active_low=active_low, debounce_s=0))
    with Running(Bench(config, pins=pins)) as running:
        press, release = (pins.pin(24).drive_low, pins.pin(24).drive_high)[:: 1 if active_low else -1]
        running.let_frames_pass()
        assert running.answers == []
        for presses in (1, 2):
            press()
            running.let_frames_pass()
            assert len(running.answers) == presses
            release()
    assert [(answer.sequence, answer.reading.text) for answer in running.answers] == [(1, "さくら"), (2, "さくら")]


def test_each_trigger_byte_gets_one_answer_and_other_bytes_none(pins, wire):
    config = replace(QUIET, trigger=TriggerConfig(kind="serial"), serial=SerialConfig(port=str(wire.port)))
    with Running(Bench(config, pins=pins)) as running:
        wire.send(b"\r\nt\xffTT\r\n")
        assert wire.receive(b"\n", 2) == "さくら\n".encode() * 2
        running.let_frames_pass()
    assert len(running.answers) == 2


def test_a_request_waits_for_its_delay():
    now = [0.0]
    requests = Requests(0.5, lambda: now[0])
    requests.add()
    assert requests.take() is None
    now[0] = 0.5
    assert [requests.take(), requests.take()] == [0.5, None]


def test_the_ready_led_is_lit_while_running_and_every_pin_is_left_off(pins):
    with Running(Bench(QUIET, pins=pins)):
        eventually(lambda: pins.pin(17).state and any(change.state for change in pins.pin(27).states))
    assert not any(pins.pin(number).state for number in QUIET.pins().values())


def test_a_folder_is_read_in_name_order_and_a_damaged_file_keeps_its_place(tmp_path, pins):
    folder = card_folder(tmp_path / "cards", ["さくら", "", "さくら", "カメラ"])
    (folder / "001.png").write_text("not a picture")
    (folder / "notes.txt").write_text("no card")
    (folder / "._000.png").write_text("macOS was here")
    with Bench(replace(QUIET, camera=CameraConfig(source=str(folder))), pins=pins) as bench:
        readings = [answer.reading for answer in bench.run()]
    assert [reading.text or reading.status for reading in readings] == ["さくら", "error", "さくら", "カメラ"]
    assert readings[3].source == str(folder / "003.png")


def test_rotation_and_region(tmp_path, pins):
    cv2.imwrite(str(tmp_path / "two.png"), np.rot90(np.hstack([photo("さくら"), photo("カメラ")])))
    camera = CameraConfig(source=str(tmp_path), rotation=90, region=[0.5, 0, 0.5, 1])
    with Bench(replace(QUIET, camera=camera), pins=pins) as bench:
        assert [answer.reading.text for answer in bench.run()] == ["カメラ"]


def test_a_camera_that_fails_is_reopened_and_the_resting_card_not_repeated(pins):
    openings = []

    def frames():
        openings.append(None)
        yield from (Frame(photo("さくら"), 10 * len(openings) + n / 15, "test") for n in range(8))
        if len(openings) == 1:
            raise CameraError("unplugged")

    with Bench(QUIET, pins=pins) as bench:
        assert len(list(bench.run(frames))) == 1
    assert len(openings) == 2


def test_a_request_while_the_camera_is_down_gets_its_no_read_at_once(pins, wire):
    def unplugged():
        raise CameraError("unplugged")

    config = replace(QUIET, trigger=TriggerConfig(kind="serial"), serial=SerialConfig(port=str(wire.port)))
    with Running(Bench(config, pins=pins, wait=True), unplugged):
        wire.send(b"TT")
        assert wire.receive(b"\n", 2) == b"NOREAD\n" * 2


def test_a_port_that_is_not_there_is_an_error(tmp_path, pins):
    with (
        pytest.raises(SerialError, match="No such file"),
        Bench(replace(QUIET, serial=SerialConfig(port=str(tmp_path / "x"))), pins=pins),
    ):
        pass


def test_off_a_pi_pins_are_simulated_and_the_log_says_so(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(pins_module, "MODEL_FILE", tmp_path / "absent")
    with Bench(QUIET):
        assert "pins are simulated" in caplog.text


def test_on_a_pi_a_pin_failure_is_an_error(tmp_path, monkeypatch):
    (tmp_path / "model").write_text("Raspberry Pi 5 Model B Rev 1.0\0")
    monkeypatch.setattr(pins_module, "MODEL_FILE", tmp_path / "model")
    monkeypatch.setitem(sys.modules, "lgpio", None)
    monkeypatch.delitem(sys.modules, "device.hardware.header", raising=False)
    with pytest.raises(PinError, match="python3-lgpio"), Bench(QUIET):
        pass


def test_a_short_soak(wire, pins):
    soak(112, wire, pins)

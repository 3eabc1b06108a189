"""`yomicam run --wait`, as systemd runs it: readiness, the watchdog, blink codes and stopping."""

import os
import signal
import socket
import threading
from contextlib import closing, contextmanager, suppress
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from device import bench as bench_module
from device.cli import cli
from device.config.load import ready_pin_in
from device.doctor.report import make_report
from device.errors import ConfigError
from device.hardware import pins as pins_module
from device.hardware import status_light
from device.hardware.status_light import Fault, pattern
from device.health import storage
from device.reading.shared_reader import SharedReader
from device.service import lifecycle, systemd
from recognizer import DictionaryError
from tests.device.fake_picamera2 import FakeCamera
from tests.support import eventually, photo

SMALL_AND_QUIET = "[camera]\nwidth = 640\n[stdout]\njson = false\n"


@pytest.fixture
def camera(monkeypatch):
    return FakeCamera(monkeypatch, photo("さくら"))


@pytest.fixture
def messages(tmp_path, monkeypatch):
    """A function that returns what systemd has been told since it was last called."""
    with closing(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)) as listener:
        listener.bind(f"\0{tmp_path.name}{os.getpid()}")
        listener.setblocking(False)
        monkeypatch.setenv("NOTIFY_SOCKET", f"@{tmp_path.name}{os.getpid()}")

        def drain():
            received = []
            with suppress(BlockingIOError):
                while True:
                    received.append(listener.recv(99).decode())
            return received

        yield drain


@pytest.fixture
def shown(monkeypatch):
    """Every round that the ready LED plays, as "off", "ready" or a fault."""
    rounds = [None]

    def record(ready, fault):
        rounds.append(fault or ("ready" if ready else "off"))
        return [(lit, 0.002) for lit, _ in pattern(ready, fault)]

    monkeypatch.setattr(status_light, "pattern", record)
    return rounds


@pytest.fixture
def serve(tmp_path, pins, monkeypatch):
    """Run the service here, where it can take signals, while `script` runs beside it; then send SIGTERM."""

    @contextmanager
    def handlers_restored():
        handlers = {number: signal.getsignal(number) for number in (signal.SIGTERM, signal.SIGINT)}
        try:
            yield
        finally:
            for number, handler in handlers.items():
                signal.signal(number, handler)

    def run(script, config=SMALL_AND_QUIET):
        for module in (bench_module, lifecycle):
            monkeypatch.setattr(module, "open_pins", lambda: pins)
        (tmp_path / "bench.toml").write_text(config)
        failures = []

        def beside():
            try:
                script()
            except BaseException as failure:
                failures.append(failure)
            os.kill(os.getpid(), signal.SIGTERM)

        thread = threading.Thread(target=beside)
        with handlers_restored():
            signal.signal(signal.SIGTERM, lambda *_: None)
            thread.start()
            try:
                return lifecycle.serve(str(tmp_path / "bench.toml"), source=None, port=None, wait=True)
            finally:
                thread.join()
                if failures:
                    raise failures[0]

    return run


def test_ready_comes_after_the_warm_up_and_sigterm_leaves_every_pin_off(serve, camera, messages, pins, monkeypatch):
    heard, warm_up = [], bench_module.warm_up
    monkeypatch.setattr(bench_module, "warm_up", lambda reader: (warm_up(reader), heard.extend([*messages(), "warm"])))
    leds = [pins.pin(17), pins.pin(27)]
    serve(lambda: eventually(lambda: all(led.state for led in leds)), SMALL_AND_QUIET + "[leds]\nhold_s = 60")
    assert (heard + messages())[:3] == ["warm", "READY=1", "WATCHDOG=1"]
    assert not any(pins.pin(number).state for number in (17, 22, 23, 27))


def test_the_watchdog_is_fed_at_most_once_a_second(messages):
    now = [0.0]
    watchdog = systemd.Watchdog(lambda: now[0])
    for now[0] in (0, 0.4, 0.8, 1.2, 1.6):
        watchdog.feed()
    assert messages() == ["WATCHDOG=1"] * 2


def test_ready_waits_for_room_in_systemds_queue_and_a_beat_does_not(messages):
    for _ in range(2000):
        systemd.Watchdog().feed()
    sender, heard = threading.Thread(target=systemd.notify, args=["READY=1"]), []
    sender.start()
    sender.join(0.1)
    eventually(lambda: heard.extend(messages()) or "READY=1" in heard, 10)
    assert len(heard) < 2000


def test_a_camera_absent_then_stalled_blinks_starves_the_watchdog_and_recovers(serve, camera, messages, shown):
    def script():
        eventually(lambda: shown[-1] == Fault.CAMERA)
        assert messages() == ["READY=1"]
        camera.present = True
        eventually(lambda: shown[-1] == "ready")
        camera.stalled = True
        eventually(lambda: shown[-1] == Fault.CAMERA)
        assert "WATCHDOG=1" in messages()
        eventually(lambda: camera.calls.count("close") >= 3)
        assert messages() == []
        camera.stalled = False
        eventually(lambda: shown[-1] == "ready")

    camera.present = False
    serve(script)


def test_a_port_absent_at_the_start_blinks_until_it_is_plugged_in(serve, camera, wire, shown):
    def script():
        eventually(lambda: shown[-1] == Fault.SERIAL)
        wire.plug()
        eventually(lambda: shown[-1] == "ready")
        wire.send(b"T")
        assert wire.receive(b"\n") == "さくら\n".encode()

    wire.unplug()
    serve(script, SMALL_AND_QUIET + f'[serial]\nport = "{wire.port}"\n[trigger]\nkind = "serial"')


def test_a_full_disk_blinks_and_reading_goes_on(serve, camera, shown, pins, tmp_path, monkeypatch):
    monkeypatch.setattr(
        storage, "os", SimpleNamespace(environ={"NUMBA_CACHE_DIR": str(tmp_path)}, access=os.access, W_OK=os.W_OK)
    )
    monkeypatch.setattr(storage.shutil, "disk_usage", lambda _: SimpleNamespace(free=0))
    read_led = pins.pin(27)
    serve(lambda: eventually(lambda: Fault.STORAGE in shown and any(change.state for change in read_led.states)))


@pytest.mark.parametrize(
    ("config", "error", "fault"),
    [
        ("[leds]\nready = 5\nraed = 6", ConfigError, Fault.CONFIG),
        ('[leds]\nready = 5\n[reader]\ndictionaries = "."', DictionaryError, Fault.DICTIONARY),
    ],
)
def test_a_fault_that_needs_a_person_blinks_on_the_configured_pin(serve, shown, pins, tmp_path, config, error, fault):
    (tmp_path / "kana-structural.ymd").write_text("damaged")
    led = pins.pin(5)
    with pytest.raises(error):
        serve(lambda: eventually(lambda: fault in shown and any(change.state for change in led.states)), config)
    assert not led.state


@pytest.mark.parametrize(
    ("text", "pin"), [("[leds\nready = 5 # ok", 5), ("ready = false", 0), ("ready = 99", 0), ("oops", 17)]
)
def test_a_broken_config_never_blinks_a_pin_that_it_does_not_name(tmp_path, text, pin):
    (tmp_path / "bench.toml").write_text(text)
    assert ready_pin_in(str(tmp_path / "bench.toml")) == pin


@pytest.mark.parametrize("fault", Fault)
def test_a_code_is_its_number_of_blinks(fault):
    assert sum(lit for lit, _ in pattern(True, fault)) == fault


def test_stopping_with_answers_that_the_disk_never_took_is_a_failure(serve, camera, pins, state):
    (state / "journal.sqlite").mkdir()
    read_led = pins.pin(27)
    assert serve(lambda: eventually(lambda: any(change.state for change in read_led.states))) == 1


def test_the_last_faults_outlast_the_service_and_quote_no_card(serve, camera, pins, state, monkeypatch, caplog):
    def fail(*_):
        raise KeyError(address)

    address, no_read_led = "東京都千代田区", pins.pin(22)
    monkeypatch.setattr(SharedReader, "look", fail)
    quiet = SMALL_AND_QUIET + "[journal]\nenabled = false"
    assert serve(lambda: eventually(lambda: any(change.state for change in no_read_led.states)), quiet) == 0
    for _ in range(2):
        with pytest.raises(ConfigError):
            serve(lambda: eventually(lambda: "blink code" in caplog.text), "[leds]\nready = false\nraed = 6")
    report = make_report([], None, None)
    assert ("could not read a card: KeyError" in report, report.count("leds.raed: unknown key")) == (True, 1)
    assert address not in report + caplog.text
    assert [file.name for file in state.iterdir()] == ["faults.log"]


def test_pins_off_clears_what_a_killed_process_left_on(pins, monkeypatch):
    monkeypatch.setattr(pins_module, "open_pins", lambda: pins)
    buzzer = pins.pin(23)
    buzzer.output_with_state(1)
    assert CliRunner().invoke(cli, ["pins-off", "kana"]).exit_code == 0
    assert not buzzer.state

"""On a whole bench, the health, the watchdog and the journal say what happened."""

import json
import threading
import time
from dataclasses import replace

import numpy as np
import pytest

from device.bench import Bench
from device.config.schema import BinConfig, MqttConfig, RuleConfig, SerialConfig, SortingConfig, TriggerConfig
from device.hardware.status_light import Fault
from device.journal.entry import Filter
from device.journal.store import Store
from device.triggers.following.tracker import Tracker
from recognizer import Reader
from tests.device.mosquitto import Consumer, Mosquitto
from tests.device.running import QUIET, Running
from tests.support import eventually

BUTTON = replace(QUIET, trigger=TriggerConfig(kind="gpio", debounce_s=0))


class Live(Running):
    def frames(self):
        for frame in super().frames():
            yield replace(frame, live=True, taken_at=time.monotonic())


def press(running, pins):
    count = len(running.answers)
    pins.pin(24).drive_low()
    pins.pin(24).drive_high()
    eventually(lambda: len(running.answers) > count)
    running.bench.drain()
    return running.answers[-1]


def down(bench):
    report = bench.health.report()
    problems = {name: part["problem"] for name, part in report["parts"].items() if part["state"] == "down"}
    assert report["healthy"] == (not problems)
    return problems


def is_fed(running, beats):
    beats.clear()
    running.let_frames_pass()
    return bool(beats)


@pytest.mark.parametrize("kind", ["serial", "settle"])
def test_a_reader_that_hangs_starves_the_watchdog_and_every_card_still_gets_its_no_read(pins, wire, monkeypatch, kind):
    freed, entered, beats = threading.Event(), threading.Event(), []
    config = replace(QUIET, trigger=TriggerConfig(kind=kind), serial=SerialConfig(port=str(wire.port)))
    bench, now, cards = Bench(config, pins=pins, heartbeat=lambda: beats.append(1)), [0], 35 if kind == "serial" else 1
    bench._readings._clock = lambda: now[0]
    running = Live(bench)
    running.grey, card = np.full_like(running.grey, 70), running.grey
    with running:
        eventually(lambda: beats)
        monkeypatch.setattr(Reader, "trace", lambda *_: entered.set() or freed.wait())
        running.grey = card
        wire.send(b"T" * cards)
        assert entered.wait(60)
        running.let_frames_pass()
        assert not is_fed(running, beats)
        eventually(lambda: now.insert(0, now[0] + 11) or len(running.answers) == cards)
        assert wire.receive(b"\n", cards) == b"NOREAD\n" * cards
        assert (list(down(bench)), bench.health.light()) == (["reader"], (False, Fault.READER))
    freed.set()


def test_stopping_answers_the_card_whose_reading_hangs(pins, monkeypatch):
    freed, entered = threading.Event(), threading.Event()
    with Live(Bench(replace(BUTTON, trigger=replace(BUTTON.trigger, timeout_s=50)), pins=pins)) as running:
        monkeypatch.setattr(Reader, "trace", lambda *_: entered.set() or freed.wait())
        pins.pin(24).drive_low()
        assert entered.wait(60)
    assert [answer.reading.reason for answer in running.answers] == ["the bench stopped before this card was read"]
    freed.set()


def test_a_reader_that_keeps_raising_is_named_and_starves_the_watchdog_until_it_reads(pins, monkeypatch):
    def fail(*_):
        raise MemoryError

    beats = []
    with Live(Bench(BUTTON, pins=pins, heartbeat=lambda: beats.append(1))) as running:
        with monkeypatch.context() as patch:
            patch.setattr(Reader, "trace", fail)
            assert {press(running, pins).reading.reason for _ in range(3)} == {"internal error: MemoryError"}
        running.let_frames_pass()
        assert (down(running.bench), is_fed(running, beats)) == (
            {"reader": "the reader keeps failing with MemoryError"},
            False,
        )
        assert press(running, pins).ok
        assert (is_fed(running, beats), down(running.bench)) == (True, {})


def test_frames_that_cannot_be_followed_are_one_fault_and_one_answer(pins, monkeypatch):
    beats = []
    monkeypatch.setattr(Tracker, "watch", lambda *_: [][0])
    with Live(Bench(QUIET, pins=pins, heartbeat=lambda: beats.append(1))) as running:
        running.let_frames_pass()
        assert (len(running.answers), beats) == (1, [])
        assert "IndexError" in running.bench.health.report()["parts"]["reader"]["problem"]


@pytest.mark.parametrize("miss", ["read too late", "pin fails", "bench stops"])
def test_a_card_that_misses_its_gate_is_recorded_as_such_everywhere(pins, tmp_path, state, monkeypatch, miss):
    delay, late = {"read too late": (0.001, 0), "pin fails": (1, 60), "bench stops": (60, 60)}[miss]
    with Mosquitto(tmp_path) as broker, Consumer(broker) as consumer:
        config = replace(
            BUTTON,
            sorting=SortingConfig(late_s=late),
            bins=(BinConfig("east", solenoid=5, delay_s=delay),),
            rules=(RuleConfig("east"),),
            mqtt=MqttConfig("127.0.0.1", broker.port),
        )
        with Live(bench := Bench(config, pins=pins)) as running:
            eventually(lambda: bench.health.broker.connected)
            solenoid = pins.pin(5)
            if miss == "pin fails":
                monkeypatch.setattr(solenoid, "_set_state", lambda state: state and [][0])
            press(running, pins)
            if miss != "bench stops":
                eventually(lambda: bench.health.report()["missed"])
                assert (list(down(bench)), bench.health.light()[1]) == (["gates"], Fault.GATE)
        assert not any(change.state for change in solenoid.states)
        assert (bench._board.sorted, bench._board.missed, bench.health.lost()) == ({}, {"east": 1}, {"gates": 1})
        store = Store(state / "journal.sqlite")
        (entry,) = store.entries(Filter())
        store.close()
        assert (entry.bin, entry.missed_bin, entry.unsent) == (None, "east", False)
        eventually(lambda: consumer.answers(entry.device) == [entry.to_dict()])


def test_with_the_pages_settings_set_aside_every_card_is_rejected_until_the_owner_decides(pins, state, wire):
    own = [{"bin": "west"}]
    step = {"rules": {"value": [{"bin": "east", "text": "さくら"}], "over": own}}
    (state / "settings.json").write_text(json.dumps({"version": 1, "steps": [step]}))
    config = replace(
        BUTTON,
        web=replace(BUTTON.web, settings=True),
        serial=SerialConfig(port=str(wire.port)),
        bins=(BinConfig("west", serial="W"),),  # east has been deleted
        rules=(RuleConfig("west"),),
    )
    with Live(bench := Bench(config, pins=pins)) as running:
        assert (press(running, pins).bin, wire.receive(b"\n")) == ("reject", b"NOREAD\n")
        eventually(lambda: bench.health.ready)
        assert ("east" in down(bench)["settings"], bench.health.light()) == (True, (False, Fault.CONFIG))
        bench._editor.change({"rules": None})
        assert (press(running, pins).bin, wire.receive(b"\n"), down(bench)) == ("west", b"W\n", {})

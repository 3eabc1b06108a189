import json
import operator
import os
import threading
from contextlib import closing
from functools import reduce

import pytest
from hypothesis import given
from hypothesis import strategies as st

from device.config.schema import BuzzerConfig, LedConfig, SerialConfig
from device.outputs.buzzer import Beeper
from device.outputs.json_lines import JsonLines
from device.outputs.leds import AnswerLeds
from device.outputs.outcomes import Outcomes
from device.outputs.protocol import Answer
from device.outputs.serial_line import encode_answer
from device.outputs.worker import Worker
from recognizer import Reading
from tests.support import eventually


def answer(text="さくら", status="ok", sequence=1):
    return Answer(sequence, Reading(status=status, text=text))


@pytest.mark.parametrize(
    ("config", "sent", "expected"),
    [
        ({}, answer(), "さくら\n".encode()),
        ({}, answer("あ\nい"), "あ い\n".encode()),
        ({}, answer(status="unsure"), b"NOREAD\n"),
        ({"encoding": "shift_jis", "line_ending": "crlf"}, answer("ソ"), b"\x83\x5c\r\n"),
        ({"format": "framed"}, answer("あ", sequence=10_007), b"\x020007,\xe3\x81\x82\x03\xc8"),
        ({"format": "framed", "no_read": "?"}, answer(status="empty"), b"\x020001,?\x03\x11"),
    ],
)
def test_serial_messages(config, sent, expected):
    assert encode_answer(sent, SerialConfig(**config), {}) == expected


@pytest.mark.parametrize(
    ("text", "went", "sent"),
    [
        ("2", {"bin": "reject"}, "NOREAD"),
        ("2\n", {"bin": "west"}, "NOREAD"),
        ("22", {"bin": "reject"}, "22"),
        ("3", {"bin": "east"}, "2"),
        ("3", {"missed_bin": "east"}, "NOREAD"),
    ],
)
def test_no_card_sends_another_bins_code(text, went, sent):
    assert (
        encode_answer(Answer(1, Reading(status="ok", text=text), **went), SerialConfig(), {"east": "2"})
        == f"{sent}\n".encode()
    )


@given(st.text(), st.integers(1, 10**6))
def test_no_text_can_end_or_forge_a_message(text, sequence):
    frame = encode_answer(answer(text, sequence=sequence), SerialConfig(format="framed"), {})
    assert (frame[:-1].count(2), frame.index(3)) == (1, len(frame) - 2)
    assert reduce(operator.xor, frame[1:]) == 0
    assert len(encode_answer(answer(text), SerialConfig(), {}).decode().splitlines()) == 1


def test_one_led_at_a_time_and_off_after_the_hold(pins):
    with closing(AnswerLeds(LedConfig(hold_s=60), pins)) as leds:
        leds.emit(answer())
        assert (pins.pin(27).state, pins.pin(22).state) == (1, 0)
        leds.emit(answer(status="unsure"))
        assert (pins.pin(27).state, pins.pin(22).state) == (0, 1)
    assert not pins.pin(22).state
    with closing(AnswerLeds(LedConfig(hold_s=0.01), pins)) as leds:
        leds.emit(answer())
        eventually(lambda: not pins.pin(27).state)


@pytest.mark.parametrize(("kind", "level", "high", "low"), [("active", 1, None, None), ("passive", 0.5, 2000, 500)])
def test_one_beep_for_a_read_and_two_for_a_no_read(pins, kind, level, high, low):
    heard = []
    with closing(
        Beeper(BuzzerConfig(kind=kind), pins, lambda _: heard.append((pins.pin(23).state, pins.pin(23).frequency)))
    ) as beeper:
        beeper.emit(answer())
        beeper.emit(answer(status="empty"))
    assert heard == [(level, high), (0, high)] + [(level, low), (0, low)] * 2


def test_json_lines_survive_a_file_name_that_is_not_utf_8():
    receiver, sender = os.pipe()
    JsonLines(sender).emit(Answer(3, Reading(status="empty", source=os.fsdecode(b"\x82\xa0.png"))))
    fields = json.loads(os.read(receiver, 999))
    assert (os.fsencode(fields["source"]), fields["sequence"]) == (b"\x82\xa0.png", 3)
    os.close(receiver), os.close(sender)


class Gate:
    """An output that hangs until it is opened."""

    name, backlog = "gate", 3

    def __init__(self):
        self.entered, self.opened, self.passed = threading.Event(), threading.Event(), []

    def emit(self, answer):
        self.entered.set()
        self.opened.wait()
        self.passed.append(answer.sequence)

    def close(self):
        self.opened.set()


def test_a_hung_output_never_blocks_the_sender_and_keeps_the_newest():
    gate = Gate()
    with closing(Worker(gate, outcomes := Outcomes("gate"))) as worker:
        worker.submit(answer(sequence=1))
        gate.entered.wait()
        for sequence in range(2, 11):
            worker.submit(answer(sequence=sequence))
        gate.opened.set()
    assert (gate.passed, outcomes.lost) == ([1, 8, 9, 10], 6)


def test_an_output_that_is_stuck_says_so_and_its_answers_are_counted_once(monkeypatch):
    monkeypatch.setattr("device.outputs.worker._PATIENCE_SECONDS", 0.01)
    with closing(Worker(gate := Gate(), outcomes := Outcomes("gate"))) as worker:
        for sequence in (1, 2):
            worker.submit(answer(sequence=sequence))
        gate.entered.wait()
        eventually(lambda: worker.problem)
        worker.drain()
    assert outcomes.lost == 2

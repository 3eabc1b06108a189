"""Try one LED, the buzzer or one bin, through the same outputs as a card, and without counting as one."""

import math
import time
from collections.abc import Callable
from functools import partial

from device.config.schema import Config
from device.errors import BusyError
from device.hardware.status_light import StatusLight
from device.outputs.buzzer import Beeper
from device.outputs.leds import AnswerLeds
from device.outputs.protocol import Answer
from device.outputs.serial_line import SerialOutput
from device.outputs.switchboard import Switchboard
from recognizer import Message, Reading

_READ, _NO_READ = Reading(status="ok"), Reading(status="unsure")


class OutputTests:
    """`actions` has one entry for each part that the bench has: "led:read", "buzzer", "bin:NAME"."""

    def __init__(self, config: Config, board: Switchboard, light: StatusLight | None) -> None:
        self._board, self._light, self._last_card = board, light, -math.inf
        self.adopt(config)

    def adopt(self, config: Config) -> None:
        delays = [each.delay_s + each.pulse_s for each in config.bins]
        self._journey = max([*delays, config.sorting.servo_delay_s + config.sorting.servo_move_s])
        actions: dict[str, Callable[[], None]] = {"led:ready": self._light.flutter} if self._light else {}
        for name, pin, output, reading in (
            ("led:read", config.leds.read, AnswerLeds, _READ),
            ("led:no_read", config.leds.no_read, AnswerLeds, _NO_READ),
            ("buzzer", config.buzzer.pin, Beeper, _READ),
        ):
            if pin:
                actions[name] = partial(self._send, output.name, reading)
        for each in config.bins:
            actions[f"bin:{each.name}"] = partial(self._try_bin, each.name, bool(each.serial))
        self.actions = actions

    def note(self, answer: Answer) -> None:
        self._last_card = answer.seen_at

    def _try_bin(self, name: str, has_code: bool) -> None:
        if time.monotonic() < self._last_card + self._journey:
            raise BusyError(Message("card_on_way", "a card is on its way to its bin; try again when it has arrived"))
        if gates := self._board.gates:
            gates.book(Answer(0, _READ, time.monotonic(), name))
        if has_code:
            self._send(SerialOutput.name, _READ, name)

    def _send(self, output: str, reading: Reading, bin_name: str | None = None) -> None:
        if worker := self._board.workers.get(output):
            worker.submit(Answer(0, reading, time.monotonic(), bin_name))

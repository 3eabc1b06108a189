"""When each gate moves. Nothing here waits, so that any number of cards can be on their way."""

import heapq
import itertools
import logging
import math
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from gpiozero import OutputDevice
from gpiozero.pins import Factory

from device.config.schema import BinConfig, Config
from device.hardware.pins import claim
from device.outputs.protocol import Answer
from device.outputs.servo import Servo
from recognizer import Message

_log = logging.getLogger(__name__)

Settled = Callable[[Answer, str | None], None]  # a card, and why it missed its bin if it did
_Action = Callable[[float], object]  # given the time

_REMEMBERED_MOVES = 256  # of the past, to tell where the servo stood when a late card went by
_READ_TOO_LATE = Message("read_too_late", "it was read too late; raise the delay, or sorting.late_s")
_SERVO_BUSY = Message("servo_busy", "the servo was busy with another card; space the cards by sorting.servo_move_s")
_MOVED_TOO_LATE = Message("moved_too_late", "the bench was too busy to move the gate in time")
_STOPPED = Message("stopped_first", "the bench stopped before it arrived")


class _Move(NamedTuple):
    start: float
    end: float
    angle: float


@dataclass(eq=False)
class _Card:
    answer: Answer
    gates_left: int
    move: _Move | None


class Timetable:
    """The servo, solenoids and LEDs of the bins. `settled` is told once of each card, when its fate is known.

    A gate that cannot move in time does not move at all, since it would catch another card.
    """

    def __init__(self, config: Config, pins: Factory, settled: Settled = lambda *_: None) -> None:
        self.adopt(config)
        with ExitStack() as parts:
            used = {pin for each in config.bins for pin in (each.solenoid, each.led) if pin}
            self._pins = {pin: parts.enter_context(claim(OutputDevice, pin, pins)) for pin in sorted(used)}
            for pin in self._pins.values():
                parts.callback(pin.off)
            self._servo = (
                parts.enter_context(closing(Servo(config.sorting, pins))) if config.sorting.servo_pin else None
            )
            self._parts = parts.pop_all()
        self._settled = settled
        self._on_their_way: list[_Card] = []
        self._due: list[tuple[float, int, _Action]] = []
        self._order = itertools.count()
        self._holders = dict.fromkeys(self._pins, 0)  # pulses that overlap keep a pin on until the last has ended
        self._moves: list[_Move] = []
        self._driving = 0

    @property
    def is_busy(self) -> bool:
        return bool(self._due)

    def adopt(self, config: Config) -> None:
        """Other names, angles and delays, on the same pins."""
        self._sorting, self._hold = config.sorting, config.leds.hold_s
        self._bins = {each.name: each for each in config.bins}

    def add(self, answer: Answer, now: float) -> bool:
        """Whether the card can still reach its bin. Delays run from when it was seen, however long it took to read."""
        chosen, steps = self._bins.get(answer.bin or "", BinConfig()), list[tuple[float, float, _Action]]()
        move: _Move | None = None
        if chosen.solenoid:
            due, latest = self._window(answer, chosen.delay_s, now)
            if now > latest:
                self._settled(answer, _READ_TOO_LATE)
                return False
            steps.append((max(now, due), latest, partial(self._pulse, chosen.solenoid, chosen.pulse_s)))
        if self._servo and chosen.servo is not False:
            due, latest = self._window(answer, self._sorting.servo_delay_s, now)
            # With no delay there is no moment to miss, but a queue for the servo would grow without end.
            last_turn = now + self._sorting.servo_move_s if answer.live and math.isinf(latest) else latest
            if (move := self._first_free(max(now, due), chosen.servo)).start <= last_turn:
                self._remember(move, now)
                steps.append((move.start, latest, partial(self._drive, self._servo, move)))
            elif not (now > latest and self._stood_at(chosen.servo, due, latest)):
                self._settled(answer, _READ_TOO_LATE if now > latest else _SERVO_BUSY)
                return False
        if chosen.led:
            steps.append((now, math.inf, partial(self._light, chosen.led)))
        self._on_their_way.append(card := _Card(answer, len(steps), move))
        for start, latest, action in steps:
            self._at(start, partial(self._step, card, latest, action))
        if not steps:
            self._settle(card, None)
        return True

    def run(self, now: float) -> float | None:
        """Do all that is due, and return when something next will be."""
        while self._due and self._due[0][0] <= now:
            try:
                heapq.heappop(self._due)[2](now)
            except Exception as error:  # the next action may be the one that switches a solenoid off
                _log.error("gates: %s", error)
        return self._due[0][0] if self._due else None

    def close(self) -> None:
        for card in list(self._on_their_way):
            self._settle(card, _STOPPED)
        self._parts.close()

    def _window(self, answer: Answer, delay: float, now: float) -> tuple[float, float]:
        """When a gate is due to move, and the latest that it may."""
        if not delay:
            return now, math.inf
        due = answer.seen_at + delay
        return due, due + self._sorting.late_s if answer.live else math.inf

    def _first_free(self, start: float, angle: float) -> _Move:
        """Cards for one angle may share the servo."""
        seconds = self._sorting.servo_move_s
        for other in self._moves:
            if other.angle != angle and other.start < start + seconds and start < other.end:
                start = other.end
        return _Move(start, start + seconds, angle)

    def _stood_at(self, angle: float, due: float, latest: float) -> bool:
        """Whether a late card found the servo where it needed it, all the time that it needed it."""
        before = [each for each in self._moves if each.start <= latest]
        return bool(before) and before[-1].angle == angle and self._first_free(due, angle).start <= latest

    def _remember(self, move: _Move, now: float) -> None:
        self._moves = sorted([*self._moves, move])
        del self._moves[: max(0, sum(each.end < now for each in self._moves) - _REMEMBERED_MOVES)]

    def _at(self, time: float, action: _Action) -> None:
        heapq.heappush(self._due, (time, next(self._order), action))

    def _step(self, card: _Card, latest: float, action: _Action, now: float) -> None:
        if card not in self._on_their_way:  # it has missed its other gate
            return
        if now > latest:
            self._settle(card, _MOVED_TOO_LATE)
            return
        try:
            action(now)
        except Exception as error:
            self._settle(card, Message("pin_failed", "its pin failed: {cause}", cause=error))
            return
        card.gates_left -= 1
        if not card.gates_left:
            self._settle(card, None)

    def _settle(self, card: _Card, why_missed: str | None) -> None:
        self._on_their_way.remove(card)
        if why_missed and card.move in self._moves:
            self._moves.remove(card.move)
        self._settled(card.answer, why_missed)

    def _drive(self, servo: Servo, move: _Move, _: float) -> None:
        self._driving += 1
        self._at(move.end, partial(self._rest, servo))
        servo.move(move.angle)

    def _rest(self, servo: Servo, _: float) -> None:
        self._driving -= 1
        if not self._driving:
            servo.rest()

    def _light(self, pin: int, now: float) -> None:
        for other in self._bins.values():
            if other.led:
                self._pins[other.led].off()
        self._pulse(pin, self._hold, now)

    def _pulse(self, pin: int, seconds: float, now: float) -> None:
        self._holders[pin] += 1
        self._at(now + seconds, partial(self._let_go, pin))
        self._pins[pin].on()

    def _let_go(self, pin: int, _: float) -> None:
        self._holders[pin] -= 1
        if not self._holders[pin]:
            self._pins[pin].off()

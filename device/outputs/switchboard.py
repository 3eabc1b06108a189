"""A bench's outputs and its serial port, which can be rewired between two answers."""

import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack, closing
from os.path import realpath

from gpiozero.pins import Factory

from device.config.schema import Config
from device.errors import BusyError
from device.hardware.serial_link import SerialLink
from device.journal.journal import Journal
from device.outputs.gates import Gates
from device.outputs.outcomes import Outcomes
from device.outputs.protocol import Answer, Output
from device.outputs.recorder import Recorder
from device.outputs.registry import open_outputs
from device.outputs.serial_line import SerialOutput
from device.outputs.timetable import Timetable
from device.outputs.worker import Worker
from recognizer import Message

_PATIENCE_SECONDS, _POLL_SECONDS = 3.0, 0.02
_CARDS_TO_TRUST_THE_GATES = 10  # or a bench that misses every other card would look well half of the time


class Switchboard:
    """`pins` gives None to a config that uses none.

    `outcomes` is by the output's name, and outlasts any rewiring. `sorted` and `missed` count cards by their bin.
    The dictionaries are replaced and never grown, so any thread may go through them.
    """

    def __init__(self, pins: Callable[[Config], Factory | None], on_bytes: Callable[[bytes], None]) -> None:
        self._pins, self._on_bytes, self._config = pins, on_bytes, Config()
        self.link: SerialLink | None = None
        self.gates: Gates | None = None
        self.workers: dict[str, Worker] = {}
        self.outcomes = {Gates.name: Outcomes(Gates.name, _CARDS_TO_TRUST_THE_GATES)}
        self.sorted, self.missed = Counter[str](), Counter[str]()

    def open(self, config: Config, journal: Journal, *, wait_for_port: bool) -> None:
        """If this fails, `close` still has to be called."""
        self._config, self.link = config, self._link_for(config, wait=wait_for_port)
        self._open_gates(config)
        for output in open_outputs(config, self._pins(config), self.link, journal):
            self._attach(output)

    def send(self, answer: Answer) -> Answer:
        """The answer as the outputs get it. The gates come first, so that the others know of a miss."""
        if self.gates is None:
            self._settled(answer, None)
        elif not self.gates.book(answer):
            answer = answer.missing_its_bin()
        for name, worker in self.workers.items():
            if not (answer.missed_bin and name == Recorder.name):  # it hears of each miss from the gates
                worker.submit(answer)
        return answer

    def drain(self) -> None:
        for worker in self.workers.values():
            worker.drain()

    def close(self) -> None:
        with ExitStack() as parts:  # the gates first, since the journal must hear of the cards that they miss
            for part in filter(None, (self.link, *self.workers.values(), self.gates)):
                parts.callback(part.close)

    def settle(self, config: Config) -> None:
        """The waiting that `rewire` would need, done while answers still flow."""
        if serial := self.workers.get(SerialOutput.name):
            serial.drain()
        give_up_at = time.monotonic() + _PATIENCE_SECONDS
        while self._is_in_the_way(config) and time.monotonic() < give_up_at:
            time.sleep(_POLL_SECONDS)

    def rewire(self, config: Config, afterwards: ExitStack) -> None:
        """All or nothing, while no answer is submitted. What is slow to close goes to `afterwards`.

        Raises BusyError, SerialError or PinError.
        """
        old = self._config
        if (config.serial, config.bins, config.sorting) != (old.serial, old.bins, old.sorting):
            if serial := self.workers.get(SerialOutput.name):
                serial.drain()
            if self._is_in_the_way(config):
                raise BusyError(
                    Message("card_on_way", "a card is on its way to its bin; try again when it has arrived")
                )
            link = self.link
            with ExitStack() as on_failure:
                if link and realpath(config.serial.port) == realpath(old.serial.port):
                    link.adopt(config.serial)
                    on_failure.callback(link.adopt, old.serial)
                elif link := self._link_for(config, wait=False):
                    on_failure.enter_context(closing(link))
                self._rewire_gates(config)
                on_failure.pop_all()
            if self.link and self.link is not link:
                afterwards.enter_context(closing(self.link))
            self.link = link
            if serial:
                self.workers = {name: each for name, each in self.workers.items() if each is not serial}
                serial.close()
            if link:
                self._attach(SerialOutput(config.serial, link, config.bins))
        for worker in self.workers.values():
            if isinstance(worker.output, Recorder):
                worker.output.config = config
        self._config = config

    def _attach(self, output: Output) -> None:
        self.outcomes = {output.name: Outcomes(output.name)} | self.outcomes
        self.workers = self.workers | {output.name: Worker(output, self.outcomes[output.name])}

    def _settled(self, answer: Answer, why_missed: str | None) -> None:
        if answer.is_a_test or answer.bin is None:
            return
        if why_missed is None:
            self.sorted = self.sorted + Counter([answer.bin])
            self.outcomes[Gates.name].deliver()
            return
        self.missed = self.missed + Counter([answer.bin])
        template = "card {card} missed bin {bin}: {cause}"
        self.outcomes[Gates.name].lose(
            Message("missed_gate", template, card=answer.sequence, bin=answer.bin, cause=why_missed)
        )
        if recorder := self.workers.get(Recorder.name):  # which may have the card down as sorted
            recorder.submit(answer.missing_its_bin())

    def _link_for(self, config: Config, *, wait: bool) -> SerialLink | None:
        if not config.serial.port:
            return None
        link = SerialLink(config.serial, self._on_bytes)
        link.open(wait=wait)
        return link

    def _is_in_the_way(self, config: Config) -> bool:
        gates = self.gates
        return gates is not None and _gate_pins(config) != _gate_pins(self._config) and gates.is_busy

    def _rewire_gates(self, config: Config) -> None:
        if self.gates and _gate_pins(config) == _gate_pins(self._config):
            self.gates.adopt(config)  # the cards that are on their way keep their times
            return
        try:
            self._open_gates(config)
        except OSError:
            self._open_gates(self._config)
            raise

    def _open_gates(self, config: Config) -> None:
        """The old ones are closed first, since the new ones may want their pins."""
        old, self.gates = self.gates, None
        if old:
            old.close()
        if config.bins and (pins := self._pins(config)):
            self.gates = Gates(Timetable(config, pins, self._settled))


def _gate_pins(config: Config) -> tuple[int, set[int]]:
    return config.sorting.servo_pin, {pin for each in config.bins for pin in (each.solenoid, each.led) if pin}

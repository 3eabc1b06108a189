"""A bench's outputs and its serial port, which can be rewired between two answers."""

import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from os.path import realpath
from typing import Any

from gpiozero.pins import Factory

from device.config.schema import Config
from device.errors import BusyError
from device.hardware.serial_link import SerialLink
from device.journal.journal import Journal
from device.outputs.gates import Gates
from device.outputs.protocol import Output
from device.outputs.recorder import Recorder
from device.outputs.serial_line import SerialOutput
from device.outputs.table import open_outputs
from device.outputs.timetable import Timetable
from device.outputs.worker import Worker
from recognizer import Message

_PATIENCE_SECONDS, _POLL_SECONDS = 3.0, 0.02


class Switchboard:
    """`pins` gives None to a config that uses none. `workers` is only ever replaced, so any thread may read it."""

    def __init__(self, pins: Callable[[Config], Factory | None], on_bytes: Callable[[bytes], None]) -> None:
        self._pins, self._on_bytes, self._config = pins, on_bytes, Config()
        self.link: SerialLink | None = None
        self.workers: list[Worker] = []

    def open(self, config: Config, journal: Journal, *, wait_for_port: bool) -> None:
        """If this fails, `close` still has to be called."""
        self._config, self.link = config, self._link_for(config, wait=wait_for_port)
        for output in open_outputs(config, self._pins(config), self.link, journal):
            self.workers = [*self.workers, Worker(output)]

    def close(self) -> None:
        with ExitStack() as parts:
            for part in filter(None, (self.link, *self.workers)):
                parts.callback(part.close)

    def settle(self, config: Config) -> None:
        """The waiting that `rewire` would need, done while answers still flow."""
        for worker in filter(None, (self._worker(Gates), self._worker(SerialOutput))):
            worker.drain()
        give_up_at = time.monotonic() + _PATIENCE_SECONDS
        while self._is_in_the_way(config) and time.monotonic() < give_up_at:
            time.sleep(_POLL_SECONDS)

    def rewire(self, config: Config, afterwards: ExitStack) -> None:
        """All or nothing, while no answer is submitted. What is slow to close goes to `afterwards`.

        Raises BusyError, SerialError or PinError.
        """
        old = self._config
        if (config.serial, config.bins, config.sorting) != (old.serial, old.bins, old.sorting):
            for worker in filter(None, (self._worker(Gates), self._worker(SerialOutput))):
                worker.drain()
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
            self._replace(SerialOutput, lambda: SerialOutput(config.serial, link, config.bins) if link else None)
        if recorder := self._output(Recorder):
            recorder.config = config
        self._config = config

    def _link_for(self, config: Config, *, wait: bool) -> SerialLink | None:
        if not config.serial.port:
            return None
        link = SerialLink(config.serial, self._on_bytes)
        link.open(wait=wait)
        return link

    def _is_in_the_way(self, config: Config) -> bool:
        gates = self._output(Gates)
        return gates is not None and _gate_pins(config) != _gate_pins(self._config) and gates.is_busy

    def _rewire_gates(self, config: Config) -> None:
        if (gates := self._output(Gates)) and _gate_pins(config) == _gate_pins(self._config):
            gates.adopt(config)  # the cards that are on their way keep their times
            return
        try:
            self._replace(Gates, lambda: self._gates_for(config))
        except OSError:
            self._replace(Gates, lambda: self._gates_for(self._config))
            raise

    def _gates_for(self, config: Config) -> Gates | None:
        pins = self._pins(config)
        return Gates(Timetable(config, pins)) if pins and config.bins else None

    def _replace(self, kind: type, make: Callable[[], Output | None]) -> None:
        """The old one is closed first, since the new one may want its pins."""
        if old := self._worker(kind):
            self.workers = [worker for worker in self.workers if worker is not old]
            old.close()
        if output := make():
            self.workers = [Worker(output), *self.workers]

    def _worker(self, kind: type) -> Worker | None:
        return next((worker for worker in self.workers if isinstance(worker.output, kind)), None)

    def _output(self, kind: type) -> Any:
        worker = self._worker(kind)
        return worker and worker.output


def _gate_pins(config: Config) -> tuple[int, set[int]]:
    return config.sorting.servo_pin, {pin for each in config.bins for pin in (each.solenoid, each.led) if pin}

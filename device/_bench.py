"""Put a bench together from its config, and run it."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import Self

from gpiozero import LED, DigitalInputDevice
from gpiozero.pins import Factory

from device._config.schema import Config, ReaderConfig
from device._loop import answers, capture_until
from device._outputs.protocol import Answer
from device._outputs.table import open_outputs
from device._outputs.worker import Worker
from device._pins import claim, open_pins
from device._serial_link import SerialLink
from device._sorting.rules import Rules
from device._sources.frame import Frame, Frames
from device._sources.table import is_folder, open_frames
from device._state import taught_path
from device._status import Fault, StatusLight
from device._storage import storage_problem
from device._triggers.protocol import Trigger
from device._triggers.requests import EachPicture, OnRequest, Requests
from device._triggers.settle import OnSettle
from recognizer import Reader, Reading
from recognizer._analysis import Analysis
from recognizer._warm_up import warm_up

_log = logging.getLogger(__name__)


def build_reader(config: ReaderConfig) -> Reader:
    """The reader that the [reader] section describes."""
    return Reader(
        mode=config.mode,
        charset=config.charset or None,
        engine=config.engine,
        min_confidence=config.min_confidence,
        min_lead=config.min_lead,
        dictionaries=config.dictionaries or None,
        second_opinion=config.second_opinion,
        taught=config.taught or taught_path(),
        words=config.words or None,
        addresses=config.addresses or None,
        pen=config.pen,
        points=config.points,
        tick_is_right=config.tick_is_right,
    )


class Bench:
    """A context manager that owns the pins, the port and the outputs' threads, and leaves every pin off.

    With `wait`, a camera or port that is absent at the start is waited for instead of being an error.
    `heartbeat` is called whenever a frame has been dealt with.
    """

    def __init__(
        self,
        config: Config,
        *,
        pins: Factory | None = None,
        wait: bool = False,
        stop: threading.Event | None = None,
        heartbeat: Callable[[], None] = lambda: None,
    ) -> None:
        self.stop = stop or threading.Event()
        self._heartbeat = heartbeat
        self._config, self._pins, self._wait = config, pins, wait
        self._reader = build_reader(config.reader)
        self._rules = Rules(config) if config.bins else None
        self._requests = Requests(config.trigger.delay_s)
        self._link: SerialLink | None = None
        self._workers: list[Worker] = []
        self._ready = self._camera_failed = False

    def __enter__(self) -> Self:
        with ExitStack() as parts:
            self._open(parts)
            warm_up(self._reader)
            self._reader._on_progress = self._heartbeat  # on a small Pi, a full page outlasts the watchdog
            self._parts = parts.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._parts.close()

    def run(self, frames: Callable[[], Frames] | None = None) -> Iterator[Answer]:
        """Answer cards from the configured source, or from `frames`. Each answer is on its way when yielded."""
        real_time = self._config.trigger.kind != "settle"  # a press has to find the video where a viewer would
        source = frames or (lambda: open_frames(self._config.camera, real_time=real_time))
        with closing(capture_until(self.stop, source, wait=self._wait)) as captures:
            for answer in answers(captures, self._trigger(), self._requests, self._on_capture):
                if self._rules:
                    answer = replace(answer, bin=self._rules.bin_for(answer.reading))
                for worker in self._workers:
                    worker.submit(answer)
                yield answer

    def drain(self) -> int:
        """Wait for the outputs to catch up, and return how many answers they have lost."""
        for worker in self._workers:
            worker.drain()
        return sum(worker.lost for worker in self._workers)

    def _open(self, parts: ExitStack) -> None:
        config, pins = self._config, self._pins
        if config.serial.port:
            self._link = parts.enter_context(closing(SerialLink(config.serial, self._on_bytes)))
            self._link.open(wait=self._wait)
        if pins is None and config.pins():
            pins = parts.enter_context(closing(open_pins()))
        if pins and config.leds.ready:
            parts.enter_context(closing(StatusLight(claim(LED, config.leds.ready, pins), self._state)))
        if pins and config.trigger.kind == "gpio":
            options = {"pull_up": config.trigger.active_low, "bounce_time": config.trigger.debounce_s or None}
            sensor = parts.enter_context(claim(DigitalInputDevice, config.trigger.pin, pins, **options))
            sensor.when_activated = self._requests.add
        for output in open_outputs(config, pins, self._link):
            self._workers.append(parts.enter_context(closing(Worker(output))))

    def _trigger(self) -> Trigger:
        by_itself = self._config.trigger.kind == "settle"
        if is_folder(self._config.camera.source):
            return EachPicture(self._look, None if by_itself else self._requests, self.stop, self._on_capture)
        if by_itself:
            return OnSettle(self._look, self._config.trigger.settle_s)
        return OnRequest(self._look, self._requests)

    def _look(self, frame: Frame) -> tuple[Reading, Analysis]:
        reading, analysis = self._reader._trace(frame.picture)
        return replace(reading, source=frame.source), analysis

    def _state(self) -> tuple[bool, Fault | None]:
        if self._camera_failed:
            return False, Fault.CAMERA
        if self._link and not self._link.working:
            return False, Fault.SERIAL
        return self._ready, Fault.STORAGE if self._ready and storage_problem() else None

    def _on_bytes(self, data: bytes) -> None:
        trigger = self._config.trigger
        if trigger.kind == "serial":
            for _ in range(data.count(trigger.byte if isinstance(trigger.byte, int) else ord(trigger.byte))):
                self._requests.add()

    def _on_capture(self, worked: bool = True) -> None:
        self._camera_failed = not worked
        if worked:
            if not self._ready:
                _log.info("ready: reading from %s", self._config.camera.source)
            self._ready = True
            self._heartbeat()

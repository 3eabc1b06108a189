"""The life of `yomicam run`: start, say so, run, and stop with every pin off."""

import logging
import signal
import threading
from contextlib import closing, nullcontext, suppress

from gpiozero import LED

from device.bench import Bench
from device.config.load import load_config, ready_pin_in
from device.config.sources import PICAMERA
from device.errors import ConfigError, PinError
from device.hardware.pins import claim, open_pins
from device.hardware.status_light import Fault, StatusLight
from device.service.fault_log import keeping_faults
from device.service.memory import share_one_heap
from device.service.systemd import Watchdog, notify
from recognizer import DictionaryError, OptionError

_log = logging.getLogger(__name__)

_BLINK_SECONDS = 20.0


def serve(config_name: str | None, *, source: str | None, port: str | None, wait: bool, web: bool = False) -> int:
    """Run a bench to its end, and return how many answers it lost: all, or if it was told to stop, those in stopping.

    With `wait` nobody may be watching, so faults are kept on the disk, and one that needs a person is blinked for a
    while before it is raised.
    """
    stop = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT, getattr(signal, "SIGBREAK", signal.SIGINT)):  # Windows's Ctrl-Break
        signal.signal(number, lambda *_: stop.set())
    with keeping_faults() if wait else nullcontext():
        return _serve(config_name, source, port, stop, wait=wait, web=web)


def _serve(
    config_name: str | None, source: str | None, port: str | None, stop: threading.Event, *, wait: bool, web: bool
) -> int:
    ready_pin = None
    try:
        config = load_config(config_name, source=source, port=port, web=web)
        ready_pin = config.leds.ready
        if config.camera.source != PICAMERA:  # libcamera 0.4 leaves a new buffer's status as it finds the memory
            share_one_heap()
        with Bench(config, wait=wait, stop=stop, heartbeat=Watchdog().feed) as bench:
            notify("READY=1")
            for _ in bench.run():
                pass
            notify("STOPPING=1")
            lost_before = sum(bench.health.lost().values()) if stop.is_set() else 0
        return sum(bench.health.lost().values()) - lost_before + bench.journal.lost_on_closing
    except (ConfigError, OptionError, DictionaryError) as error:
        if wait:
            fault = Fault.DICTIONARY if isinstance(error, DictionaryError) else Fault.CONFIG
            _log.warning("%s (blink code %d)", error, fault)
            _blink(ready_pin_in(config_name) if ready_pin is None else ready_pin, fault, stop)
        raise


def _blink(pin: int, fault: Fault, stop: threading.Event) -> None:
    if pin:
        with suppress(PinError), closing(open_pins()) as pins:
            light = StatusLight(claim(LED, pin, pins), lambda: (False, fault))
            with closing(light):
                stop.wait(_BLINK_SECONDS)

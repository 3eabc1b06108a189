"""Real pins on a Pi, simulated pins anywhere else."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from gpiozero.pins import Factory
from gpiozero.pins.mock import MockFactory, MockPWMPin

from device.errors import PinError
from recognizer import Message

_log = logging.getLogger(__name__)
_Part = TypeVar("_Part")

MODEL_FILE, DEVICES = Path("/proc/device-tree/model"), Path("/dev")
_STATES_KEPT = 100


def pi_model() -> str | None:
    """Such as "Raspberry Pi 4 Model B Rev 1.5", or None on any other computer."""
    try:
        model = MODEL_FILE.read_text(errors="replace").rstrip("\0\n")
    except OSError:
        return None
    return model if model.startswith("Raspberry Pi") else None


def open_pins() -> Factory:
    """lgpio on a Pi, with no fallback: it is the one driver that works on every board."""
    if pi_model() is None:
        _log.warning("this is not a Raspberry Pi: pins are simulated")
        return simulated_pins()
    try:
        from device.hardware.header import HeaderPins
    except Exception as error:  # on import, lgpio makes a pipe in the working directory
        template = (
            "cannot load lgpio ({cause}). The pins need the python3-lgpio package and a writable working directory."
        )
        raise PinError(Message("no_pin_driver", template, cause=error)) from error
    return HeaderPins(DEVICES)


def simulated_pins() -> MockFactory:
    """gpiozero's mock pins, able to play tones."""
    return MockFactory(pin_class=_ForgetfulPin)


def claim(part: Callable[..., _Part], pin: int, pins: Factory, **options: Any) -> _Part:
    """A gpiozero device on a pin. Raises PinError."""
    try:
        return part(pin, pin_factory=pins, **options)
    except Exception as error:
        raise PinError(
            Message(
                "pin_busy",
                "cannot use GPIO{pin}: {cause}. Is another program, or the yomicam service, using it?",
                pin=pin,
                cause=error,
            )
        ) from error


class _ForgetfulPin(MockPWMPin):
    """A mock pin records every change, which in a long run would be a leak."""

    def _change_state(self, value: float) -> bool:
        del self.states[:-_STATES_KEPT]
        return bool(super()._change_state(value))

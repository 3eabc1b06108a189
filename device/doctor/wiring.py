"""Checks of the pins and the serial port. Nothing is sent down the line: a sorter might act on it."""

import logging
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from gpiozero import InputDevice, OutputDevice

from device.config.load import HEADER_UARTS
from device.config.network import is_network_port
from device.config.schema import Config, SerialConfig
from device.doctor.finding import Finding
from device.errors import PinError, SerialError
from device.hardware.pins import claim, open_pins, pi_model
from device.hardware.serial_link import SerialLink
from device.outputs.gates import Gates
from device.outputs.protocol import Answer
from device.outputs.timetable import Timetable
from recognizer import Reading

_log = logging.getLogger(__name__)

STOP_SERVICE = "If the service is running, stop it first: sudo systemctl stop yomicam."
_PULSE_SECONDS, _WARNING_SECONDS = 0.3, 2
_SIGNALS = ("leds.", "buzzer.")


def check_pins(config: Config) -> Finding:
    """Pulse each LED and the buzzer in turn, for a person to watch. The pins of gates are only held low."""
    if pi_model() is None:
        return Finding("skip", "pins", "not a Raspberry Pi, so they are simulated")
    signals = {key: pin for key, pin in config.pins().items() if key.startswith(_SIGNALS) or key.endswith(".led")}
    try:
        with closing(open_pins()) as pins:
            for key, pin in config.pins().items():
                with claim(InputDevice if key == "trigger.pin" else OutputDevice, pin, pins) as part:
                    if key in signals:
                        part.on()
                        time.sleep(_PULSE_SECONDS)
                        part.off()
    except PinError as error:
        return Finding("FAIL", "pins", str(error), STOP_SERVICE)
    used = ", ".join(f"{key} on GPIO{pin}" for key, pin in signals.items())
    return Finding("ok", "pins", f"pulsed in this order: {used}" if used else "no LED or buzzer is in use")


def check_gates(config: Config, *, move: bool) -> Iterator[Finding]:
    """With `move`, work each bin's gate as a card would."""
    gates = [each for each in config.bins if each.solenoid or each.servo is not False]
    if gates and (not move or pi_model() is None):
        yield Finding("skip", "gates", "not a Raspberry Pi" if move else "nothing was moved; --move works each one")
        return
    for gate in gates:
        _log.warning("moving the gate of bin %s in %d s", gate.name, _WARNING_SECONDS)
        time.sleep(_WARNING_SECONDS)
        at_once = replace(config, bins=(replace(gate, delay_s=0),), sorting=replace(config.sorting, servo_delay_s=0))
        try:
            with closing(open_pins()) as pins, closing(Gates(Timetable(at_once, pins))) as output:
                output.book(Answer(0, Reading(status="ok"), time.monotonic(), gate.name))
        except PinError as error:
            yield Finding("FAIL", "gates", str(error), STOP_SERVICE)
            return
        yield Finding("ok", "gates", f"bin {gate.name} was driven")


def check_serial(config: SerialConfig, root: Path) -> Finding:
    if not config.port:
        return Finding("skip", "serial", "serial.port is not set")
    model = pi_model() or ""
    if config.port == "/dev/serial0" and model.startswith("Raspberry Pi 5"):
        detail = "on a Pi 5, /dev/serial0 is the debug connector and not GPIO14/15"
        return Finding(
            "FAIL", "serial", detail, 'Set serial.port = "/dev/ttyAMA0", and dtparam=uart0=on in config.txt.'
        )
    consoles = [word[8:].partition(",")[0] for word in _kernel_arguments(root) if word.startswith("console=")]
    if Path(config.port).resolve() in [(root / "dev" / console).resolve() for console in consoles]:
        fix = "Remove console=serial0,115200 from /boot/firmware/cmdline.txt, and reboot."
        return Finding("FAIL", "serial", f"{config.port} is also the login console", fix)
    try:
        with closing(SerialLink(config, lambda _: None)) as link:
            link.open()
    except SerialError as error:
        on_header = "Add the board's fragment from firmware_config/ to config.txt, and reboot."
        on_usb = "Plug it in, and take its name from /dev/serial/by-id/."
        absent = on_header if config.port in HEADER_UARTS else on_usb
        if is_network_port(config.port):
            return Finding("FAIL", "serial", str(error), f"Check its address and its cable. {STOP_SERVICE}")
        return Finding("FAIL", "serial", str(error), STOP_SERVICE if Path(config.port).exists() else absent)
    if config.port.startswith(("/dev/ttyUSB", "/dev/ttyACM")):
        return Finding(
            "warn", "serial", f"{config.port} may change when replugged", "Use its name in /dev/serial/by-id/."
        )
    return Finding("ok", "serial", f"{config.port} opens at {config.baud} baud")


def _kernel_arguments(root: Path) -> list[str]:
    try:
        return (root / "proc/cmdline").read_text().split()
    except OSError:
        return []

"""The outputs that a config asks for."""

from collections.abc import Iterator

from gpiozero.pins import Factory

from device.config.schema import Config
from device.hardware.serial_link import SerialLink
from device.journal.journal import Journal
from device.outputs.buzzer import Beeper
from device.outputs.json_lines import JsonLines
from device.outputs.leds import AnswerLeds
from device.outputs.protocol import Output
from device.outputs.recorder import Recorder
from device.outputs.serial_line import SerialOutput


def open_outputs(config: Config, pins: Factory | None, link: SerialLink | None, journal: Journal) -> Iterator[Output]:
    """One at a time, so that those already open can be closed if the next fails."""
    if pins and (config.leds.read or config.leds.no_read):
        yield AnswerLeds(config.leds, pins)
    if pins and config.buzzer.pin:
        yield Beeper(config.buzzer, pins)
    if link:
        yield SerialOutput(config.serial, link, config.bins)
    if config.stdout.json:
        yield JsonLines()
    if config.journal.enabled or config.web.enabled or config.mqtt.host:
        yield Recorder(config, journal)

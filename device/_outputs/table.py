"""The outputs that a config asks for."""

from collections.abc import Iterator

from gpiozero.pins import Factory

from device._config.schema import Config
from device._journal.journal import Journal
from device._outputs.buzzer import Beeper
from device._outputs.gates import Gates
from device._outputs.json_lines import JsonLines
from device._outputs.leds import AnswerLeds
from device._outputs.protocol import Output
from device._outputs.recorder import Recorder
from device._outputs.serial_line import SerialOutput
from device._outputs.timetable import Timetable
from device._serial_link import SerialLink


def open_outputs(config: Config, pins: Factory | None, link: SerialLink | None, journal: Journal) -> Iterator[Output]:
    """One at a time, so that those already open can be closed if the next fails."""
    if pins:
        yield AnswerLeds(config.leds, pins)
    if pins and config.buzzer.pin:
        yield Beeper(config.buzzer, pins)
    if pins and config.bins:
        yield Gates(Timetable(config, pins))
    if link:
        yield SerialOutput(config.serial, link, config.bins)
    if config.stdout.json:
        yield JsonLines()
    if config.journal.enabled or config.web.enabled or config.mqtt.host:
        yield Recorder(config, journal)

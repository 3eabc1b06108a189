"""The read and no-read LEDs. Wire each from its pin, through 330 ohms, to ground."""

from gpiozero import LED
from gpiozero.pins import Factory

from device.config.schema import LedConfig
from device.hardware.pins import claim
from device.outputs.protocol import Answer


class AnswerLeds:
    """Lights one of the two for `hold_s`, or until the next answer."""

    name = "leds"
    backlog = 1

    def __init__(self, config: LedConfig, pins: Factory) -> None:
        self._hold = config.hold_s
        self._leds = {ok: claim(LED, pin, pins) for ok, pin in ((True, config.read), (False, config.no_read)) if pin}

    def emit(self, answer: Answer) -> None:
        for led in self._leds.values():
            led.off()
        if lit := self._leds.get(answer.ok):
            lit.on()  # at once, and not when the blinking thread gets its turn
            lit.blink(on_time=self._hold, off_time=0, n=1)

    def close(self) -> None:
        for led in self._leds.values():
            led.off()
            led.close()

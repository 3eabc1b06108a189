"""Play generated cards through the real loop, and tell what the pins and the serial line did."""

import os
import pty
import select
import time
import tty
from collections.abc import Generator, Iterable
from contextlib import ExitStack, closing
from dataclasses import replace
from itertools import count, cycle
from pathlib import Path

import numpy as np
from gpiozero.pins.mock import MockFactory
from PIL import Image

from device._bench import Bench
from device._config.load import load_config
from device._config.schema import CameraConfig, Config, JournalConfig, SerialConfig, StdoutConfig, WebConfig
from device._demo.decks import DECKS, Card
from device._demo.scenes import Placed, Stage
from device._outputs.protocol import Answer
from device._pins import simulated_pins
from device._sources.frame import Frame, Frames
from device._state import scratch_state
from recognizer.image._decode import decode

_FPS = 15
_ANSWERED_BY, _WATCHED_SECONDS = 10, 4.0  # a frame, and how long it stays on the page


def play(mode: str, seed: int, save: Path | None, page_port: int | None = None) -> Generator[str, None, None]:
    """The lines of the show. With `save`, a frame of each card at rest is written to that folder.

    With `page_port`, the cards come round for ever at a person's pace. Nothing of them is kept.
    """
    rng = np.random.default_rng(seed)
    cards, on_bench = DECKS[mode](rng), list[Card]()
    with ExitStack() as stack:
        stack.enter_context(scratch_state())
        listener, port = pty.openpty()
        stack.callback(os.close, listener)
        stack.callback(os.close, port)
        tty.setraw(port)
        pins = stack.enter_context(closing(simulated_pins()))
        config = replace(
            load_config(mode),
            camera=CameraConfig(source="the simulated camera"),
            serial=SerialConfig(port=os.ttyname(port)),
            stdout=StdoutConfig(False),
            journal=JournalConfig(device="demo"),
            web=WebConfig() if page_port is None else WebConfig(enabled=True, port=page_port),
        )
        bench = stack.enter_context(Bench(config, pins=pins))
        answered = 0
        stage = Stage(rng, (1100, 1400) if mode == "postal" else (960, 720))
        if bench.page:
            yield f"Open {bench.page} and stop with Ctrl-C."
        deck = cycle(enumerate(cards, 1)) if bench.page else enumerate(cards, 1)
        for answer in bench.run(lambda: _film(deck, on_bench, stage, save, _WATCHED_SECONDS if bench.page else 0)):
            bench.drain()
            answered += 1
            yield f"card {answer.sequence}: {on_bench[-1].caption}"
            yield f"  reading  {_describe(answer)}"
            yield f"  pins     {_pin_report(config, pins)}"
            if answer.bin:
                yield f"  bin      {answer.bin}, servo to {next(b.servo for b in config.bins if b.name == answer.bin)}°"
            yield f"  serial   {_received(listener)!r}"
    yield f"{len(cards)} cards, {answered} answers."


def _film(
    cards: Iterable[tuple[int, Card]], on_bench: list[Card], stage: Stage, save: Path | None, pause: float
) -> Frames:
    """A hand slides each card in and leaves it. The light dims, and the card is taken away."""
    ticks = count()
    for number, card in cards:
        on_bench[:] = [card]
        turn = 4.0 * (-1) ** number
        at_rest = Placed(card.picture, turn=turn)
        shots = [stage.shoot(Placed(card.picture, y=y, turn=turn), hand=(0.1, y + 0.1)) for y in (0.7, 0.4, 0.15, 0)]
        shots += [stage.shoot(at_rest, light=light) for light in [1.0] * 7 + [0.7] * 7]
        if save:
            Image.fromarray(shots[4]).save(save / f"card-{number}.png")
        shots += [stage.shoot(Placed(card.picture, x=x, turn=turn)) for x in (0.3, 0.7, 1.2)]
        for index, picture in enumerate(map(decode, shots)):
            yield Frame(picture.grey, next(ticks) / _FPS, "demo", colour=picture.colour)
            time.sleep(pause if index == _ANSWERED_BY else pause / 60)
        time.sleep(0.2)  # lets a viewer follow


def _describe(answer: Answer) -> str:
    reading = answer.reading
    score = "" if reading.score is None else f", score {reading.score:g}, written {reading.written_total}"
    if answer.ok:
        return f"{reading.text.replace(chr(10), ' / ')} (confidence {reading.confidence:.2f}){score}"
    return f"none: {reading.status}" + (f", {reading.reason}" if reading.reason else "") + score


def _pin_report(config: Config, pins: MockFactory) -> str:
    """What the simulated pins recorded since the last report."""
    leds = {"ready": config.leds.ready, "read": config.leds.read, "no-read": config.leds.no_read}
    lamps = ", ".join(f"{name} LED {'ON' if pins.pin(pin).state else 'off'}" for name, pin in leds.items())
    buzzer = pins.pin(config.buzzer.pin)
    beeps = sum(1 for change in buzzer.states if change.state)
    buzzer.clear_states()
    return f"{lamps}, buzzer {' '.join(['beep'] * beeps) or 'silent'}"


def _received(listener: int) -> str:
    return os.read(listener, 4096).decode() if select.select([listener], [], [], 2)[0] else ""

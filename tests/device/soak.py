"""Many cards through the settle trigger, the pins and a serial line."""

import itertools
import os
import threading
from pathlib import Path

import numpy as np

from device._bench import Bench
from device._config.schema import Config, SerialConfig, StdoutConfig
from device._demo.scenes import Placed, Stage, write_card
from device._sources.frame import Frame

WORDS = ["あお", "さめ", "ネオ", "ぬの", "ゆめ", ""]


def usage():
    """Resident MiB, open files and threads."""
    pages = int(Path("/proc/self/statm").read_text().split()[1])
    return (
        pages * os.sysconf("SC_PAGE_SIZE") / 2**20,
        len(list(Path("/proc/self/fd").iterdir())),
        threading.active_count(),
    )


def soak(count, wire, pins):
    """Check that `count` cards get exactly their answers, in order, and that nothing grows after the first fifth."""
    rng = np.random.default_rng(0)
    stage = Stage(rng, (480, 360))
    shots = [
        [stage.shoot(Placed(card, x=x)) for x in (-0.3, 0, 0.7)]
        for card in (write_card(w, rng, size=150) for w in WORDS)
    ]
    order = rng.integers(len(WORDS), size=count)  # so one card in six is identical to the one before

    def frames():
        ticks = itertools.count()
        for arriving, resting, leaving in (shots[index] for index in order):
            for shot in (arriving, resting, resting, resting, leaving):
                yield Frame(shot, next(ticks) / 5, "soak")

    config = Config(serial=SerialConfig(port=str(wire.port), format="framed"), stdout=StdoutConfig(json=False))
    received, marks = b"", []
    with Bench(config, pins=pins) as bench:
        for answer in bench.run(frames):
            if answer.sequence % (count // 20) == 0:
                assert bench.drain() == 0
                received += wire.receive()
                marks.append(usage())
    for sequence, index in enumerate(order, 1):
        expected = f"\x02{sequence % 10_000:04},{WORDS[index] or 'NOREAD'}\x03".encode()
        assert received.startswith(expected), (sequence, received[:30])
        received = received[len(expected) + 1 :]
    assert received == b""
    (memory, files, threads), (last_memory, last_files, last_threads) = marks[3], marks[-1]
    assert (last_memory - memory < 5, last_files, last_threads - threads <= 1) == (True, files, True), marks
    return memory, last_memory

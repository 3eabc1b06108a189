"""How a bench is doing: for its ready LED, its page and its broker."""

import time
from collections import Counter
from typing import TYPE_CHECKING, Any

from device.config.network import device_name
from device.config.schema import Config
from device.hardware.serial_link import SerialLink
from device.hardware.status_light import Fault
from device.health.storage import storage_problem
from device.journal.journal import Journal
from device.outputs.protocol import Answer
from device.outputs.worker import Worker
from recognizer import Message

if TYPE_CHECKING:
    from device.mqtt.broker import BrokerLink

STATUSES = ("ok", "unsure", "empty", "error")


class Health:
    """The loop counts, and any thread may ask. The parts are filled in as the bench opens them."""

    def __init__(self, config: Config, journal: Journal) -> None:
        self._config, self._journal, self._started = config, journal, time.monotonic()
        self.link: SerialLink | None = None
        self.broker: BrokerLink | None = None
        self.workers: list[Worker] = []
        self.ready = False
        self.camera_problem: str | None = None
        # No key is ever added, so other threads may go through these.
        self.answers = Counter(dict.fromkeys(STATUSES, 0))
        self.bins = Counter[str]()
        self.reading_seconds = 0.0
        self._lost_earlier = 0

    def adopt(self, config: Config, link: SerialLink | None, workers: list[Worker]) -> None:
        """At the start, and after a change of settings."""
        self._lost_earlier += sum(worker.lost for worker in self.workers if worker not in workers)
        self._config, self.link, self.workers = config, link, workers
        bins = [*(each.name for each in config.bins), config.sorting.reject] if config.bins else []
        self.bins = Counter({name: self.bins[name] for name in bins})

    def count(self, answer: Answer) -> None:
        self.answers[answer.reading.status] += 1
        self.bins.update([answer.bin] if answer.bin else [])
        self.reading_seconds += time.monotonic() - answer.seen_at

    def light(self) -> tuple[bool, Fault | None]:
        """What the ready LED is to show."""
        if self.camera_problem:
            return False, Fault.CAMERA
        if self.link and not self.link.working:
            return False, Fault.SERIAL
        return self.ready, Fault.STORAGE if self.ready and (storage_problem() or self._journal.problem) else None

    def report(self) -> dict[str, Any]:
        """The object that docs/api.md describes."""
        link, broker, journal, total = self.link, self.broker, self._journal, self.answers.total()
        link_down = link and not link.working
        unplugged = Message("port_down", "{port} is unplugged or blocked", port=self._config.serial.port)
        parts = {
            "camera": _part(True, self.camera_problem, started=self.ready),
            "serial": _part(link, unplugged if link_down else None),
            "broker": _part(broker, broker.problem, started=broker.connected) if broker else _part(False, None),
            "journal": _part(journal.path, journal.problem),
        }
        return {
            "device": device_name(self._config),
            "mode": self._config.reader.mode,
            "healthy": all(part["state"] in ("ok", "off") for part in parts.values()),
            "uptime_s": round(time.monotonic() - self._started),
            "parts": parts,
            "answers": dict(self.answers),
            "read_rate": round(self.answers["ok"] / total, 4) if total else None,
            "bins": dict(self.bins),
            "unsent": journal.count_unsent(),
            "lost": sum(worker.lost for worker in self.workers) + self._lost_earlier + journal.pushed_out,
        }


def _part(in_use: object, problem: str | None, *, started: bool = True) -> dict[str, str | None]:
    state = "off" if not in_use else "down" if problem else "ok" if started else "starting"
    return {"state": state, "problem": problem}

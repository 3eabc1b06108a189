"""Keep the service's last faults on the disk, since Raspberry Pi OS keeps its own log in RAM. They quote no card."""

import logging
import queue
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from logging.handlers import QueueHandler, QueueListener

from device.config.state import faults_path, writing_state
from device.errors import describe_bug
from recognizer import YomicamError

_LINES, _LONGEST_LINE = 200, 400


class _LastLines(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%dT%H:%M:%S%z"))
        self._lines = deque[str](maxlen=_LINES)
        with suppress(OSError):
            self._lines.extend(faults_path().read_text("utf-8", "replace").splitlines())

    def emit(self, record: logging.LogRecord) -> None:
        lines = [line[:_LONGEST_LINE] for line in self.format(record).splitlines()]
        if self._lines and len(lines) == 1 and self._lines[-1].partition(" ")[2] == lines[0].partition(" ")[2]:
            return  # a service that cannot start would wear the card, and push out what went before
        self._lines.extend(lines)
        with suppress(OSError):
            with writing_state(faults_path()) as file:
                file.write("".join(f"{line}\n" for line in self._lines).encode("utf-8", "backslashreplace"))
            faults_path().chmod(0o644)  # `doctor` is run by a person


@contextmanager
def keeping_faults() -> Iterator[None]:
    """Every error that the device logs meanwhile, and any that ends it. A slow card holds up nobody who logs."""
    faults = queue.SimpleQueue[logging.LogRecord]()
    handler, writer, log = QueueHandler(faults), QueueListener(faults, _LastLines()), logging.getLogger("device")
    handler.setLevel(logging.ERROR)
    log.addHandler(handler)
    writer.start()
    try:
        yield
    except Exception as error:
        message = str(error) if isinstance(error, YomicamError | OSError) else describe_bug(error)
        faults.put(logging.makeLogRecord({"msg": message}))
        raise
    finally:
        log.removeHandler(handler)
        writer.stop()

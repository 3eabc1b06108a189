"""One serial port, shared by the output and the trigger, and reopened when it comes back."""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress

from device.config.schema import SerialConfig
from device.errors import SerialError
from device.hardware.serial_port import PORT_ERRORS, Port, StallError, open_port
from recognizer import Message

_log = logging.getLogger(__name__)

_RETRY_SECONDS, _CLOSING_SECONDS = 0.5, 2.0


class SerialLink:
    """A listening thread hands on what arrives, and is the first to notice an unplugged port."""

    def __init__(self, config: SerialConfig, on_bytes: Callable[[bytes], None]) -> None:
        self._config, self._on_bytes = config, on_bytes
        self._port: Port | None = None
        self._stalled = False
        self._closing = threading.Event()
        self._listener = threading.Thread(target=self._listen, name="serial", daemon=True)

    @property
    def problem(self) -> str | None:
        """None if the port is open, and took the last thing written to it."""
        return self._down() if self._port is None or self._stalled else None

    def open(self, *, wait: bool = False) -> None:
        """Open the port. If it is not there, raise SerialError, or with `wait` keep trying in the background."""
        try:
            self._connect()
        except SerialError as error:
            if not wait:
                raise
            _log.error("%s", error)
        self._listener.start()

    def write(self, data: bytes) -> None:
        """Return once the bytes have left. Raises StallError, or SerialError if the port is down."""
        port = self._port
        if port is None:
            raise SerialError(self._down())
        try:
            port.send(data)
            self._stalled = False
        except StallError:
            self._stalled = True
            raise
        except PORT_ERRORS as error:
            raise SerialError(self._down()) from error

    def adopt(self, config: SerialConfig) -> None:
        """Another speed or name for the same port, which stays open and so misses no trigger. Raises SerialError."""
        if (port := self._port) and config.baud != self._config.baud:
            try:
                port.line.baudrate = config.baud
            except PORT_ERRORS as error:
                template = "cannot set the serial port {port} to {baud} baud: {cause}"
                raise SerialError(
                    Message("baud_refused", template, port=config.port, baud=config.baud, cause=error)
                ) from error
        self._config = config

    def close(self) -> None:
        self._closing.set()
        if self._listener.is_alive():
            self._listener.join(_CLOSING_SECONDS)

    def _down(self) -> Message:
        return Message("port_down", "{port} is unplugged or blocked", port=self._config.port)

    def _connect(self) -> None:
        config = self._config
        try:
            self._port, self._stalled = open_port(config), False
        except PORT_ERRORS as error:
            cause = getattr(error.__context__, "strerror", None) or error
            if isinstance(error.__context__, BlockingIOError):
                cause = "another program, such as the yomicam service, is using it"
            raise SerialError(
                Message("port_shut", "cannot open the serial port {port}: {cause}", port=config.port, cause=cause)
            ) from error

    def _disconnect(self) -> None:
        port, self._port = self._port, None
        if port is not None:
            port.close()

    def _listen(self) -> None:
        while not self._closing.is_set():
            if self._port is not None:
                try:
                    self._on_bytes(self._port.receive())
                except PORT_ERRORS as error:
                    _log.error("lost the serial port %s: %s", self._config.port, error)
                    self._disconnect()
            elif not self._closing.wait(_RETRY_SECONDS):
                with suppress(SerialError):
                    self._connect()
                    _log.info("the serial port %s is back", self._config.port)
        self._disconnect()

"""One serial port, shared by the output and the trigger, and reopened when it comes back."""

import logging
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress

import serial

from device.config.schema import SerialConfig
from device.errors import SerialError
from recognizer import Message

_log = logging.getLogger(__name__)

_READ_SECONDS, _WRITE_SECONDS, _RETRY_SECONDS = 0.1, 1.0, 0.5
_BITS_A_BYTE = 10  # with the start and stop bits
# pyserial raises TypeError on a port that is closed under it.
_PORT_ERRORS: tuple[type[Exception], ...] = (OSError, ValueError, TypeError)
if sys.platform != "win32":
    import termios

    _PORT_ERRORS += (termios.error,)


class SerialLink:
    """A listening thread hands on what arrives, and is the first to notice an unplugged port."""

    def __init__(self, config: SerialConfig, on_bytes: Callable[[bytes], None]) -> None:
        self._config, self._on_bytes = config, on_bytes
        self._port: serial.Serial | None = None
        self._stalled = False
        self._closing = threading.Event()
        self._listener = threading.Thread(target=self._listen, name="serial", daemon=True)

    @property
    def working(self) -> bool:
        """Whether the port is open, and took the last thing written to it."""
        return self._port is not None and not self._stalled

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
        """Send bytes. Raises TimeoutError if some may have gone out, and SerialError if the port is down."""
        port = self._port
        if port is None:
            raise SerialError(f"the serial port {self._config.port} is unplugged")
        try:
            # A slow line must drain here: once the driver's buffer is full, it would look like a blocked one.
            time.sleep(port.out_waiting * _BITS_A_BYTE / self._config.baud)
            port.write(data)
            self._stalled = False
        except serial.SerialTimeoutException as error:
            self._stalled = True
            with suppress(*_PORT_ERRORS):
                port.reset_output_buffer()
            raise TimeoutError(f"nothing is reading the serial port {self._config.port}") from error
        except _PORT_ERRORS as error:
            raise SerialError(f"cannot write to the serial port {self._config.port}: {error}") from error

    def adopt(self, config: SerialConfig) -> None:
        """Another speed or name for the same port, which stays open and so misses no trigger. Raises SerialError."""
        if (port := self._port) and config.baud != self._config.baud:
            try:
                time.sleep(port.out_waiting * _BITS_A_BYTE / self._config.baud)
                port.baudrate = config.baud
            except _PORT_ERRORS as error:
                raise SerialError(
                    Message(
                        "baud_refused",
                        "cannot set the serial port {port} to {baud} baud: {cause}",
                        port=config.port,
                        baud=config.baud,
                        cause=error,
                    )
                ) from error
        self._config = config

    def close(self) -> None:
        self._closing.set()
        if self._listener.is_alive():
            self._listener.join(2 * _WRITE_SECONDS)

    def _connect(self) -> None:
        config = self._config
        try:
            # Unlocked, a second program would change the speed, flush the input and take trigger bytes.
            self._port = serial.Serial(
                config.port, config.baud, timeout=_READ_SECONDS, write_timeout=_WRITE_SECONDS, exclusive=True
            )
        except _PORT_ERRORS as error:
            cause = getattr(error.__context__, "strerror", None) or error
            if isinstance(error.__context__, BlockingIOError):
                cause = "another program, such as the yomicam service, is using it"
            raise SerialError(
                Message("port_shut", "cannot open the serial port {port}: {cause}", port=config.port, cause=cause)
            ) from error

    def _disconnect(self) -> None:
        port, self._port = self._port, None
        if port is not None:
            with suppress(*_PORT_ERRORS):
                port.close()

    def _listen(self) -> None:
        while not self._closing.is_set():
            if self._port is not None:
                try:
                    self._on_bytes(self._port.read(max(1, self._port.in_waiting)))
                except _PORT_ERRORS as error:
                    _log.error("lost the serial port %s: %s", self._config.port, error)
                    self._disconnect()
            elif not self._closing.wait(_RETRY_SECONDS):
                with suppress(SerialError):
                    self._connect()
                    _log.info("the serial port %s is back", self._config.port)
        self._disconnect()

"""An open port, local or on the network, that knows whether what it was given has left this computer."""

import os
import select
import socket
import struct
import sys
import time
from collections.abc import Callable
from contextlib import suppress

import serial

from device.config.network import is_network_port
from device.config.schema import SerialConfig
from recognizer import Message

# pyserial raises TypeError and AttributeError on a port that is closed under it.
PORT_ERRORS: tuple[type[Exception], ...] = (OSError, ValueError, TypeError, AttributeError)
if sys.platform != "win32":
    import fcntl
    import termios

    PORT_ERRORS += (termios.error,)

_READ_SECONDS, _POLL_SECONDS = 0.1, 0.002
_STALL_SECONDS = 0.25  # beyond the bytes' time on the line
_NETWORK_STALL_SECONDS = 2.0  # room for a delayed acknowledgement and a few resendings
_BITS_A_BYTE, _USB_PACKET = 10, 64  # with the start and stop bits; an adapter makes room a packet at a time
_KEEP_ALIVE = {"TCP_KEEPIDLE": 5, "TCP_KEEPINTVL": 2, "TCP_KEEPCNT": 3}


class StallError(TimeoutError):
    """The peer takes nothing. If `torn`, it may have had a part of the message."""

    def __init__(self, port: str, *, torn: bool) -> None:
        super().__init__(Message("port_stalled", "nothing is reading the serial port {port}", port=port))
        self.torn = torn


def open_port(config: SerialConfig) -> "Port":
    """Raises one of PORT_ERRORS."""
    return NetworkPort(config) if is_network_port(config.port) else Port(config)


class Port:
    """Holds one message at most, so that dropping a stalled one takes none that was counted as sent."""

    def __init__(self, config: SerialConfig) -> None:
        self._name, self.line = config.port, self._open(config)

    def receive(self) -> bytes:
        return self.line.read(max(1, self.line.in_waiting))

    def send(self, data: bytes) -> None:
        """Return once the bytes have left. Raises StallError, or one of PORT_ERRORS."""
        give_up_at, rest = time.monotonic() + self._patience(len(data)), data

        def until(condition: Callable[[], bool]) -> bool:
            while True:
                late = time.monotonic() > give_up_at  # asked first, lest our own slowness pass for the peer's
                if (met := condition()) or late:
                    return met
                time.sleep(_POLL_SECONDS)

        def is_gone() -> bool:
            nonlocal rest
            rest = rest and rest[self._write(rest) :]
            return not rest and not self._waiting()

        if not (until(lambda: not self._waiting()) and until(is_gone)):  # some drivers cannot discard
            self._discard()
            raise StallError(self._name, torn=rest != data)

    def close(self) -> None:
        with suppress(*PORT_ERRORS):
            self.line.close()

    def _open(self, config: SerialConfig) -> serial.Serial:
        # Unlocked, a second program would change the speed, flush the input and take trigger bytes.
        return serial.Serial(config.port, config.baud, timeout=_READ_SECONDS, write_timeout=0, exclusive=True)

    def _patience(self, size: int) -> float:
        return _STALL_SECONDS + (size + _USB_PACKET) * _BITS_A_BYTE / self.line.baudrate

    def _write(self, data: bytes) -> int:
        if sys.platform == "win32":
            return self.line.write(data) or 0
        try:  # pyserial's own spins on a full port, and does not say how much of a message went
            return os.write(self.line.fileno(), data)
        except BlockingIOError:
            return 0

    def _waiting(self) -> int:
        return self.line.out_waiting

    def _discard(self) -> None:
        if self._waiting():  # a pseudo-terminal has none waiting, and would drop what the peer has yet to read
            self.line.reset_output_buffer()


class NetworkPort(Port):
    """A message has left when the peer's TCP has acknowledged it. Only Linux says so; elsewhere, when it is written."""

    def _open(self, config: SerialConfig) -> serial.Serial:
        line = serial.serial_for_url(config.port, config.baud, timeout=_READ_SECONDS)
        self._socket: socket.socket = vars(line)["_socket"]  # rfc2217 has no fileno, nor any timeout for writing
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        # A PLC that loses power says nothing, and the bench would wait for its triggers for ever.
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        for name, value in _KEEP_ALIVE.items():
            if hasattr(socket, name):
                self._socket.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)
        return line

    def _patience(self, size: int) -> float:
        return _NETWORK_STALL_SECONDS + super()._patience(size)

    def _write(self, data: bytes) -> int:
        return (self.line.write(data) or 0) if select.select([], [self._socket], [], 0)[1] else 0

    def _waiting(self) -> int:
        if sys.platform == "linux":
            return int.from_bytes(fcntl.ioctl(self._socket, termios.TIOCOUTQ, bytes(4)), sys.byteorder)
        return 0

    def _discard(self) -> None:
        """TCP takes nothing back, so the connection is reset. The listener then makes another."""
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        self.close()

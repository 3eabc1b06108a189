"""Answers on a serial line, as plain lines or checked frames. docs/serial.md is the protocol."""

import operator
from functools import reduce

from device._config.schema import SerialConfig
from device._outputs.protocol import Answer
from device._serial_link import SerialLink

_STX, _ETX, _CAN = b"\x02", b"\x03", b"\x18"
_LINE_ENDINGS = {"lf": b"\n", "crlf": b"\r\n", "cr": b"\r"}


def encode_answer(answer: Answer, config: SerialConfig) -> bytes:
    """The bytes for one card. Line breaks in the text become spaces, so nothing in it can end a message."""
    text = answer.reading.text if answer.ok else config.no_read
    payload = "".join(char if char.isprintable() else " " for char in text).encode(config.encoding)
    if config.format == "lines":
        return payload + _LINE_ENDINGS[config.line_ending]
    body = b"%04d,%s%s" % (answer.sequence % 10_000, payload, _ETX)
    return _STX + body + bytes([reduce(operator.xor, body)])


class SerialOutput:
    """One message a card."""

    name = "serial line"
    backlog = 10_000

    def __init__(self, config: SerialConfig, link: SerialLink) -> None:
        self._config, self._link = config, link
        self._unfinished = b""

    def emit(self, answer: Answer) -> None:
        try:
            self._link.write(self._unfinished + encode_answer(answer, self._config))
        except TimeoutError:
            # Half a line may have gone out. Spoil it, or it would join the next and pass for a read.
            self._unfinished = _CAN + _LINE_ENDINGS[self._config.line_ending] if self._config.format == "lines" else b""
            raise
        self._unfinished = b""

    def close(self) -> None:
        """The link is closed by whoever opened it."""

"""Answers on a serial line, as plain lines or checked frames. docs/serial.md is the protocol."""

import operator
from collections.abc import Iterable, Mapping
from functools import reduce

from device.config.schema import BinConfig, SerialConfig
from device.hardware.serial_link import SerialLink
from device.hardware.serial_port import StallError
from device.outputs.protocol import Answer

_STX, _ETX, _CAN = b"\x02", b"\x03", b"\x18"
_LINE_ENDINGS = {"lf": b"\n", "crlf": b"\r\n", "cr": b"\r"}


def encode_answer(answer: Answer, config: SerialConfig, codes: Mapping[str, str]) -> bytes:
    """The bytes for one card. `codes` are those of the bins that have one, by name."""
    payload = _payload(answer, config, codes)
    if config.format == "lines":
        return payload + _LINE_ENDINGS[config.line_ending]
    body = b"%04d,%s%s" % (answer.sequence % 10_000, payload, _ETX)
    return _STX + body + bytes([reduce(operator.xor, body)])


def _payload(answer: Answer, config: SerialConfig, codes: Mapping[str, str]) -> bytes:
    """Line breaks in the text become spaces, so nothing in it can end a message."""
    no_read = config.no_read.encode(config.encoding)
    if code := codes.get(answer.bin or ""):
        return code.encode(config.encoding)
    if not answer.ok or answer.missed_bin in codes:
        return no_read
    try:
        text = "".join(char if char.isprintable() else " " for char in answer.reading.text).encode(config.encoding)
    except UnicodeEncodeError:  # a taught symbol that Shift_JIS lacks
        return no_read
    # The peer could not tell this text from the code, and would send the card to that bin.
    return no_read if text.strip() in {code.encode(config.encoding).strip() for code in codes.values()} else text


class SerialOutput:
    """One message a card."""

    name = "serial"
    backlog = 10_000

    def __init__(self, config: SerialConfig, link: SerialLink, bins: Iterable[BinConfig] = ()) -> None:
        self._config, self._link = config, link
        self._codes = {each.name: each.serial for each in bins if each.serial}
        self._unfinished = b""

    def emit(self, answer: Answer) -> None:
        try:
            self._link.write(self._unfinished + encode_answer(answer, self._config, self._codes))
        except StallError as stall:
            if stall.torn and self._config.format == "lines":  # spoil it, or it would join the next and pass for a read
                self._unfinished = _CAN + _LINE_ENDINGS[self._config.line_ending]
            raise
        self._unfinished = b""

    def close(self) -> None:
        """The link is closed by whoever opened it."""

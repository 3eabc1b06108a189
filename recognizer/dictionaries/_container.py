"""The .ymd file: a magic number, a kind, that kind's format version, a payload and a CRC-32."""

import struct
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from recognizer._errors import DictionaryError
from recognizer._files import replacing

_Built = TypeVar("_Built")

SHIPPED = Path(__file__).parent

_MAGIC = b"YMD"
_HEADER = struct.Struct("<3sBB")
_CHECKSUM = struct.Struct("<I")
OVERHEAD = _HEADER.size + _CHECKSUM.size


@dataclass(frozen=True)
class Format:
    """One kind of dictionary. `size` is the length of its payload, where that is fixed."""

    file_name: str
    kind: int
    version: int
    size: int | None = None

    def load(self, folder: Path | None = None) -> bytes:
        """The checked payload of this dictionary in `folder`, or of the shipped one."""
        path = (folder or SHIPPED) / self.file_name
        remedy = "Rebuild it with `yomicam train`" if folder else "Reinstall yomicam"
        try:
            data = path.read_bytes()
        except OSError as error:
            raise DictionaryError(f"cannot open the dictionary {path}: {error.strerror}. {remedy}.") from error
        if problem := self._problem(data):
            raise DictionaryError(f"the dictionary {path} {problem}. {remedy}.")
        return data[_HEADER.size : -_CHECKSUM.size]

    def build(self, make: Callable[[bytes], _Built], folder: Path | None = None) -> _Built:
        """What `make` makes of the payload, which may be sound as a file and yet not hold what it should."""
        payload = self.load(folder)
        try:
            return make(payload)
        except (ValueError, KeyError, TypeError, IndexError) as error:
            path = (folder or SHIPPED) / self.file_name
            raise DictionaryError(f"the dictionary {path} does not hold the expected tables: {error}") from error

    def save(self, payload: bytes, folder: Path) -> Path:
        body = _HEADER.pack(_MAGIC, self.kind, self.version) + payload
        with replacing(folder / self.file_name) as file:
            file.write(body + _CHECKSUM.pack(zlib.crc32(body)))
        return folder / self.file_name

    def _problem(self, data: bytes) -> str | None:
        if len(data) < OVERHEAD or not data.startswith(_MAGIC):
            return "is damaged, or is not a yomicam dictionary"
        if _CHECKSUM.pack(zlib.crc32(data[: -_CHECKSUM.size])) != data[-_CHECKSUM.size :]:
            return "is damaged: its checksum does not match"
        _, kind, version = _HEADER.unpack_from(data)
        if kind != self.kind:
            return "belongs to another engine"
        if version != self.version:
            return f"has format version {version}, and this release reads version {self.version}"
        if self.size is not None and len(data) != self.size + OVERHEAD:
            return f"has {len(data)} bytes instead of {self.size + OVERHEAD}"
        return None

"""The .ymd file: a magic number, a kind, that kind's format version, a payload and a CRC-32."""

import mmap
import struct
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from recognizer.errors import DictionaryError
from recognizer.support.files import replacing

_Built = TypeVar("_Built")

Payload = bytes | memoryview

SHIPPED = Path(__file__).parent

_MAGIC = b"YMD"
_HEADER = struct.Struct("<3sBB")
_CHECKSUM = struct.Struct("<I")
_WORTH_MAPPING = 1 << 20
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
        return bytes(self._open(folder))

    def build(self, make: Callable[[Payload], _Built], folder: Path | None = None) -> _Built:
        """What `make` makes of the payload, which may be sound as a file and yet not hold what it should."""
        payload = self._open(folder)
        try:
            return make(payload)
        except (ArithmeticError, LookupError, TypeError, ValueError) as error:
            path = (folder or SHIPPED) / self.file_name
            raise DictionaryError(f"the dictionary {path} does not hold the expected tables: {error}") from error

    def build_or_shipped(self, make: Callable[[Payload], _Built], folder: Path | None) -> _Built:
        """`build`, for a dictionary that a user's folder need not have."""
        return self.build(make, folder if folder and (folder / self.file_name).exists() else None)

    def save(self, payload: bytes, folder: Path) -> Path:
        body = _HEADER.pack(_MAGIC, self.kind, self.version) + payload
        with replacing(folder / self.file_name) as file:
            file.write(body + _CHECKSUM.pack(zlib.crc32(body)))
        return folder / self.file_name

    def _open(self, folder: Path | None) -> Payload:
        path = (folder or SHIPPED) / self.file_name
        remedy = "Rebuild it with `yomicam train`" if folder else "Reinstall yomicam"
        try:
            # pip replaces a file, but a user may copy over one, and a mapping would then change after its check.
            data = path.read_bytes() if folder or path.stat().st_size < _WORTH_MAPPING else _mapped(path)
        except OSError as error:
            raise DictionaryError(f"cannot open the dictionary {path}: {error.strerror}. {remedy}.") from error
        if problem := self._problem(data):
            raise DictionaryError(f"the dictionary {path} {problem}. {remedy}.")
        return data[_HEADER.size : -_CHECKSUM.size]

    def _problem(self, data: Payload) -> str | None:
        if len(data) < OVERHEAD or data[: len(_MAGIC)] != _MAGIC:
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


def _mapped(path: Path) -> memoryview:
    """Pages that processes share, and that a system short of memory can drop."""
    with path.open("rb") as file:
        return memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))

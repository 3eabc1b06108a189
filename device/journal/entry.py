"""One answer as the journal keeps it, and which ones to fetch."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any


@dataclass(frozen=True)
class Entry:
    """`id` is unique across devices and restarts. `details` holds the source, and the fields of the mode.

    `unsent` means that a broker is owed it. `lesson` is the one that was taught from its picture, with that text.
    """

    id: str
    time: float
    device: str
    sequence: int
    status: str
    text: str
    confidence: float
    reason: str | None = None
    bin: str | None = None
    details: dict[str, Any] = field(default_factory=dict)
    unsent: bool = False
    lesson: int | None = None
    taught: str | None = None
    has_picture: bool = False

    @property
    def missed_bin(self) -> str | None:
        """The bin whose gate the card missed. Where it went instead is not known, so it has no `bin`."""
        return self.details.get("missed_bin")

    @property
    def local_time(self) -> datetime:
        return datetime.fromtimestamp(self.time).astimezone()

    def to_dict(self) -> dict[str, Any]:
        """The object that goes to a broker, and that `yomicam history --json` prints."""
        names = ("device", "sequence", "status", "text", "confidence", "reason", "bin")
        time = self.local_time.isoformat(timespec="milliseconds")
        return {"id": self.id, "time": time} | {name: getattr(self, name) for name in names} | self.details


@dataclass(frozen=True)
class Filter:
    """All that is given must hold. `text` is a part of the text or of its correction, and `last` keeps the newest."""

    id: str | None = None
    since: float | None = None
    until: float | None = None
    statuses: tuple[str, ...] = ()
    text: str | None = None
    bin: str | None = None
    device: str | None = None
    reason: str | None = None
    lesson: int | None = None
    with_picture: bool = False
    last: int | None = None

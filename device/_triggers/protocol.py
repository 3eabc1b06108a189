"""What every trigger offers."""

from collections.abc import Callable
from typing import Protocol

from device._sources.frame import Frame
from recognizer import Reading
from recognizer._analysis import Analysis

Look = Callable[[Frame], tuple[Reading, Analysis]]


class Trigger(Protocol):
    """Sees every frame, and reads the ones that are due an answer."""

    def watch(self, frame: Frame) -> Reading | None:
        """The answer that this frame calls for, if any."""

"""What every trigger offers."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from device._sources.frame import Frame
from recognizer import Reading
from recognizer._analysis import Analysis

Look = Callable[[Frame], tuple[Reading, Analysis]]


class Sight(NamedTuple):
    """A reading that is due as an answer, and the frame that it was made of."""

    reading: Reading
    frame: Frame


class Trigger(Protocol):
    """Sees every frame, and reads the ones that are due an answer."""

    def watch(self, frame: Frame) -> Sight | None:
        """The answer that this frame calls for, if any."""

"""The capture loop: frames in, answers out."""

import itertools
import logging
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing

from device._errors import CameraError
from device._outputs.protocol import Answer
from device._sources.frame import Frame, Frames
from device._triggers.protocol import Trigger
from recognizer import Reading

_log = logging.getLogger(__name__)

_RETRY_SECONDS = 1.0


def answers(
    frames: Iterable[Frame], trigger: Trigger, stop: threading.Event, finished: Callable[[], None]
) -> Iterator[Answer]:
    """An answer for each card, until the frames end or `stop` is set. `finished` is called after every frame."""
    sequence = itertools.count(1)
    for frame in frames:
        try:
            reading = trigger.watch(frame)
        except Exception as error:  # a restart would only meet the same card again
            _log.exception("could not read a frame")
            reading = Reading(status="error", reason=f"internal error: {error}", source=frame.source)
        if reading is not None:
            yield Answer(next(sequence), reading)
        finished()
        if stop.is_set():
            return


def reopening(
    open_frames: Callable[[], Frames], stop: threading.Event, failed: Callable[[], None], *, wait: bool
) -> Frames:
    """Frames from a camera that is reopened whenever it fails. Unless `wait`, it has to work the first time."""
    last_complaint = None
    while not stop.is_set():
        try:
            with closing(open_frames()) as frames:
                for frame in frames:
                    if last_complaint:
                        _log.info("the camera is back")
                    wait, last_complaint = True, None
                    yield frame
            return
        except CameraError as error:
            if not wait:
                raise
            if str(error) != last_complaint:
                _log.error("%s", error)
            last_complaint = str(error)
            failed()
            stop.wait(_RETRY_SECONDS)

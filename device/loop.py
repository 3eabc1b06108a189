"""The capture loop: frames in, answers out."""

import itertools
import logging
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing

from device.camera.frame import Frame, Frames
from device.errors import CameraError, describe_bug
from device.outputs.protocol import Answer
from device.triggers.protocol import Sight, Trigger, failure
from device.triggers.requests import Requests
from recognizer import Reading

_log = logging.getLogger(__name__)

_RETRY_SECONDS = 1.0
_FRAMES_TO_RECOVER = 15


def answers(
    captures: Iterable[Frame | CameraError],
    trigger: Trigger,
    requests: Requests,
    report: Callable[[Exception | None], None],
    *,
    on_request: bool,
) -> Iterator[Answer]:
    """An answer for each card. `report` is told after every capture what is wrong with the camera or the trigger."""
    sequence = itertools.count(1)

    def numbered(sights: list[Sight], frame_at: float) -> Iterator[Answer]:
        for reading, frame, age in sights:
            picture = None if frame.error else frame.picture
            yield Answer(next(sequence), reading, frame_at - age, picture=picture, live=frame.live or on_request)

    frame_at, good_frames = time.monotonic(), 0
    bug: Exception | None = None
    for capture in captures:
        seen_at = time.monotonic()
        if isinstance(capture, CameraError):
            yield from numbered(trigger.finish(), frame_at)
            while (asked_at := requests.take()) is not None:  # left waiting, these would be answered from a later card
                yield Answer(next(sequence), Reading(status="error", reason=str(capture)), asked_at)
            report(capture)
            continue
        frame_at, good_frames = seen_at, good_frames + 1
        try:
            sights = trigger.watch(capture)
        except Exception as error:  # what spoils one frame may spoil them all, and that is one fault and one no-read
            sights = [] if bug else [failure(error, capture)]
            if not bug:
                _log.error("could not follow the cards in a frame: %s", describe_bug(error))
            bug, good_frames = error.with_traceback(None), 0
        bug = bug if good_frames < _FRAMES_TO_RECOVER else None
        yield from numbered(sights, frame_at)
        report(bug)
    yield from numbered(trigger.finish(), frame_at)


def capture_until(
    stop: threading.Event, open_frames: Callable[[], Frames], *, wait: bool
) -> Generator[Frame | CameraError, None, None]:
    """Frames, or a camera's failure before each attempt to reopen it. Unless `wait`, it must work the first time."""
    last_complaint = None
    while not stop.is_set():
        try:
            with closing(open_frames()) as frames:
                for frame in frames:
                    if last_complaint:
                        _log.info("the camera is back")
                    wait, last_complaint = True, None
                    yield frame
                    if stop.is_set():
                        break
            return
        except CameraError as error:
            if not wait:
                raise
            if str(error) != last_complaint:
                _log.error("%s", error)
            last_complaint = str(error)
            yield error
            stop.wait(_RETRY_SECONDS)

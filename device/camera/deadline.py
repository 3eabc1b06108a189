"""Put a time limit on calls into a camera driver that has none."""

import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any, Self, TypeVar

from device.errors import CameraError
from recognizer import Message

_Result = TypeVar("_Result")
_RELEASE_SECONDS = 2.0


class Deadline:
    """Runs calls on one daemon thread, and `release` after the last. (An executor's thread would block the exit.)"""

    def __init__(self, camera: str, release: Callable[[], object]) -> None:
        self._camera, self._release = camera, release
        self._calls: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._serve, name="camera", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._calls.put(None)
        self._thread.join(_RELEASE_SECONDS)

    def __call__(self, seconds: float, call: Callable[[], _Result]) -> _Result:
        future: Future[_Result] = Future()
        self._calls.put((call, future))
        try:
            return future.result(seconds)
        except TimeoutError as error:
            raise CameraError(
                Message(
                    "camera_stopped", "the camera {camera} sent no frame in time: check its cable", camera=self._camera
                )
            ) from error

    def _serve(self) -> None:
        for call, future in iter(self._calls.get, None):
            try:
                future.set_result(call())
            except Exception as error:
                future.set_exception(error)
        with suppress(Exception):  # a camera that has failed may fail to close too
            self._release()

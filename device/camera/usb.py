"""A USB camera, through OpenCV: Video4Linux on Linux, and the system's own interface elsewhere."""

import logging
import sys
import time
from collections import deque
from collections.abc import Callable
from typing import Any

import cv2

from device.camera.deadline import Deadline
from device.camera.frame import Frames, from_bgr
from device.config.schema import CameraConfig
from device.config.sources import USB_PREFIX
from device.errors import CameraError, ConfigError
from recognizer import Message

_FIRST_FRAME_SECONDS = 10.0  # many webcams take 3 s to start
_BUFFERS = 2  # with one, uvcvideo drops the frame that starts while the last is being decoded
_STALE_FRAMES = 2
_PERMISSION_TRIES, _RETRY_SECONDS = 20, 1.0
# Media Foundation, OpenCV's first choice on Windows, takes many seconds to open some cameras.
_BACK_ENDS = {"linux": (cv2.CAP_V4L2,), "darwin": (cv2.CAP_AVFOUNDATION,), "win32": (cv2.CAP_DSHOW, cv2.CAP_MSMF)}
_ACCESS = {
    "darwin": "may this terminal use it, under System Settings > Privacy & Security > Camera",
    "win32": "may desktop apps use it, under Settings > Privacy & security > Camera",
}

_log = logging.getLogger(__name__)


def usb_frames(
    camera: CameraConfig,
    open_capture: Callable[..., Any] = cv2.VideoCapture,
    clock: Callable[[], float] = time.monotonic,
    system: str = sys.platform,
) -> Frames:
    """Frames from `usb:N`, which is /dev/videoN, or from `usb:/dev/...`."""
    name = camera.source.removeprefix(USB_PREFIX)
    if not (name.isdecimal() and len(name) < 4) and not name.startswith("/dev/"):
        raise ConfigError(f"source: expected usb:N or usb:/dev/v4l/by-id/NAME, not {camera.source!r}")
    capture = _opened(int(name) if name.isdecimal() else name, open_capture, system)
    with Deadline(camera.source, release=capture.release) as within:
        if not capture.isOpened():
            access = _ACCESS.get(system, "are you in the video group")
            raise CameraError(
                Message(
                    "camera_absent",
                    "cannot open the camera {camera}: is it plugged in, free, and {access}?",
                    camera=camera.source,
                    access=access,
                )
            )
        for setting in _settings(camera, system):
            capture.set(*setting)
        # Elsewhere than on Linux, a read fails at once while the camera is waking.
        waking_until = time.monotonic() + _FIRST_FRAME_SECONDS * (system != "linux")
        queued_at = deque([clock()], maxlen=_BUFFERS if system == "linux" else 1)
        taken_at, patience = 0.0, max(camera.timeout_s, _FIRST_FRAME_SECONDS)
        while True:
            got, colour, sent_at = within(patience, lambda: _read(capture, queued_at, camera.fps, clock))
            if not got and not taken_at and time.monotonic() < waking_until:
                time.sleep(_RETRY_SECONDS / 10)
                continue
            if not got:
                template = "the camera {camera} has stopped sending frames: check its cable"
                raise CameraError(Message("camera_stopped", template, camera=camera.source))
            taken_at, patience = max(taken_at + 1e-6, sent_at - 1 / camera.fps), camera.timeout_s
            yield from_bgr(colour, taken_at, camera.source, taken_at=taken_at)


def _read(capture: Any, queued_at: deque[float], fps: float, clock: Callable[[], float]) -> tuple[bool, Any, float]:
    """A frame, and when it was sent. One that has grown old in its buffer is passed over for the next, undecoded."""
    asked_at = clock()
    for _ in range(_BUFFERS):
        if not capture.grab():
            return False, None, asked_at
        # Video4Linux stamps a buffer by our clock. Failing that, it was not filled before it was queued.
        now, stamp = clock(), capture.get(cv2.CAP_PROP_POS_MSEC) / 1000
        is_stamped = queued_at[0] - 1 <= stamp <= now
        sent_at = stamp if is_stamped else queued_at[0]
        queued_at.append(now)
        if not is_stamped or asked_at - stamp < _STALE_FRAMES / fps:
            break
    got, colour = capture.retrieve()
    return got, colour, sent_at


def _opened(device: int | str, open_capture: Callable[..., Any], system: str) -> Any:
    """On macOS the first attempt only asks for permission, and fails. It must be made on the main thread."""
    for attempt in range(_PERMISSION_TRIES if system == "darwin" else 1):
        if attempt == 1:
            _log.warning("waiting for the camera: if macOS asks whether to allow it, do")
        time.sleep(_RETRY_SECONDS * bool(attempt))
        for back_end in _BACK_ENDS.get(system, (cv2.CAP_ANY,)):
            if (capture := open_capture(device, back_end)).isOpened():
                return capture
    return capture


def _settings(camera: CameraConfig, system: str) -> list[tuple[int, float]]:
    size = [(cv2.CAP_PROP_FRAME_WIDTH, camera.width), (cv2.CAP_PROP_FRAME_HEIGHT, camera.height)]
    compressed = cv2.CAP_PROP_FOURCC, cv2.VideoWriter.fourcc(*"MJPG")  # USB 2 carries few raw frames this large
    rate = cv2.CAP_PROP_FPS, camera.fps
    if system == "darwin":  # AVFoundation throws at a rate that the camera does not offer
        return [*size]
    if system == "win32":  # DirectShow forgets the format when the size or the rate is set
        return [rate, *size, compressed]
    return [compressed, *size, rate, (cv2.CAP_PROP_BUFFERSIZE, _BUFFERS)]

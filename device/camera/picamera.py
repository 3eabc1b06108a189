"""A Raspberry Pi camera module, through picamera2."""

import logging
import time
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from device.camera.deadline import Deadline
from device.camera.exposure import Exposure
from device.camera.frame import Frame, Frames
from device.camera.usb import usb_frames
from device.config.schema import CameraConfig
from device.config.sources import PICAMERA, USB_PREFIX
from device.errors import CameraError, ConfigError
from recognizer import Message
from recognizer.toolkit.arrays import Grey

_log = logging.getLogger(__name__)

WEBCAMS = Path("/dev/v4l/by-id")
_START_SECONDS = 15.0
_FOCUS_MANUAL, _FOCUS_CONTINUOUS, _FOCUS_FULL_RANGE, _FLICKER_MANUAL = 0, 2, 2, 1  # libcamera's enumerations


def import_picamera2() -> tuple[Any, object]:
    """The Picamera2 class, and the colour space whose luma runs from 0 to 255."""
    try:
        from libcamera import ColorSpace
        from picamera2 import Picamera2
    except Exception as error:  # a numpy that does not match apt's modules raises ValueError
        raise ConfigError(
            f"cannot import picamera2 ({type(error).__name__}: {error}). On a Pi, deploy/install.sh sets it up "
            "with the numpy it needs. Elsewhere, give --source a USB camera, a video or a folder."
        ) from error
    return Picamera2, ColorSpace.Sycc()


def picamera_frames(config: CameraConfig) -> Frames:
    """From the camera module, or if there is only a webcam, from that."""
    camera_class, full_range = import_picamera2()
    try:
        with Deadline(PICAMERA, release=lambda: None) as within:
            cameras = within(_START_SECONDS, camera_class.global_camera_info)
    except RuntimeError as error:
        raise _failure(error) from error
    if not cameras:
        raise CameraError(
            Message("no_camera_module", "no camera module found: check the ribbon cable, with the power off")
        )
    if "/usb" in cameras[0]["Id"]:  # these come last. libcamera would open one, and give MJPEG in place of luma
        yield from usb_frames(replace(config, source=_only_webcam()))
    else:
        yield from _module_frames(camera_class, full_range, config)


def _only_webcam() -> str:
    nodes = sorted(WEBCAMS.glob("usb-*-video-index0"))
    if len(nodes) != 1:
        template = "no camera module found, only USB cameras: set camera.source to usb:{folder}/NAME"
        raise CameraError(Message("which_webcam", template, folder=WEBCAMS))
    _log.info("no camera module found, so the webcam %s is used", nodes[0])
    return f"{USB_PREFIX}{nodes[0]}"


def _module_frames(camera_class: Any, full_range: object, config: CameraConfig) -> Frames:
    """Full-range luma from the whole sensor, with the exposure locked once it has settled."""
    opened: list[Any] = []

    def start() -> tuple[int, int]:
        opened.append(camera_class())
        return _start(opened[0], config, full_range)

    try:
        with Deadline(PICAMERA, release=lambda: _release(opened[0])) as within:
            size = within(_START_SECONDS, start)
            camera = opened[0]
            exposure = Exposure(camera.camera_controls, camera.set_controls, config)
            while True:
                planes, metadata = within(config.timeout_s + 1, lambda: _capture(camera, config.timeout_s))
                luma = planes[: size[1], : size[0]]  # the chroma lies below it, and padding to the right of both
                if exposure.is_steady(luma, metadata):
                    taken_at, colour = _exposed_at(metadata, config.fps), partial(_rgb, planes, size)
                    yield Frame(luma, time.monotonic(), PICAMERA, colour=colour, live=True, taken_at=taken_at)
    except CameraError:
        raise
    except (RuntimeError, IndexError, OSError) as error:
        raise _failure(error) from error


def _failure(error: Exception) -> CameraError:
    cause = error.__cause__ or error  # picamera2 keeps the real reason there
    return CameraError(
        Message("camera_failed", "the camera module failed: {cause}. Is another program using it?", cause=cause)
    )


def _start(camera: Any, config: CameraConfig, full_range: object) -> tuple[int, int]:
    """Start streaming, and return the size of frame that the camera settled on."""
    mode = _whole_sensor_mode(camera.sensor_modes, config.width)
    size = (config.width, config.height)
    if mode:  # any other shape than the sensor's would crop it
        scale = min(config.width / mode["size"][0], config.height / mode["size"][1], 1)
        size = (round(mode["size"][0] * scale), round(mode["size"][1] * scale))
    camera.configure(
        camera.create_preview_configuration(
            main={"format": "YUV420", "size": (size[0] // 2 * 2, size[1] // 2 * 2)},
            sensor={"output_size": mode["size"], "bit_depth": mode["bit_depth"]} if mode else {},
            raw=None,
            colour_space=full_range,
            queue=False,  # a queued frame would be older than the trigger
        )
    )
    if (given := camera.camera_configuration()["main"]["format"]) not in ("YUV420", "NV12"):  # which start with luma
        raise CameraError(Message("camera_format", "the camera module gives {format} in place of YUV420", format=given))
    camera.set_controls({name: value for name, value in _controls(config).items() if name in camera.camera_controls})
    camera.start()
    return camera.camera_configuration()["main"]["size"]


def _whole_sensor_mode(modes: list[dict[str, Any]], width: int) -> dict[str, Any] | None:
    """The smallest mode that sees the whole sensor and is at least `width` wide, or else the widest such."""
    views = [(mode["crop_limits"][2] * mode["crop_limits"][3], mode) for mode in modes if "crop_limits" in mode]
    whole = [mode for view, mode in views if view >= 0.97 * max(view for view, _ in views)]
    whole.sort(key=lambda mode: (mode["size"][0], -mode["bit_depth"]))
    return next((mode for mode in whole if mode["size"][0] >= width), whole[-1] if whole else None)


def _controls(config: CameraConfig) -> dict[str, object]:
    frame_time = round(1e6 / config.fps)
    controls: dict[str, object] = {"FrameDurationLimits": (frame_time, frame_time)}
    if config.mains_hz:
        controls |= {"AeFlickerMode": _FLICKER_MANUAL, "AeFlickerPeriod": round(5e5 / config.mains_hz)}
    if isinstance(config.focus_cm, str):
        return controls | {"AfMode": _FOCUS_CONTINUOUS, "AfRange": _FOCUS_FULL_RANGE}
    return controls | {"AfMode": _FOCUS_MANUAL, "LensPosition": 100 / config.focus_cm}  # dioptres


def _capture(camera: Any, seconds: float) -> tuple[Grey, dict[str, Any]]:
    request = camera.capture_request(wait=seconds)
    try:
        return request.make_array("main").copy(), request.get_metadata()
    finally:
        request.release()


def _exposed_at(metadata: dict[str, Any], fps: float) -> float:
    """The sensor's stamp is that of the first row's readout, which is after its exposure."""
    now = time.monotonic()
    began = metadata.get("SensorTimestamp", 0) / 1e9 - metadata.get("ExposureTime", 0) / 1e6
    return began if 0 <= now - began < _START_SECONDS else now - 2 / fps


def _rgb(planes: Grey, size: tuple[int, int]) -> Grey:
    """OpenCV's own conversion of YUV420 takes it for video range, and would burn out white paper."""
    width, height = size
    blue, red = planes[height : height * 3 // 2].reshape(2, height // 2, -1)[:, :, : width // 2]
    return cv2.cvtColor(
        np.dstack([planes[:height, :width], cv2.resize(red, size), cv2.resize(blue, size)]), cv2.COLOR_YCrCb2RGB
    )


def _release(camera: Any) -> None:
    camera.cancel_all_and_flush()  # after a timeout, stop() waits for ever without this
    camera.stop()
    camera.close()

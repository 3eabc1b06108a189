"""A stand-in for what libcamera's virtual camera lacks: sensor modes, stride, range, exposure and focus.

tests/platform runs the same source against the real Picamera2.
"""

import sys
import time
from collections import deque
from types import SimpleNamespace

import cv2
import numpy as np

MODULE_2 = [
    ((640, 480), (1280, 960)),
    ((1640, 1232), (3280, 2464)),
    ((1920, 1080), (1920, 1080)),
    ((3280, 2464), (3280, 2464)),
]
MODULE_3 = [((1536, 864), (3072, 1728)), ((2304, 1296), (4608, 2592)), ((4608, 2592), (4608, 2592))]
MODULE_ID = "/base/axi/pcie@120000/rp1/i2c@88000/imx708@1a"
WEBCAM_ID = "/base/axi/pcie@120000/rp1/usb@200000-1:1.0-046d:0825"
CORRECT_LIGHT = 25_000  # microseconds times gain
CONTROL_DELAY = 8  # frames: the four buffers, and four more
LINE = 13.3  # microseconds; an exposure is a whole number of them


class FakeCamera:
    """Stands for both the Picamera2 class and its instance. `scene` is what a correct exposure shows."""

    def __init__(self, monkeypatch, scene, modes=MODULE_3):
        self.scene, self.present, self.busy, self.stalled = scene, True, False, False
        self.webcam = False
        self.auto_light, self.controls, self.calls, self.held = CORRECT_LIGHT, {}, [], 0
        self.shortest, self.in_flight = 26, deque([{}] * CONTROL_DELAY)
        self.sensor_modes = [{"size": size, "bit_depth": 10, "crop_limits": (0, 0, *view)} for size, view in modes]
        self.camera_controls = {"ExposureTime": (26, 10**6, None), "AnalogueGain": (1.0, 16.0, None)}
        self.camera_controls |= dict.fromkeys(
            ["FrameDurationLimits", "AeFlickerMode", "AeFlickerPeriod", "ColourGains"]
        )
        if modes is MODULE_3:
            self.camera_controls |= dict.fromkeys(["AfMode", "AfRange", "LensPosition"])
        monkeypatch.setitem(sys.modules, "picamera2", SimpleNamespace(Picamera2=self))
        monkeypatch.setitem(
            sys.modules, "libcamera", SimpleNamespace(ColorSpace=SimpleNamespace(Sycc=lambda: "full range"))
        )

    def __call__(self):
        if self.busy:
            raise RuntimeError("Camera __init__ sequence did not complete.") from RuntimeError(
                "Device or resource busy"
            )
        return self

    def global_camera_info(self):
        """A webcam is listed too, after any module."""
        names = [MODULE_ID] * self.present + [WEBCAM_ID] * self.webcam
        return [{"Id": name, "Num": number} for number, name in enumerate(names)]

    def create_preview_configuration(self, **configuration):
        return configuration

    def configure(self, configuration):
        self.configuration = configuration
        if not self.present:  # libcamera adjusts what a webcam cannot give, and picamera2 only logs that
            configuration["main"]["format"] = "MJPEG"

    def camera_configuration(self):
        return self.configuration

    def set_controls(self, controls):
        if unknown := set(controls) - set(self.camera_controls):
            raise RuntimeError(f"Control {unknown} is not advertised by libcamera")
        self.controls |= controls

    def capture_request(self, wait):
        assert wait > 0
        if self.stalled:
            raise TimeoutError
        width, height = self.configuration["main"]["size"]
        self.in_flight.append(dict(self.controls))
        controls = self.in_flight.popleft()
        exposure, gain, digital = self.auto_light / 2, 1.6, 1.25
        if controls.get("ExposureTime"):
            exposure = max(self.shortest, controls["ExposureTime"] // LINE * LINE)
            gain = int(controls["AnalogueGain"] * 64) / 64
            digital = max(1, controls["ExposureTime"] * controls["AnalogueGain"] / exposure / gain)
        light = round(exposure * gain * digital)
        luma = (cv2.resize(self.scene, (width, height)) * (light / CORRECT_LIGHT)).clip(0, 255)
        if self.configuration.get("colour_space") != "full range":
            luma = 16 + luma * 219 / 255
        planes = np.full((height * 3 // 2, -(-width // 128) * 128), 128, np.uint8)
        planes[:height, :width] = luma
        metadata = {"ExposureTime": exposure, "AnalogueGain": gain, "DigitalGain": digital, "ColourGains": (1.5, 1.7)}
        metadata["SensorTimestamp"] = time.monotonic_ns()
        self.held += 1
        return SimpleNamespace(make_array=lambda _: planes, get_metadata=lambda: metadata, release=self._release)

    def _release(self):
        self.held -= 1

    def __getattr__(self, name):
        if name not in ("start", "cancel_all_and_flush", "stop", "close"):
            raise AttributeError(name)
        return lambda: self.calls.append(name)

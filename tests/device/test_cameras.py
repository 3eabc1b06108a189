import sys
import threading
from contextlib import closing
from itertools import islice

import cv2
import numpy as np
import pytest

from device.camera import picamera
from device.camera.picamera import picamera_frames
from device.camera.registry import open_frames
from device.camera.usb import usb_frames
from device.config.schema import CameraConfig
from device.errors import CameraError, ConfigError
from tests.device.fake_picamera2 import CORRECT_LIGHT, MODULE_2, MODULE_3, FakeCamera
from tests.support import photo


@pytest.fixture
def module(monkeypatch):
    return FakeCamera(monkeypatch, photo("さくら"))


def first_frame(**settings):
    with closing(picamera_frames(CameraConfig(**settings))) as frames:
        return next(frames)


def test_luma_is_full_range_without_padding_or_chroma(module):
    module.scene = np.zeros((562, 1000), np.uint8)
    module.scene[:10] = 255
    assert np.array_equal(first_frame(width=1000, mains_hz=0).grey, module.scene)
    assert module.held == 0


@pytest.mark.parametrize(
    ("modes", "mode", "shape"), [(MODULE_2, (1640, 1232), (480, 638)), (MODULE_3, (2304, 1296), (360, 640))]
)
def test_a_small_frame_still_sees_the_whole_sensor(monkeypatch, modes, mode, shape):
    camera = FakeCamera(monkeypatch, photo("あ"), modes)
    assert first_frame(width=640, height=480).grey.shape == shape
    assert camera.configuration["sensor"]["output_size"] == mode


def test_focus_is_automatic_or_set_in_dioptres(module):
    first_frame()
    assert module.controls["AfMode"] == 2
    first_frame(focus_cm=25)
    assert (module.controls["AfMode"], module.controls["LensPosition"]) == (0, 4)


@pytest.mark.parametrize(("mains_hz", "period", "time"), [(50, 10_000, 20_000), (60, 8333, 25_000)])
def test_exposure_is_locked_at_whole_cycles_of_the_lamp(module, mains_hz, period, time):
    module.auto_light = 26_000
    first_frame(mains_hz=mains_hz)
    assert (module.controls["AeFlickerPeriod"], module.controls["ExposureTime"]) == (period, time)
    assert time * module.controls["AnalogueGain"] == pytest.approx(26_000)
    assert module.controls["ColourGains"] == (1.5, 1.7)


def test_a_lock_taken_on_a_dark_bench_steps_down_for_a_white_card(module, reader):
    module.auto_light = 3 * CORRECT_LIGHT
    frame = first_frame()
    assert 0.7 * 250 < frame.grey.max() < 250  # no further down than the step that was needed
    assert reader.read(frame.grey).text == "さくら"


def test_a_sensor_at_its_shortest_exposure_still_gives_frames(module):
    module.auto_light, module.shortest = 3 * CORRECT_LIGHT, 2 * CORRECT_LIGHT
    with closing(picamera_frames(CameraConfig(width=160, height=120, mains_hz=0))) as frames:
        assert next(frames).grey.max() == 255
        asked = dict(module.controls)
        assert len(list(islice(frames, 30))) == 30
    assert module.controls == asked


def test_a_frame_is_dated_from_the_start_of_its_exposure(module):
    frame = first_frame()
    assert frame.time - frame.taken_at >= module.controls["ExposureTime"] / 1e6 - 1e-4


def test_exposure_holds_through_a_shadow_and_settles_afresh_after_long_darkness(module):
    with closing(picamera_frames(CameraConfig(width=160, height=120))) as frames:
        bright = next(frames).grey.mean()
        module.scene, module.auto_light = module.scene // 2, 2 * CORRECT_LIGHT
        assert list(islice(frames, 100))[-1].grey.mean() == pytest.approx(bright / 2, rel=0.05)
        module.scene, module.auto_light = module.scene // 8, 16 * CORRECT_LIGHT
        assert list(islice(frames, 100))[-1].grey.mean() > 0.8 * bright


def test_a_stall_is_an_error_and_is_cancelled_before_stopping(module):
    frames = picamera_frames(CameraConfig())
    next(frames)
    module.stalled = True
    with pytest.raises(CameraError, match="cable"):
        next(frames)
    assert module.calls == ["start", "cancel_all_and_flush", "stop", "close"]


@pytest.mark.parametrize(
    ("fault", "message"), [({"present": False}, "no camera module"), ({"busy": True}, "resource busy")]
)
def test_an_absent_or_busy_module_is_named(module, fault, message):
    vars(module).update(fault)
    with pytest.raises(CameraError, match=message):
        first_frame()


def test_a_broken_import_is_not_reported_as_a_missing_camera(tmp_path, monkeypatch, module):
    (tmp_path / "picamera2.py").write_text("raise ValueError('numpy.dtype size changed')")
    monkeypatch.delitem(sys.modules, "picamera2")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(ConfigError, match="dtype size changed"):
        first_frame()


class Webcam:
    def __init__(self, read):
        self._read, self.settings, self.released = read, {}, threading.Event()
        self.set, self.release = self.settings.__setitem__, self.released.set
        self.get = lambda _: 0.0

    def grab(self):
        self._frame = self._read()
        return self._frame[0]

    def retrieve(self):
        return self._frame

    def isOpened(self):
        return True


def test_with_only_a_webcam_the_default_source_uses_it_or_says_what_to_set(module, monkeypatch, tmp_path):
    grey, opened = photo("あ"), []
    webcam = Webcam(lambda: (True, cv2.cvtColor(grey, cv2.COLOR_GRAY2BGR)))
    monkeypatch.setattr(picamera, "WEBCAMS", tmp_path)
    monkeypatch.setattr(
        picamera,
        "usb_frames",
        lambda config: opened.append(config.source) or usb_frames(CameraConfig("usb:0"), lambda *_: webcam),
    )
    for name in ("usb-C270-video-index0", "usb-C270-video-index1"):  # the second is its metadata
        (tmp_path / name).touch()
    module.webcam = True
    assert first_frame().source == "picamera"
    module.present = False
    assert np.array_equal(first_frame().grey, grey)
    assert opened == [f"usb:{tmp_path}/usb-C270-video-index0"]
    (tmp_path / "usb-C920-video-index0").touch()
    with pytest.raises(CameraError, match=r"only USB cameras: set camera\.source"):
        first_frame()


def test_a_usb_camera_gives_grey_frames_until_it_is_unplugged():
    grey = photo("あ")
    reads = iter([(True, cv2.cvtColor(grey, cv2.COLOR_GRAY2BGR)), (False, None)])
    webcam = Webcam(lambda: next(reads))
    frames = usb_frames(CameraConfig(source="usb:0"), lambda *_: webcam)
    assert np.array_equal(next(frames).grey, grey)
    assert webcam.settings[cv2.CAP_PROP_FRAME_WIDTH] == 1280
    with pytest.raises(CameraError, match="stopped"):
        next(frames)
    assert webcam.released.is_set()


@pytest.mark.parametrize(
    ("system", "tried", "settings"),
    [
        ("darwin", [cv2.CAP_AVFOUNDATION] * 2, 2),  # the first only asks for permission
        ("win32", [cv2.CAP_DSHOW, cv2.CAP_MSMF], 4),
    ],
)
def test_a_laptops_webcam_is_waited_for(monkeypatch, system, tried, settings):
    monkeypatch.setattr("device.camera.usb._RETRY_SECONDS", 0)
    reads, back_ends = iter([(False, None), (True, np.zeros((9, 9, 3), np.uint8)), (False, None)]), []
    webcam = Webcam(lambda: next(reads))
    webcam.isOpened = lambda: len(back_ends) == 2
    frames = usb_frames(CameraConfig(source="usb:0"), lambda _, kind: back_ends.append(kind) or webcam, system=system)
    assert (next(frames).grey.shape, back_ends, len(webcam.settings)) == ((9, 9), tried, settings)
    with pytest.raises(CameraError, match="stopped"):
        next(frames)
    with pytest.raises(CameraError, match="Privacy"):
        next(usb_frames(CameraConfig(source="usb:0"), lambda *_: cv2.VideoCapture(), system=system))


def test_a_usb_capture_that_hangs_has_a_deadline():
    unstuck, reads = threading.Event(), iter([(True, np.zeros((9, 9, 3), np.uint8))])
    webcam = Webcam(lambda: next(reads, None) or unstuck.wait())
    with pytest.raises(CameraError, match="no frame in"):
        list(usb_frames(CameraConfig(source="usb:0", timeout_s=0.1), lambda *_: webcam))
    unstuck.set()


@pytest.mark.parametrize(
    ("source", "message"),
    [("usb:x", "usb:N"), ("nowhere", "does not exist"), (".", "no pictures"), ("a.avi", "not a video")],
)
def test_bad_sources_are_named(tmp_path, monkeypatch, source, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.avi").write_text("text")
    with pytest.raises(ConfigError, match=message):
        list(open_frames(CameraConfig(source=source)))


def test_a_mirror_is_undone_in_grey_and_colour_before_the_rotation(tmp_path, rng):
    pixels = rng.integers(0, 256, (120, 160, 3), np.uint8)
    cv2.imwrite(str(tmp_path / "frame.png"), pixels)
    (plain,) = open_frames(CameraConfig(source=str(tmp_path)))
    (flipped,) = open_frames(CameraConfig(source=str(tmp_path), mirror=True, rotation=90))
    assert np.array_equal(flipped.grey, np.rot90(plain.grey[:, ::-1], -1))
    assert np.array_equal(flipped.colour(), np.rot90(plain.colour()[:, ::-1], -1))

"""Marks mode's colour, from each kind of source."""

import cv2
import numpy as np

from device.camera.picamera import _rgb
from device.camera.registry import open_frames
from device.config.schema import CameraConfig
from tests.support import graded


def test_a_camera_modules_padded_planes_become_full_range_colour():
    colour = np.full((8, 12, 3), 250, np.uint8)
    colour[:, :4] = (200, 30, 40)
    luma, red, blue = cv2.split(cv2.cvtColor(colour, cv2.COLOR_RGB2YCrCb))
    chroma = [np.pad(plane[::2, ::2], ((0, 0), (0, 2))).reshape(2, 16) for plane in (blue, red)]
    found = _rgb(np.vstack([np.pad(luma, ((0, 0), (0, 4))), *chroma]), (12, 8))
    assert np.abs(found.astype(int) - colour)[:, [0, 1, 2, 6, 11]].max() <= 2


def test_a_videos_colour_is_turned_and_cropped_with_its_grey(tmp_path):
    video = cv2.VideoWriter(str(tmp_path / "a.avi"), cv2.VideoWriter.fourcc(*"MJPG"), 10, (64, 48))
    for _ in range(3):
        video.write(cv2.rectangle(np.full((48, 64, 3), 240, np.uint8), (0, 0), (31, 47), (30, 30, 220), cv2.FILLED))
    video.release()
    frame = next(open_frames(CameraConfig(str(tmp_path / "a.avi"), rotation=90, region=(0, 0, 1, 0.4))))
    assert frame.colour().shape == (*frame.grey.shape, 3)
    assert np.abs(frame.colour().mean(axis=(0, 1)) - (220, 30, 30)).max() < 10


def test_a_wrong_total_is_a_no_read_on_the_serial_line(yomicam, tmp_path, wire):
    for total in ("20", "30"):
        cv2.imwrite(str(tmp_path / f"{total}.jpg"), graded([["○", "×", "○"]], total)[..., ::-1])
    assert yomicam("run", "--config", "marks", "--source", ".", "--serial", wire.port).returncode == 0
    assert wire.receive(b"\n", 2).decode() == "○×○\nNOREAD\n"
    assert yomicam("read", "--mode", "marks", "--points", "１０,5,10", "20.jpg").stdout == "○×○ score 20 written 20\n"

"""A request is answered from its own card's picture, whatever the camera has queued and the reader is doing."""

import math
import threading
from collections import deque
from contextlib import closing
from itertools import islice

import cv2
import numpy as np
import pytest

from device.camera.usb import usb_frames
from device.config.schema import CameraConfig
from device.triggers.reading_thread import ReadingThread
from device.triggers.requests import OnRequest, Requests
from recognizer import Reading

FPS, START = 15, 5000.0
SENDING, DECODING = 0.9 / FPS, 0.02  # seconds


class Belt:
    """A webcam as OpenCV's V4L2 back end drives it, in simulated time. Card N is in view during second N.

    A buffer takes the first frame that starts while it is queued, and holds it for as long as it must. It is queued
    again once it has been decoded, or at the next grab. A frame that starts with none queued is dropped.
    """

    def __init__(self, stamps=True):
        self.now, self.stamps, self.stamp, self.held = START, stamps, 0.0, False
        self.buffers, self.queued = 4, None  # the starts of the frames that they take

    def grab(self):
        if self.queued is None:
            self.queued = deque(START + number / FPS for number in range(self.buffers))
        self._queue_again()
        self.stamp, self.held = self.queued.popleft(), True
        self.now = max(self.now, self.stamp + SENDING)
        return True

    def retrieve(self):
        self.now += DECODING
        self._queue_again()
        return True, np.full((8, 8, 3), int(self.stamp - START), np.uint8)

    def _queue_again(self):
        if self.held:
            self.queued.append((math.floor(max([self.now, *self.queued]) * FPS + 1e-6) + 1) / FPS)
        self.held = False

    def get(self, name):
        assert name == cv2.CAP_PROP_POS_MSEC
        return self.stamp * 1000 * self.stamps

    def isOpened(self):
        return True

    def set(self, name, value):
        if name == cv2.CAP_PROP_BUFFERSIZE:
            self.buffers = value

    def release(self):
        pass


class Rig:
    def __init__(self, stamps=True):
        self.belt, self.may_read, self.sights = Belt(stamps), threading.Event(), []
        self.requests = Requests(0, self.clock)
        self.frames = usb_frames(CameraConfig(source="usb:0"), lambda *_: self.belt, self.clock)
        self.trigger = OnRequest(self.look, self.requests, ReadingThread(), self.clock)

    def clock(self):
        return self.belt.now

    def look(self, frame):
        self.may_read.wait()
        return Reading(status="ok", text=str(frame.grey[0, 0])), None

    def request_at(self, second):
        self.belt.now = START + second
        self.requests.add()

    def watch(self, count=6):
        for frame in islice(self.frames, count):
            self.sights += self.trigger.watch(frame)

    def answers(self):
        self.may_read.set()
        with closing(self.trigger), closing(self.frames):
            self.sights += self.trigger.finish()
        return [sight.reading.text or sight.reading.status for sight in self.sights]


def test_a_webcam_gives_every_frame_and_no_old_one_to_a_loop_that_falls_behind():
    rig = Rig()
    assert np.diff([frame.time for frame in islice(rig.frames, 20)]) == pytest.approx(1 / FPS)
    for _ in range(5):
        rig.belt.now += 0.5
        assert rig.clock() - next(rig.frames).time < 0.5 + 2 / FPS
    assert rig.answers() == []


@pytest.mark.parametrize("stamps", [True, False])
def test_requests_during_a_reading_get_neither_the_queued_frame_nor_a_later_card(stamps):
    rig = Rig(stamps)
    rig.watch()
    for second in (1.1, 2.1, 3.1):
        rig.request_at(second)
        rig.watch()
    assert rig.answers() == ["1", "2", "3"]
    assert [rig.clock() - sight.age - START for sight in rig.sights] == pytest.approx([1.1, 2.1, 3.1])


def test_a_card_that_no_frame_showed_is_a_no_read_and_a_burst_shares_a_frame():
    rig = Rig()
    rig.watch()
    for second in (1.1, *[2.1] * 20):
        rig.request_at(second)
    rig.watch()
    assert rig.answers() == ["error"] + ["2"] * 20


def test_cards_that_outrun_the_reader_are_no_reads_in_their_places():
    rig = Rig()
    for second in range(1, 9):
        rig.request_at(second + 0.1)
        rig.watch(4)
    assert rig.answers() == [*"123456", "error", "error"]

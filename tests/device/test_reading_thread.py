"""Every reading ends in an answer, on a clock that the test moves."""

import threading
from contextlib import closing

import numpy as np
import pytest

from device.camera.frame import Frame
from device.triggers.protocol import Sight
from device.triggers.reading_thread import ReadingThread
from recognizer import Reading
from tests.support import eventually

FRAME = Frame(np.zeros((1, 1), np.uint8), 0, "test")


class Rig:
    def __init__(self):
        self.now, self.beats, self.stop, self.freed = 0.0, [], threading.Event(), threading.Event()
        self.thread = ReadingThread(10, self.stop, lambda: self.beats.append(self.now), lambda: self.now)

    def submit(self, work=lambda: None):
        def read():
            work()
            return Sight(Reading(status="ok", text="あ"), FRAME)

        return self.thread.submit(read, FRAME)

    def at(self, now):
        self.now = now
        self.thread.supervise()

    def close(self):
        self.freed.set()
        self.thread.close()


@pytest.fixture
def rig():
    with closing(Rig()) as rig:
        yield rig


def said(sight):
    reading = sight.result(60).reading
    return reading.text or reading.reason


def test_a_hung_reading_is_a_no_read_and_the_next_is_read(rig):
    hung, behind = rig.submit(rig.freed.wait), rig.submit()
    rig.at(9)
    assert not (hung.done() or rig.thread.problem)
    rig.at(11)
    assert [said(hung), said(behind)] == ["the reading took too long", "あ"]
    assert not (rig.thread.problem or rig.thread.is_broken)


def test_after_a_second_hang_every_card_is_refused_at_once_until_one_comes_free(rig):
    sights = [rig.submit(rig.freed.wait) for _ in range(3)]
    rig.at(11)
    rig.at(22)
    assert [said(each) for each in (*sights[1:], rig.submit())] == [
        "the reading took too long",
        *["the reader has hung"] * 2,
    ]
    assert (rig.thread.is_broken, rig.thread.problem) == (True, "a reading was given up after 11 s")
    rig.freed.set()
    eventually(lambda: not rig.thread.is_broken)
    assert said(rig.submit()) == "あ"


def test_a_reading_that_makes_progress_feeds_the_watchdog_and_goes_on_but_not_for_ever(rig):
    def endless():
        for now in range(5, 10_000, 5):
            rig.at(now)
            rig.thread.progress()

    assert said(rig.submit(endless)) == "the reading took too long"
    eventually(
        lambda: not any(each.name == "card reader" and each in rig.thread._hung for each in threading.enumerate())
    )
    assert (rig.beats, rig.now) == (list(range(5, 301, 5)), 305)


def test_a_stop_does_not_wait_for_a_hung_reading(rig):
    sights = [rig.submit(rig.freed.wait), rig.submit()]
    rig.stop.set()
    rig.at(1)
    rig.at(4.5)
    assert [said(each) for each in sights] == ["the bench stopped before this card was read"] * 2

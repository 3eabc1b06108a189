import cv2
import numpy as np
import pytest

from recognizer.ink.components import find_components
from recognizer.card.picture import Picture
from recognizer.ink.separation import Ink
from recognizer.verdict.faults import disqualifying_fault
from recognizer.card.sheet import whole_sheet


@pytest.mark.parametrize(("thickness", "fault"), [(cv2.FILLED, "unclear"), (9, None)], ids=["smudge", "written"])
def test_a_ring_of_ink_is_writing_only_with_paper_inside(thickness, fault):
    corners = (60, 60), (140, 140)
    grey = cv2.GaussianBlur(cv2.rectangle(np.full((200, 200), 190, np.uint8), *corners, 60, thickness), (0, 0), 2)
    levels = cv2.rectangle(np.zeros_like(grey), *corners, 15, 9)
    sheet, ink = whole_sheet(Picture(grey, 1)), Ink(levels, 190)
    assert disqualifying_fault(sheet, ink, find_components(levels), 91, single=False) == fault

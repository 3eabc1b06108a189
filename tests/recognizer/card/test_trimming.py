"""The quick ways with a plain card must lose nothing."""

from dataclasses import replace

import cv2
import numpy as np
import pytest

from device.demo.scenes import Placed, Stage, write_card
from recognizer import Reader
from recognizer.card.outlines import find_outlines
from recognizer.card.overview import overview
from recognizer.card.paper import card_within
from recognizer.card.picture import decode
from recognizer.card.sheet import find_sheet
from recognizer.ink.separation import separate_ink
from tests.support import photo


def sheets(frame):
    return [find_sheet(decode(frame), trimmed=trimmed) for trimmed in (False, True)]


def shot(card, rng):
    return Stage(rng).shoot(Placed(card, turn=4))


def test_bare_margins_are_left_off_and_the_card_keeps_its_outline():
    whole, trimmed = sheets(photo("ねこ"))
    assert trimmed.grey.size < whole.grey.size / 2
    assert np.allclose(trimmed.card, whole.source_outline(whole.extent), atol=0.01)


@pytest.mark.parametrize("seed", range(8))
def test_whatever_would_be_ink_is_kept(seed):
    rng = np.random.default_rng(seed)
    card = write_card("ねこ", rng)
    start = np.array([rng.choice([0.1, 0.85]), rng.choice([0.12, 0.8])]) * card.shape[::-1]
    faint = cv2.line(np.zeros_like(card), start.astype(int), (start + rng.uniform(15, 40, 2)).astype(int), 1, 2)
    frame = shot((card * (1 - 0.22 * faint)).astype(np.uint8), rng)
    whole, trimmed = (
        sheet.source_box(cv2.boundingRect(separate_ink(sheet.grey, sheet.paper).levels)) for sheet in sheets(frame)
    )
    assert whole.height > 150
    assert np.allclose(whole, trimmed, atol=3)


def test_a_large_character_in_a_fine_pen_is_no_ruling(rng):
    card = write_card("", rng)
    x, y = card.shape[1] // 2, card.shape[0] // 2
    cv2.line(card, (x - 130, y), (x + 130, y - 3), 30, 3)
    cv2.line(card, (x, y - 120), (x + 2, y + 125), 30, 3)
    assert Reader(mode="text", charset="kanji").read(shot(card, rng)).text == "十"


def test_a_shadows_edge_through_the_writing_is_no_thumb(rng):
    frame = shot(write_card("ねこ", rng), rng)
    view = overview(frame)
    outline = find_outlines(view)[0]
    x, y = outline.corners.mean(axis=0).astype(int)
    view.bare[:y, x - 6 : x + 6] = 0  # a soft edge is not bare, and here it meets the card's edge at a gap
    view.bare[y - 18 : y + 18, x - 35 : x + 35] = 0
    at_gap = (np.abs(outline.rim[:, 0] - x) < 6) & (outline.rim[:, 1] < y)
    card = card_within(view, replace(outline, rim=outline.rim[~at_gap], gaps=outline.rim[at_gap]))
    assert at_gap.sum() >= 3
    assert card.paper[y - 10 : y + 10, x - 25 : x + 25].all()

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from device.health.advice import advice_for
from recognizer import Box, Character, Line, Reading
from recognizer.verdict.decision import Evidence, Thresholds, decide
from recognizer.verdict.reasons import Reason

BOX, USUAL = Box(0, 0, 9, 9), Thresholds(0.8, 0.7)
CHANCES = st.floats(0, 1)


def character(char, confidence, rival="ぬ"):
    candidates = (char, confidence), (rival, 1 - confidence)
    return Character(char=char, confidence=confidence, box=BOX, engine="line", candidates=candidates)


def draft(first=1.0, second=1.0):
    lines = (Line(text=text, box=BOX, confidence=own, status="ok") for text, own in (("あ", first), ("い", second)))
    characters = character("あ", first), character("い", second)
    return Reading(status="ok", text="あ\nい", confidence=first * second, characters=characters, lines=tuple(lines))


def statuses(reading):
    return [reading.status, *(line.status for line in reading.lines)]


def test_the_sure_line_of_an_unsure_page_stands():
    assert statuses(decide(draft(1, 0.6), Evidence(), USUAL)) == ["unsure", "ok", "unsure"]


@pytest.mark.parametrize(
    "evidence", [Evidence([None, Reason.UNDER_A_SEAL]), Evidence(doubts={Reason.UNDER_A_SEAL: 0.3})]
)
def test_what_refuses_a_reading_refuses_its_lines(evidence):
    reading = decide(draft(), evidence, USUAL)
    assert statuses(reading) == ["unsure"] * 3
    assert json.dumps(reading.to_dict()["reason"]) == '"under a seal"'


def test_the_greatest_doubt_is_named():
    doubts = {Reason.PRINTED: 0.9, Reason.COVERED: 0.85}
    assert decide(draft(), Evidence(doubts=doubts), USUAL).reason == "covered"
    assert decide(draft(0.3), Evidence(doubts=doubts, blame=lambda: Reason.BLURRED), USUAL).reason == "blurred"


@pytest.mark.parametrize(("rival", "status"), [("l", "ok"), ("7", "unsure")])
def test_another_digit_counts_double_against_a_digit(rival, status):
    number = Reading(status="ok", text="1", confidence=0.88, characters=(character("1", 0.88, rival),))
    assert decide(number, Evidence(), USUAL).status == status


@given(CHANCES, CHANCES, CHANCES, CHANCES, CHANCES)
def test_more_evidence_never_undoes_a_refusal(first, second, doubt, later, floor):
    once = decide(draft(first, second), Evidence(doubts={Reason.COVERED: doubt}), USUAL)
    twice = decide(once, Evidence(doubts={Reason.UNCLEAR: later}), Thresholds(floor))
    assert twice.confidence <= once.confidence
    assert ("unsure", "ok") not in zip(statuses(once), statuses(twice), strict=True)
    assert (twice.status == "ok") == (twice.reason is None)


def test_every_reason_has_advice_of_its_own():
    advice = {advice_for("unsure", reason.format(3, 4)) for reason in Reason}
    assert len(advice) == len(Reason)

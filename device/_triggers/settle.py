"""The default trigger: one answer for each card that arrives and comes to rest."""

import numpy as np

from device._sources.frame import Frame
from device._triggers.motion import Stillness, thumbnail
from device._triggers.protocol import Look, Sight
from device._triggers.resting import RestingCard
from recognizer import Reading
from recognizer._analysis import Analysis


class OnSettle:
    """Reads the bench whenever it comes to rest, and answers if the card on it is a new one."""

    def __init__(self, look: Look, settle_seconds: float) -> None:
        self._look = look
        self._stillness = Stillness(settle_seconds)
        self._resting: RestingCard | None = None
        self._owed: Sight | None = None  # the no-read for a card that was never seen uncovered

    def watch(self, frame: Frame) -> Sight | None:
        small = thumbnail(frame.grey)
        if self._resting and self._resting.is_unlit(small):
            return None
        settled = self._stillness.has_settled(small, frame.time)
        if self._resting and self._stillness.disturbed and self._resting.has_gone(small):
            self._resting = None
        if not settled:
            return None

        reading, analysis = self._look(frame)
        if reading.status != "ok" and self._resting and self._resting.still_in_sight:  # only the light is worse
            return None
        if reading.status != "ok" and len(analysis.sheet.hidden):  # a hand is still in the way
            if self._resting is None and _has_writing(reading):
                self._owed = Sight(reading, frame)
            return None
        owed, self._owed = self._owed, None
        if not (_has_writing(reading) or _is_whole_card(analysis)):
            self._resting = None
            return owed
        is_new = self._resting is None or self._resting.is_replaced_by(reading, analysis)
        self._resting = RestingCard(reading, analysis, small)
        return Sight(reading, frame) if is_new else None


def _has_writing(reading: Reading) -> bool:
    """Whether there is something like kana, as against the grain of the bench."""
    confidences = [character.confidence for character in reading.characters]
    return reading.status == "ok" or sum(confidences) > 0.3 * len(confidences)


def _is_whole_card(analysis: Analysis) -> bool:
    """Whether paper lies on the bench, written on or not. A sleeve would reach in from the frame's edge."""
    sheet = analysis.sheet
    corners = sheet.source_outline(sheet.extent) / sheet.source_size
    return sheet.paper is not None and int(np.sum(np.abs(corners - 0.5).max(axis=1) < 0.49)) >= 3

"""The paper around writing whose card shows no outline."""

import cv2
import numpy as np

from recognizer.card.overview import Overview
from recognizer.card.paper import Card, filled
from recognizer.support.arrays import Floats, Mask

_ALL_PAPER = 0.9995  # the share of level ground in a picture that shows nothing else
_FAINT_LINE = 4.0  # percent
_MARGIN = 0.6  # of the shorter side: room for whatever may hide the next character


def card_around(view: Overview, corners: Floats) -> Card | None:
    """Without a hand or a desk that is further off. None if the whole picture can be taken for paper."""
    if view.level.mean() > _ALL_PAPER:
        return None
    low, high, size = corners.min(axis=0), corners.max(axis=0), np.array(view.grey.shape[::-1]) - 1
    margin = _MARGIN * (high - low).min()
    (left, top), (right, bottom) = (low - margin).clip(0, size), (high + margin).clip(0, size)
    around = np.array([[left, top], [right, top], [right, bottom], [left, bottom]], np.float32)
    level: Mask = view.level * filled(around, view.grey.shape)
    borders = cv2.findContours(level, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    if not borders:
        return None
    paper = cv2.drawContours(np.zeros_like(level), [max(borders, key=cv2.contourArea)], -1, (1,), cv2.FILLED)
    paper[(view.strokes > _FAINT_LINE) & (filled(corners, paper.shape) == 0)] = 0  # traces of the card's edge
    return Card(around, paper)

"""Lift red seals off the writing. In the red channel of a colour picture, they are as light as the paper."""

from dataclasses import replace

import cv2
import numpy as np

from recognizer.card.picture import Picture
from recognizer.card.sheet import Sheet
from recognizer.detect.design import CORE, SEALED
from recognizer.detect.detector import Heatmaps
from recognizer.support.arrays import Grey, grown

_LEAST_ODDS, _AROUND = 0.0, 9  # nats, and cells across what is lifted with each that is a seal's
_BEYOND_RED = 0.35  # of red less green: a seal's ink takes some red light too
_PEN_KEPT = 0.5  # of the writing's darkness, in the red channel: a pen that keeps less is red too


def without_red_seals(picture: Picture, sheet: Sheet, heatmaps: Heatmaps) -> Sheet | None:
    """None if there is no seal, or no telling it from the writing."""
    sealed = heatmaps.outputs[..., SEALED] > _LEAST_ODDS
    if not sealed.any() or (colour := sheet.colour_of(picture)) is None:
        return None
    near, written = (
        cv2.resize(cells.view(np.uint8), sheet.grey.shape[::-1], interpolation=cv2.INTER_NEAREST) > 0
        for cells in (grown(sealed, _AROUND), heatmaps.outputs[..., CORE] > 0)
    )
    red = cv2.addWeighted(colour[..., 0], 1 + _BEYOND_RED, colour[..., 1], -_BEYOND_RED, 0)
    paper = np.median(sheet.grey[near])
    red = np.minimum(red * (paper / max(np.median(red[near]), 1)), paper).astype(np.uint8)
    pen = written & ~near
    if pen.any() and _darkness(red[pen]) < _PEN_KEPT * _darkness(sheet.grey[pen]):
        return None
    return replace(sheet, grey=np.where(near, np.maximum(red, sheet.grey), sheet.grey))


def _darkness(pixels: Grey) -> float:
    return float(np.ptp(np.percentile(pixels, (2, 70))))

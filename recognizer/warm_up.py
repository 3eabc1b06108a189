"""Compile or load every kernel before the first card is waiting for it."""

import cv2
import numpy as np

from recognizer.engines.vetting import STROKE
from recognizer.image.cards.outlines import shared_area
from recognizer.image.cards.overview import overview
from recognizer.image.components import find_components, weighted_quantile
from recognizer.image.decode import decode
from recognizer.image.png import small_grey_png
from recognizer.image.sifting.rings import likely_rings
from recognizer.layout.splitting import split
from recognizer.modes.analysis import find_ink, lay_out
from recognizer.modes.marks.mode import MarksMode
from recognizer.modes.way_up.glyphs import likely_glyphs
from recognizer.reader import Reader
from recognizer.support.arrays import FULL_INK


def warm_up(reader: Reader) -> None:
    """Read a drawn card, which takes every path that a real one does."""
    picture = np.full((240, 320), 60, np.uint8)
    picture[40:200, 40:280] = 220
    cv2.rectangle(picture, (100, 95), (145, 145), (30,), 3)
    cv2.polylines(picture, [np.array([[175, 95], [175, 145], [220, 115]])], False, (30,), 3)
    if isinstance(reader._mode, MarksMode):  # two that overlap, so that their strokes are searched
        picture[40:200, 40:280] = 220
        for x in (140, 175):
            cv2.circle(picture, (x, 120), 35, (30,), 3)
    reader.read(picture)
    # What only a doubtful card, or a small file, would call for.
    small_grey_png(cv2.imencode(".png", STROKE)[1].tobytes())
    shared_area(np.eye(3, 2), np.eye(3, 2))
    weighted_quantile(np.ones(1), np.ones(1), 0.5)
    likely_glyphs(find_components(STROKE), 1)
    overview(picture).bare.any()
    ring = find_components(cv2.circle(np.zeros((80, 80), np.uint8), (40, 40), 30, (FULL_INK,), 3))
    likely_rings(ring, ring.mask(ring.writing))
    engine, judge = reader._parts
    judge.verdict(lay_out(find_ink(decode(picture)), engine, judge.language))  # mail would have found no address
    split(find_components(STROKE), [(1, np.arange(len(STROKE)) // 2)])
    for member in getattr(engine, "engines", ()):  # whom that card may not have needed
        member.score(STROKE)

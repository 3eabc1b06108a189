"""Finding cards in frames, for following them."""

from recognizer.card.choice import find_card, is_drawn
from recognizer.card.face import Face, face_of
from recognizer.card.fusion import View, fuse
from recognizer.card.outlines import Outline, find_outlines, shared_area, top_side
from recognizer.card.overview import Overview, overview
from recognizer.card.paper import Card, card_within, filled
from recognizer.card.surround import card_around
from recognizer.reading import Box

__all__ = [
    "Box",
    "Card",
    "Face",
    "Outline",
    "Overview",
    "View",
    "card_around",
    "card_within",
    "face_of",
    "filled",
    "find_card",
    "find_outlines",
    "fuse",
    "is_drawn",
    "overview",
    "shared_area",
    "top_side",
]

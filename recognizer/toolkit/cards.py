"""Finding cards in frames, for following them."""

from recognizer.card.choice import find_card, is_drawn
from recognizer.card.fusion import View, fuse
from recognizer.card.ink_map import InkMap, map_ink
from recognizer.card.outlines import Outline, find_outlines, shared_area, top_side
from recognizer.card.overview import Overview, overview
from recognizer.card.paper import Card, card_within, filled
from recognizer.card.surround import card_around
from recognizer.reading import Box

__all__ = [
    "Box",
    "Card",
    "InkMap",
    "Outline",
    "Overview",
    "View",
    "card_around",
    "card_within",
    "filled",
    "find_card",
    "find_outlines",
    "fuse",
    "is_drawn",
    "map_ink",
    "overview",
    "shared_area",
    "top_side",
]

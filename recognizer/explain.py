"""One picture of the stages of a reading."""

import itertools

import cv2
import numpy as np

from recognizer.alphabet.classes import shape_of
from recognizer.alphabet.forms import shipped_forms
from recognizer.engines.deform.classifier import DeformingClassifier
from recognizer.engines.skeleton import END, NODE
from recognizer.engines.square import square_of
from recognizer.image.decode import ImageLike
from recognizer.image.sifting.aside import Kind
from recognizer.modes.analysis import Analysis
from recognizer.reader import Reader
from recognizer.reading import Character, Reading
from recognizer.support.arrays import FULL_INK, Floats, Grey, Mask

Colour = tuple[int, int, int]
_WHITE, _BLACK, _GREY = (255, 255, 255), (20, 20, 20), (150, 150, 150)
_BLUE, _ORANGE, _GREEN = (0, 114, 178), (213, 94, 0), (0, 158, 115)  # apart for colour-blind eyes too
_MARK_COLOURS = (_BLUE, _ORANGE, _GREEN, (204, 121, 167), (230, 159, 0), (86, 180, 233))
_SET_ASIDE = {
    Kind.GRAIN: ("grain", (230, 200, 60)),
    Kind.RULED: ("boxes and lines", (86, 180, 233)),
    Kind.SEAL: ("seals", (204, 121, 167)),
    Kind.STRUCK: ("struck out", _ORANGE),
}
_OTHER_INK = ("specks and drawings", (190, 170, 140))

_WIDTH, _MARGIN, _CAPTION = 1008, 12, 30
_PANEL = (480, 360)
_TILE, _SKELETON, _CANDIDATE = (164, 262), 150, 34  # pixels: a character's tile, its skeleton, a candidate's row
_MOST_TILES = 60


def draw_stages(reader: Reader, image: ImageLike) -> tuple[Reading, Grey]:
    """The reading, and an RGB picture of how it came about."""
    reading, analysis = reader._trace(image)
    verdict = f"{reading.status}, confidence {reading.confidence:.2f}" + (
        f": {reading.reason}" if reading.reason else ""
    )
    verdict += f", turned {reading.rotation} degrees" if reading.rotation else ""
    verdict += f", enlarged {analysis.sheet.zoom:.1f} times" if analysis.sheet.zoom > 1.01 else ""
    panels = [
        _panel(_source(analysis), "1. Picture and card"),
        _panel(_ink(analysis), "2. Ink in 16 levels, and " + ("each mark" if analysis.marks else "boxes")),
    ]
    rows = [_row(panels)]
    if keys := [key for _, key in _set_aside(analysis)]:
        rows.append(_legend(keys))
    cells = analysis.layout.cells
    characters, cells = reading.characters[-len(cells) :], cells[:_MOST_TILES]  # a postal code's digits come before
    if cells:
        more = f" (first {_MOST_TILES})" if len(reading.characters) > _MOST_TILES else ""
        rows.append(_caption(f"3. Skeletons with end points (blue) and nodes (orange), and candidates{more}"))
        skeletons = [reader._engine.skeleton(analysis.components.glyph(cell.members)) for cell in cells]
        tiles = [_tile(kinds, character) for kinds, character in zip(skeletons, characters, strict=False)]
        rows += _rows(tiles)
        classifier = getattr(reader._engine, "classifier", None)
        if isinstance(classifier, DeformingClassifier):
            rows.append(_caption("4. The input (grey), under its template as it is (blue) and then deformed (orange)"))
            squares = (square_of(analysis.components.glyph(cell.members)) for cell in cells)
            bendings = (classifier.bending(s, shape_of(c.char)) for s, c in zip(squares, characters, strict=False))
            rows += _rows([tile for bending in bendings for tile in _bent(*bending)])
    return reading, np.vstack([*rows, _caption(f"Result: {verdict}"), _blank(_WIDTH, _MARGIN)])


def _blank(width: int, height: int) -> Grey:
    return np.full((height, width, 3), _WHITE, np.uint8)


def _write(canvas: Grey, text: str, x: int, y: int, colour: Colour = _BLACK) -> Grey:
    return cv2.putText(canvas, text, (x, y), cv2.FONT_HERSHEY_SIMPLEX, 0.55, colour, 1, cv2.LINE_AA)


def _caption(text: str) -> Grey:
    return _write(_blank(_WIDTH, _CAPTION), text, _MARGIN, _CAPTION - 9)


def _row(parts: list[Grey]) -> Grey:
    used = _MARGIN + sum(part.shape[1] for part in parts)
    return np.hstack([_blank(_MARGIN, len(parts[0])), *parts, _blank(_WIDTH - used, len(parts[0]))])


def _rows(tiles: list[Grey]) -> list[Grey]:
    across = (_WIDTH - _MARGIN) // _TILE[0]
    return [_row(tiles[start : start + across]) for start in range(0, len(tiles), across)]


def _bent(target: Floats, before: Floats, after: Floats) -> list[Grey]:
    def strength(planes: Floats) -> Floats:
        total = cv2.resize(planes.max(axis=2), (_SKELETON, _SKELETON))
        return (3 * total / max(float(np.quantile(total, 0.9)), 1e-6) - 2).clip(0, 1)[..., None]

    tiles = [_blank(_TILE[0], _TILE[0]) for _ in range(2)]
    for tile, planes, colour in zip(tiles, (before, after), (_BLUE, _ORANGE), strict=True):
        under = 243 - 110 * strength(target)
        tile[:_SKELETON, :_SKELETON] = under + (colour - under) * 0.8 * strength(planes)
    return tiles


def _fit(picture: Grey) -> tuple[Grey, float]:
    scale = min(_PANEL[0] / picture.shape[1], _PANEL[1] / picture.shape[0])
    size = (max(1, int(picture.shape[1] * scale)), max(1, int(picture.shape[0] * scale)))
    return cv2.resize(picture, size, interpolation=cv2.INTER_AREA), scale


def _panel(picture: Grey, title: str) -> Grey:
    panel = _write(_blank(_PANEL[0] + _MARGIN, _PANEL[1] + _CAPTION), title, 0, _CAPTION - 9)
    height, width = picture.shape[:2]
    panel[_CAPTION : _CAPTION + height, :width] = cv2.rectangle(picture, (0, 0), (width - 1, height - 1), _GREY)
    return panel


def _source(analysis: Analysis) -> Grey:
    picture, scale = _fit(cv2.cvtColor(analysis.picture.grey, cv2.COLOR_GRAY2RGB))
    sheet = analysis.sheet
    outline = (
        (sheet.source_outline(sheet.extent) if sheet.card is None else sheet.card) * scale / analysis.picture.scale
    )
    return cv2.polylines(picture, [outline.astype(np.int32)], True, _GREEN, 2, cv2.LINE_AA)


def _set_aside(analysis: Analysis) -> list[tuple[Mask, tuple[str, Colour]]]:
    """Each kind of ink that was not read: where it is, its name and its colour."""
    components, kinds = analysis.components, analysis.aside.kinds
    found = [] if kinds is None else [(kinds == kind, key) for kind, key in _SET_ASIDE.items()]
    unread = (analysis.ink.levels > 0) & ~np.isin(components.labels, components.writing)
    return [(where, key) for where, key in [(unread, _OTHER_INK), *found] if where.any()]


def _legend(keys: list[tuple[str, Colour]]) -> Grey:
    legend = _caption("Set aside:")
    for place, (name, colour) in enumerate(keys):
        left = 110 + 180 * place
        cv2.rectangle(legend, (left, 9), (left + 12, 21), colour, cv2.FILLED)
        _write(legend, name, left + 18, _CAPTION - 9)
    return legend


def _ink(analysis: Analysis) -> Grey:
    components = analysis.components
    ink = cv2.cvtColor(255 - components.levels * np.uint8(255 // FULL_INK), cv2.COLOR_GRAY2RGB)
    for where, (_, colour) in _set_aside(analysis):
        ink[where] = colour
    picture, scale = _fit(ink)
    for cell in analysis.layout.cells:
        x, y, width, height = (round(value * scale) for value in analysis.components.box(cell.members))
        cv2.rectangle(picture, (x - 2, y - 2), (x + width + 1, y + height + 1), _GREEN)
    for points, colour in zip(analysis.marks, itertools.cycle(_MARK_COLOURS)):
        for x, y in np.rint(points * scale).astype(int).tolist():
            cv2.circle(picture, (x, y), 1, colour, cv2.FILLED)
    return picture


def _tile(kinds: Mask, character: Character) -> Grey:
    tile = _blank(*_TILE)
    tile[:_SKELETON, :_SKELETON] = 243
    tile[:_SKELETON, :_SKELETON][cv2.resize(kinds, (_SKELETON, _SKELETON), interpolation=cv2.INTER_NEAREST) != 0] = (
        _BLACK
    )
    for kind, colour in ((END, _BLUE), (NODE, _ORANGE)):
        for y, x in ((np.argwhere(kinds == kind) + 0.5) * _SKELETON / len(kinds)).astype(int).tolist():
            cv2.circle(tile, (x, y), 4, colour, cv2.FILLED, cv2.LINE_AA)
    for rank, (char, probability) in enumerate(character.candidates[:3]):
        top, colour = _SKELETON + 4 + rank * _CANDIDATE, _GREY if rank else _BLACK
        # Drawn from strokes, since a Pi may have no Japanese font. A taught symbol has none, and shows as "?".
        strokes = shipped_forms().strokes(char) or shipped_forms().strokes("?")
        lines = [((stroke * _CANDIDATE + (0, top)) * 16).astype(np.int32) for stroke in strokes]
        cv2.polylines(tile, lines, False, colour, 1, cv2.LINE_AA, 4)
        cv2.rectangle(tile, (88, top + 12), (88 + round(60 * probability), top + 22), colour, cv2.FILLED)
        _write(tile, f"{probability:.2f}", 42, top + 23, colour)
    return tile

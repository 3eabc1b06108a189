"""Search the face of a piece of mail, whichever way up it lies, for the recipient's code and address."""

import itertools
import math
from dataclasses import dataclass, replace

import cv2
import numpy as np

from recognizer.alphabet.charset import Charset
from recognizer.engines.line_model.evidence import Ask
from recognizer.engines.protocol import Engine
from recognizer.engines.wrappers import ReportingProgress
from recognizer.image.components import Components, find_components
from recognizer.image.ink import Ink
from recognizer.image.sheet import Sheet
from recognizer.image.sifting.aside import Aside, Kind
from recognizer.image.sifting.leftovers import writing_only
from recognizer.image.sifting.sieve import Sifted
from recognizer.language.advice.lattice import advised
from recognizer.layout.lattice import Lattice
from recognizer.layout.page import MOST_COMPONENTS, directions
from recognizer.modes.postal.address import Address, find_addresses
from recognizer.modes.postal.boxes import DIGITS, CodeBoxes, find_boxes
from recognizer.modes.postal.code import Code, code_in_boxes, free_code
from recognizer.modes.postal.lexicon import Lexicon

_WIDEST_GAP = 2.5  # character sizes: writing further along a row than this belongs to something else
_MOST_GLYPHS = 1500  # a postcard takes under a hundred
_ALIKE = 0.85  # two addresses this near in size cannot be told apart as recipient's and sender's
_SENDERS = 0.45  # of the largest writing: an address or code smaller than this is the sender's


@dataclass(frozen=True)
class Face:
    """Mail turned so that its address is upright. `rival` is another address that may as well be the recipient's."""

    sheet: Sheet
    ink: Ink
    components: Components
    code: Code | None = None
    address: Address | None = None
    rival: Address | None = None


def read_face(sifted: Sifted, engine: Engine, charset: Charset, lexicon: Lexicon, ask: Ask | None = None) -> Face:
    """The first way up in which an address is clear; or else the one with most of an address, or with a code."""
    sheet, ink, boxes, code, first_turn = sifted.sheet, sifted.ink, find_boxes(sifted.all_ink), None, 0
    if boxes:
        code, first_turn = code_in_boxes(sheet, boxes, engine, _struck_places(boxes, sifted.aside)), boxes.turns
        around = np.rint(boxes.corners(0, DIGITS - 1, margin=1.35)).astype(np.int32)
        ink = replace(ink, levels=cv2.fillConvexPoly(ink.levels.copy(), around, (0,)))
    faces, engine = [], _rationed(engine)
    for turns in (first_turn + np.array([0, 2, 1, 3])) % 4:  # on a wide envelope, the boxes lie sideways to the address
        turned = replace(ink, levels=np.ascontiguousarray(np.rot90(ink.levels, turns)))
        try:
            faces.append(_read_upright(sheet.turned(turns), turned, code, boxes is None, engine, charset, lexicon, ask))
        except _TooMuchWritingError:
            faces.append(_unread(sheet, ink, code))
            break
        if (address := faces[-1].address) and address.guesses[0].sound and address.guesses[0].place.town:
            return faces[-1]
        if len(faces[-1].components.writing) > MOST_COMPONENTS:  # as there would be any other way up
            break
        faces = [max(faces, key=_promise)]  # each holds planes as large as the picture
    return max(faces, key=_promise)


def _struck_places(boxes: CodeBoxes, aside: Aside) -> list[int]:
    if aside.kinds is None or not (struck := aside.kinds == Kind.STRUCK.value).any():
        return []
    insides = (np.rint(boxes.corners(place, place, margin=0.7)).astype(np.int32) for place in range(DIGITS))
    areas = (cv2.fillConvexPoly(np.zeros_like(aside.kinds), inside, (1,)) for inside in insides)
    return [place for place, area in enumerate(areas) if struck[area != 0].any()]


def _promise(face: Face) -> tuple[float, bool]:
    return face.address.guesses[0].gain if face.address else 0, face.code is not None


class _TooMuchWritingError(Exception):
    pass


def _rationed(engine: Engine) -> Engine:
    """A picture postcard's wrong side, or a texture, would otherwise be searched four ways up for minutes."""
    glyphs = itertools.count()

    def count() -> None:
        if next(glyphs) >= _MOST_GLYPHS:
            raise _TooMuchWritingError

    return ReportingProgress(engine, count)


def _unread(sheet: Sheet, ink: Ink, code: Code | None) -> Face:
    return Face(sheet, ink, writing_only(find_components(ink.levels), on_card=sheet.paper is not None), code)


def _read_upright(
    sheet: Sheet,
    ink: Ink,
    code: Code | None,
    unboxed: bool,
    engine: Engine,
    charset: Charset,
    lexicon: Lexicon,
    ask: Ask | None,
) -> Face:
    face = _unread(sheet, ink, code)
    if not 0 < len(face.components.writing) <= MOST_COMPONENTS:
        return face
    addresses, codes = list[Address](), list[tuple[Code, Lattice]]()
    for direction in directions(
        face.components, face.components.text_size, engine, charset, widest_gap=_WIDEST_GAP, both=True
    ):
        if not addresses:
            long_lines = [each.line for each in direction.lattices if np.ptp(each.line.along) > 2.5 * each.line.size]
            least = _SENDERS * max((line.size for line in long_lines), default=0)
            lattices = direction.lattices
            if ask:
                asked = [any(each.line is line for line in long_lines) and each.line.size >= least for each in lattices]
                lattices = advised(direction, asked, ask, engine, charset).lattices
            addresses = [found for found in find_addresses(lattices, lexicon) if found.size >= least]
        if code is None:  # above an address in columns, the code is often in a row
            codes += [(found, each) for each in direction.lattices if (found := free_code(sheet, each))]
        if addresses and (code or codes or not unboxed):
            break

    ranked = sorted(addresses, key=lambda address: -address.size)
    if ranked:
        rivals = [other for other in ranked[1:] if other.size > _ALIKE * ranked[0].size]
        face = replace(face, components=ranked[0].lattice.components, address=ranked[0], rival=next(iter(rivals), None))
        codes = [
            (found, line) for found, line in codes if min(ranked, key=lambda a: _apart(a.lattice, line)) is ranked[0]
        ]
    return replace(face, code=code or max((found for found, _ in codes), key=lambda found: found.size, default=None))


def _apart(first: Lattice, second: Lattice) -> float:
    """The distance between the starts of two lines, and more if they differ in size."""
    starts = [each.components.box([each.line.members[each.line.along[:, 0].argmin()]])[:2] for each in (first, second)]
    return float(math.dist(starts[0], starts[1]) * np.exp(2 * abs(np.log(first.line.size / second.line.size))))

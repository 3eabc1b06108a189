"""The one entry to recognition."""

import os
from pathlib import Path

from recognizer._analysis import Analysis, analyse
from recognizer._charset import Charset
from recognizer._errors import OptionError
from recognizer._options import MIN_CONFIDENCE, MIN_LEAD, MODES
from recognizer._reading import Reading
from recognizer._verdict import Judge
from recognizer.engines._table import load_engine
from recognizer.image._decode import ImageLike, Picture, decode


class Reader:
    """Reads handwriting in pictures. Make one and keep it: it holds no state between pictures.

    >>> reading = Reader(charset="hiragana").read("card.jpg")  # doctest: +SKIP
    >>> reading.status, reading.text  # doctest: +SKIP
    ('ok', 'さくら')

    mode: "kana", the 142 hiragana and katakana.
    charset: what may be answered: "hiragana", "katakana", a comma list, or the characters themselves.
    engine: "auto", "structural" or "structural-classic".
    single: each picture is one character, perhaps with scraps of its neighbours.
    min_confidence: the least probability, that the whole text is right, for status "ok".
    min_lead: the least by which each character's probability must exceed its runner-up's.
    dictionaries: a folder written by `yomicam train`, in place of the shipped dictionaries.

    Raises OptionError or DictionaryError.
    """

    def __init__(
        self,
        *,
        mode: str = "kana",
        charset: str | None = None,
        engine: str = "auto",
        single: bool = False,
        min_confidence: float = MIN_CONFIDENCE,
        min_lead: float = MIN_LEAD,
        dictionaries: str | os.PathLike[str] | None = None,
    ) -> None:
        if mode not in MODES:
            raise OptionError(f"mode: {mode!r} is not one of {', '.join(MODES)}")
        for name, value in (("min_confidence", min_confidence), ("min_lead", min_lead)):
            if not 0 <= value <= 1:
                raise OptionError(f"{name}: expected a number from 0 to 1, not {value!r}")
        allowed = Charset("kana" if charset is None else charset)
        self._single = single
        self._engine = load_engine(engine, None if dictionaries is None else Path(dictionaries))
        self._judge = Judge(allowed, self._engine.name, min_confidence, min_lead)

    def read(self, image: ImageLike) -> Reading:
        """Read a file, a Pillow image, or a grey, RGB or RGBA array. Raises ImageError if it is no picture."""
        return self._trace(image)[0]

    def _trace(self, image: ImageLike | Picture) -> tuple[Reading, Analysis]:
        """`read`, and the stages behind it, for the rest of yomicam."""
        analysis = analyse(decode(image), self._engine, single=self._single)
        source = os.fspath(image) if isinstance(image, str | os.PathLike) else None
        return self._judge.verdict(analysis, source), analysis

"""What a field looks like, as a regular expression. This needs nothing beyond the standard library."""

import re
import warnings
from typing import NamedTuple, NoReturn

from recognizer.alphabet.typed import as_typed
from recognizer.errors import Message, OptionError

START = 0  # the place before any character

_TOKEN = re.compile(r"\\.|\[\^?\]?(?:\\.|[^\]\\])*\]|\(\?:|\{[0-9]{0,4},?[0-9]{0,4}\}|.", re.DOTALL)
_REPEATS = {"?": "{0,1}", "*": "{0,}", "+": "{1,}"}
_MOST_PLACES, _MOST_TOKENS, _MOST_PARTS = 200, 200, 5000


class _Part(NamedTuple):
    """The places at which part of a pattern can start and end, and whether it can be empty."""

    first: frozenset[int] = frozenset()
    last: frozenset[int] = frozenset()
    optional: bool = True


class Automaton:
    """Glushkov's automaton: each place reads one character, which has to match its atom.

    `re` judges the atoms. It cannot do the rest, since it only matches text that is already known. Raises OptionError.
    """

    def __init__(self, pattern: str) -> None:
        self._pattern, self._tokens = pattern, _TOKEN.findall("".join(as_typed(pattern).split()))
        self._tokens = self._tokens[self._tokens[:1] == ["^"] : len(self._tokens) - (self._tokens[-1:] == ["$"])]
        if len(self._tokens) > _MOST_TOKENS:
            self._refuse(Message("pattern_long", "it is too long; use a list of words"))
        self.atoms: dict[int, re.Pattern[str]] = {}
        self.follows: dict[int, set[int]] = {START: set()}
        self._at = self._parts = 0
        whole = self._alternatives()
        if self._peek():
            self._refuse(Message("pattern_brackets", "a ) closes nothing"))
        if not whole.first:
            self._refuse(Message("pattern_empty", "it is empty"))
        self.follows[START], self.ends = set(whole.first), whole.last

    def accepts(self, text: str) -> bool:
        places = {START}
        for char in text:
            places = {after for place in places for after in self.follows[place] if self.atoms[after].fullmatch(char)}
        return not places.isdisjoint(self.ends)

    def _refuse(self, problem: Message) -> NoReturn:
        template = r"cannot use '{pattern}': {problem}. An example is \d{{3}}-\d{{4}}"
        raise OptionError(
            Message("bad_pattern", template, pattern=self._pattern[:60], problem=problem).about("pattern")
        )

    def _peek(self) -> str:
        return "".join(self._tokens[self._at : self._at + 1])

    def _take(self) -> str:
        token, self._at = self._peek(), self._at + 1
        return token

    def _alternatives(self) -> _Part:
        whole = _Part(optional=False)
        while True:
            part = _Part()
            while self._peek() not in ("", "|", ")"):
                part = self._joined(part, self._repeated())
            whole = _Part(whole.first | part.first, whole.last | part.last, whole.optional or part.optional)
            if self._peek() != "|":
                return whole
            self._take()

    def _joined(self, one: _Part, other: _Part) -> _Part:
        for place in one.last:
            self.follows[place] |= other.first
        first = one.first | other.first if one.optional else one.first
        return _Part(first, other.last | one.last if other.optional else other.last, one.optional and other.optional)

    def _repeated(self) -> _Part:
        start, copies = self._at, [self._single()]
        count = re.fullmatch(r"\{(?=.*[0-9])([0-9]*)(,?)([0-9]*)\}", _REPEATS.get(self._peek(), self._peek()))
        if not count:
            return copies[0]
        after, least = self._at + 1, int(count[1] or 0)
        most = int(count[3]) if count[3] else None if count[2] else least
        if most is not None and most < max(least, 1):
            self._refuse(Message("pattern_part", "{part} allows nothing", part=count[0]))
        while len(copies) < (most or least):
            self._at = start
            copies.append(self._single())
        if most is None:
            self._joined(copies[-1], copies[-1])
        whole, self._at = _Part(), after
        for number, copy in enumerate(copies):
            whole = self._joined(whole, copy._replace(optional=copy.optional or number >= least))
        return whole

    def _single(self) -> _Part:
        token, self._parts = self._take(), self._parts + 1
        if len(self.atoms) == _MOST_PLACES or self._parts > _MOST_PARTS:
            self._refuse(Message("pattern_long", "it spells out more than {most} characters", most=_MOST_PLACES))
        if token in ("(", "(?:"):
            part = self._alternatives()
            if self._take() != ")":
                self._refuse(Message("pattern_brackets", "a ( is not closed"))
            return part
        if token in ("?", "*", "+", "^", "$") or token[0] in "{}":
            template = r"{part} has no meaning there; for the sign itself, write \{sign}"
            self._refuse(Message("pattern_sign", template, part=token, sign=token[0]))
        if re.fullmatch(r"\\[^\Wdw]", token, re.ASCII):
            self._refuse(Message("pattern_part", "{part} is not supported", part=token))
        try:
            with warnings.catch_warnings(action="error"):
                self.atoms[place := len(self.follows)] = re.compile(token, re.ASCII)
        except (re.error, Warning) as error:
            self._refuse(Message("pattern_part", "{part}: {cause}", part=token, cause=error))
        self.follows[place] = set()
        return _Part(frozenset([place]), frozenset([place]), False)

"""Choose among the quarter turns of a sheet by their weights, reading only those that matter."""

from collections.abc import Callable

import numpy as np

from recognizer.modes.analysis import Analysis
from recognizer.modes.verdict import Judge, refused
from recognizer.modes.way_up.poses import TURNS, log_priors, shares_of
from recognizer.reading import Reading
from recognizer.support.arrays import Floats

Trace = tuple[Reading, Analysis]

NO_WRITING = np.log(0.02)  # beside the poses' priors
_STRAY = np.log(0.1)  # how often writing is outside the charset or the list
_COUNTED = np.log(1 / TURNS)  # an accepted reading has allowed for its being no writing, but for the choice of turn
_SHOWN = 0.8  # the share that some poses need, for a refusal to name them
_SENSE, _LEAST_SENSE = 0.5, 0.02  # the confidence at which a rival turn counts in full, and the least share of that
_RIVAL = 3.5  # nats: a turn this near the best is read too, as it may say the same or be off the list


class Turns:
    """`unread` has a sheet's ink, and `read` lays that out and judges it as it stands.

    `looks` is each pose's log weight by the look of the ink, prior included. The caller fills it in.
    """

    def __init__(self, unread: Analysis, read: Callable[[Analysis], Trace], judge: Judge, orientation: str) -> None:
        self._unread, self._read, self._judge, self._orientation = unread, read, judge, orientation
        self._traces: dict[int, Trace] = {}
        self.priors = log_priors(orientation)
        self.looks = np.full(len(self.priors), -np.inf)

    def trace(self, turns: int) -> Trace:
        """The reading after so many quarter turns anticlockwise."""
        if turns not in self._traces:
            self._traces[turns] = self._read(self._unread.turned(turns))
        return self._traces[turns]

    def best(self, on_read: Callable[[int], object] = lambda _: None) -> Trace:
        """The likeliest reading, held to its share. `on_read` is told of each further turn, and may change `looks`."""
        if not self._traces:
            self.trace(0)
        while self._orientation != "upright" and (turns := self._worth_reading()) is not None:
            self.trace(turns)
            on_read(turns)
        return self._verdict()

    def _weights(self) -> Floats:
        weights = self.looks.copy() if np.isfinite(self.looks).all() else self.priors.copy()
        strays = np.zeros(len(weights), bool)
        for turns, (reading, _) in self._traces.items():
            unlisted = bool(self._judge.listed or self._judge.language.pattern) and reading.confidence < 0.5
            strays[turns] = unlisted or reading.reason in ("not in the charset", "not the pattern")
        strays[TURNS:] = strays.any()  # these are never read, and would win by that
        return weights + _STRAY * strays

    def _worth_reading(self) -> int | None:
        weights = self._weights()
        best = int(weights.argmax())
        if best >= TURNS or (weights[best] < NO_WRITING and not self._judge.listed):
            return None
        if best not in self._traces:
            return best
        if self._traces[best][0].status != "ok" or (best == 0 and self._orientation != "any"):
            return None
        rivals = (turns for turns in range(TURNS) if weights[turns] > weights[best] - _RIVAL)
        return next((turns for turns in rivals if turns not in self._traces), None)

    def _verdict(self) -> Trace:
        weights = self._weights()
        best = int(weights.argmax())
        if best == 0 and self._orientation != "any":
            return self.trace(0)
        # A list has a "none of them" of its own.
        nothing = -np.inf if self._judge.listed and best in self._traces else NO_WRITING
        if best in self._traces and self._traces[best][0].status == "ok":
            nothing += _COUNTED
            for rival in self._traces.keys() - {best}:  # this never changes which turn wins
                sense = np.clip(self._traces[rival][0].confidence / _SENSE, _LEAST_SENSE, 1)
                weights[rival] += np.log(sense) / 2
        shares = shares_of(np.append(weights, nothing))
        reading, analysis = self._traces[max(self._traces, key=weights.__getitem__)]
        if reading.status == "empty":
            return reading, analysis
        agreed = sum(shares[turns] for turns, (other, _) in self._traces.items() if other.text == reading.text)
        reading = self._judge.discounted(reading, min(1.0, float(agreed)))
        if shares[TURNS:-1].sum() > _SHOWN:
            reason = "mirrored"
        elif self._orientation == "upright" and shares[1:TURNS].sum() > _SHOWN:
            reason = "not upright"
        elif reading.status == "ok" and reading.confidence < self._judge.min_confidence:
            reason = "way up unclear"
        else:
            return reading, analysis
        return refused(reading, reason), analysis

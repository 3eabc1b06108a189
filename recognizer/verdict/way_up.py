"""Choose among the quarter turns of a sheet by their weights, reading only those that matter."""

import re
from collections.abc import Callable

import numpy as np

from recognizer.detect.line import TURNS
from recognizer.reading import Reading
from recognizer.recognize.page import Page
from recognizer.recognize.poses import CLEAR, evidence_for, log_priors, shares_of, weigh_poses
from recognizer.support.arrays import Floats
from recognizer.verdict.analysis import Trace
from recognizer.verdict.decision import Evidence, Thresholds, decide
from recognizer.verdict.judge import Judge
from recognizer.verdict.reasons import Reason

_NO_WRITING = np.log(0.02)  # beside the poses' priors
_STRAY = np.log(0.1)  # how often writing is outside the charset or the list
_COUNTED = np.log(1 / TURNS)  # an accepted reading has allowed for its being no writing, but for the choice of turn
_SHOWN = 0.8  # the share that some poses need, for a refusal to name them
_SENSE, _LEAST_SENSE = 0.5, 0.02  # the confidence at which a rival turn counts in full, and the least share of that
_RIVAL = 3.5  # nats: a turn this near the best is read too, as it may say the same or be off the list
_UNQUESTIONED, _LEGIBLE = 0.95, 0.7  # the confidence of an upright reading, and a share of its characters
_TURNABLE, _NUMBER = re.compile("[0125689]{2,}"), re.compile("[1-9][0-9]+")
_NUMBER_UPRIGHT = 0.5  # nats
_REVERSIBLE = 8  # characters: longer writing is left to the weights


def read_any_way_up(
    page: Page, read: Callable[[int], Trace], judge: Judge, orientation: str, *, wary: bool = False
) -> Trace:
    """`read` gives the page as it is after so many quarter turns anticlockwise. If `wary`, it may well be turned."""
    turns, wary = Turns(read, judge, orientation), orientation == "any" or (wary and orientation != "upright")
    if not page.lines:
        return turns.trace(0)
    upright = evidence_for(page, 0)
    if upright > 0 and orientation != "any" and _stands(turns.trace(0)[0], upright, orientation):
        reading, analysis = turns.trace(0)
    else:
        reading, analysis = turns.best(weigh_poses(page, every_turn=orientation == "any"))
    if reading.status != "ok" or orientation == "upright" or len(reading.characters) > _REVERSIBLE:
        return reading, analysis
    share, is_short = 1.0, len(reading.characters) == 1
    if wary:
        # Where two turns are both writing, the neater is not the likelier: an untidy い may be a perfect こ.
        others = (turns.trace(turn)[0] for turn in range(TURNS) if is_short or evidence_for(page, turn) > -_RIVAL)
        share = 0.5 if any(other.text != reading.text and other.confidence >= _SENSE for other in others) else 1.0
    elif _TURNABLE.fullmatch(reading.text):
        # No word shows that a number is upside down, so it has to look the better way up.
        opposite = (analysis.turns + 2) % TURNS
        other, lead = turns.trace(opposite)[0], evidence_for(page, analysis.turns) - evidence_for(page, opposite)
        if other.text != reading.text and _NUMBER.fullmatch(other.text) and other.confidence >= _SENSE:
            share = float(shares_of(np.array([lead + _NUMBER_UPRIGHT * (analysis.turns == 0), 0]))[0])
    evidence = Evidence(doubts={Reason.WAY_UP_UNCLEAR: share}, blame=lambda: Reason.WAY_UP_UNCLEAR)
    return decide(reading, evidence, judge.thresholds), analysis


def _stands(upright: Reading, evidence: float, orientation: str) -> bool:
    """Whether a reading of the sheet as it lies is so plain that no other turn need be tried."""
    if upright.status == "ok" and (orientation == "upright" or upright.confidence >= _UNQUESTIONED):
        return True
    legible = sum(each.confidence > _SENSE and not each.char.isascii() for each in upright.characters)
    return evidence > CLEAR and legible > max(2, _LEGIBLE * len(upright.characters))


class Turns:
    """The readings of a sheet after each quarter turn anticlockwise."""

    def __init__(self, read: Callable[[int], Trace], judge: Judge, orientation: str) -> None:
        self._read, self._judge, self._orientation = read, judge, orientation
        self._traces: dict[int, Trace] = {}
        self._looks = log_priors(orientation)

    def trace(self, turns: int) -> Trace:
        if turns not in self._traces:
            self._traces[turns] = self._read(turns)
        return self._traces[turns]

    def best(self, evidence: Floats) -> Trace:
        """The likeliest reading, given the `evidence` for each pose. Its confidence is held to its share."""
        self._looks = log_priors(self._orientation) + evidence
        while self._orientation != "upright" and (turns := self._worth_reading()) is not None:
            self.trace(turns)
        if not self._traces:
            self.trace(0)
        return self._verdict()

    def _weights(self) -> Floats:
        strays = np.zeros(len(self._looks), bool)
        for turns, (reading, _) in self._traces.items():
            unlisted = bool(self._judge.listed or self._judge.language.pattern) and reading.confidence < 0.5
            strays[turns] = unlisted or reading.reason in (Reason.NOT_IN_THE_CHARSET, Reason.NOT_THE_PATTERN)
        strays[TURNS:] = strays.any()  # these are never read, and would win by that
        return self._looks + _STRAY * strays

    def _worth_reading(self) -> int | None:
        weights = self._weights()
        best = int(weights.argmax())
        if best >= TURNS or (weights[best] < _NO_WRITING and not self._judge.listed):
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
        nothing = -np.inf if self._judge.listed and best in self._traces else _NO_WRITING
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
        faults = [
            Reason.MIRRORED if shares[TURNS:-1].sum() > _SHOWN else None,
            Reason.NOT_UPRIGHT if self._orientation == "upright" and shares[1:TURNS].sum() > _SHOWN else None,
        ]
        evidence = Evidence(faults, {Reason.WAY_UP_UNCLEAR: min(1.0, float(agreed))}, lambda: Reason.WAY_UP_UNCLEAR)
        return decide(reading, evidence, Thresholds(self._judge.thresholds.confidence)), analysis

"""Let the code and the address check each other."""

from dataclasses import dataclass

import numpy as np

from recognizer.modes.postal.address import Guess
from recognizer.modes.postal.code import Code
from recognizer.modes.postal.lexicon import Place
from recognizer.modes.postal.list import Entry, PostalList
from recognizer.support.arrays import Floats, Ints
from recognizer.verdict.reasons import Reason

_CLEAR_DIGIT = 0.99
_DISAGREEMENT = 1e-3  # how much less likely than their best readings the two may be, for even odds that they agree
_UNLISTED = 0.02  # the odds of a code that is not in the list, against one that is
_SAME_CITY = 0.02  # how well a code agrees with an address whose town is illegible or not in the list
_BEST_CODES = 20
_HEADS = 100  # of the thousand


@dataclass(frozen=True)
class Destination:
    """The best guess at a code. `guess` is the address that bears it out, and `doubt` the reason to give if unsure."""

    code: str | None
    confidence: float
    doubt: Reason
    guess: Guess | None = None


def destination(code: Code | None, guesses: list[Guess], known: PostalList) -> Destination:
    """Either can suffice. A code is never changed to fit where it is clearly written."""
    if code is None:
        return _by_address(guesses) if guesses else Destination(None, 0.0, Reason.NO_ADDRESS)
    listed = _with_likely_heads(code, known.codes)
    likelihoods = _likelihoods(code, listed)
    if code.chances.max(axis=1).min() > _CLEAR_DIGIT and not known.look_up(code.as_written):
        return Destination(code.as_written, 0.0, Reason.UNKNOWN_CODE)
    alone = _by_code(code, likelihoods, listed)
    if not guesses:
        return alone

    likely = np.flatnonzero(likelihoods >= 1e-5 * likelihoods.max())
    codes = {f"{number:07}" for number in listed[likely[np.argsort(-likelihoods[likely])[:_BEST_CODES]]]}
    codes |= {entry.code for guess in guesses[:_BEST_CODES] for entry in guess.place.entries}
    odds, backing = {}, {}
    for each, likelihood in zip(sorted(codes), _likelihoods(code, np.array(sorted(codes), int)), strict=True):
        entries = known.look_up(each)
        support = [guess.chance * max(_agreement(guess, entry) for entry in entries) for guess in guesses]
        odds[each], backing[each] = likelihood * sum(support), guesses[int(np.argmax(support))]
    best, disagreement = max(odds, key=odds.__getitem__), _DISAGREEMENT * code.chances.max(axis=1).prod()
    confidence = float(odds[best] / (sum(odds.values()) + disagreement))
    if sum(odds.values()) < 0.1 * disagreement:
        doubt: Reason = alone.doubt if alone.doubt == Reason.UNKNOWN_CODE else Reason.DISAGREEMENT
        return Destination(alone.code, confidence, doubt, guesses[0])
    doubt = Reason.DISAGREEMENT if disagreement > sum(odds.values()) - odds[best] else Reason.UNCLEAR
    return Destination(best, confidence, doubt, backing[best])


def _with_likely_heads(code: Code, numbers: Ints) -> Ints:
    """Of sorted codes, those whose first three digits are among the likeliest. The rest cannot matter."""
    bounds = numbers.searchsorted(np.arange(1001, dtype=numbers.dtype) * 10_000)
    chances = np.where(np.diff(bounds) > 0, np.einsum("a,b,c", *code.chances[:3]).ravel(), -1)
    return np.concatenate([numbers[bounds[head] : bounds[head + 1]] for head in np.sort(np.argsort(-chances)[:_HEADS])])


def _likelihoods(code: Code, numbers: Ints) -> Floats:
    digits = code.chances
    head, tail = (np.einsum(form, *part).ravel() for form, part in (("a,b,c", digits[:3]), ("a,b,c,d", digits[3:])))
    return head[numbers // 10_000] * tail[numbers % 10_000]


def _agreement(guess: Guess, entry: Entry) -> float:
    place = guess.place
    if (place.prefecture, place.city) != (entry.prefecture, entry.city):
        return 0.0
    if entry in place.entries or not place.town or _has_own_code_within(entry, place):
        return 1.0
    return 0.0 if guess.sound else _SAME_CITY


def _has_own_code_within(entry: Entry, place: Place) -> bool:
    """An office, or a floor of a tower, in the town that the address names."""
    towns = {known.town for known in place.entries}
    return (entry.office or "階" in entry.detail) and any(entry.town.removeprefix("大字").startswith(t) for t in towns)


def _by_code(code: Code, likelihoods: Floats, numbers: Ints) -> Destination:
    distinct = np.append(True, np.diff(numbers) != 0)
    listed, best = float(likelihoods[distinct].sum()), int(likelihoods.argmax())
    share = likelihoods[best] / (listed + _UNLISTED * max(1 - listed, 0))
    if share < 0.01:
        return Destination(code.as_written, 0.0, Reason.UNKNOWN_CODE)
    # Nothing else bears it out, so being in the list may not make up for a digit that looks like another.
    return Destination(f"{numbers[best]:07}", float(min(share, likelihoods[best] ** 0.5)), Reason.UNCLEAR)


def _by_address(guesses: list[Guess]) -> Destination:
    best = guesses[0]
    codes = sorted({entry.code for entry in best.place.entries})
    if not best.place.town:  # the city's general code is only a guess: the town may just be illegible
        return Destination(codes[0] if codes else None, 0.0, Reason.UNLISTED_TOWN, best)
    chance = sum(guess.chance for guess in guesses if {entry.code for entry in guess.place.entries} == set(codes))
    if len(codes) > 1:
        return Destination(codes[0], chance / len(codes), Reason.SEVERAL_CODES, best)
    return Destination(codes[0], min(chance, 1.0 if best.sound else 0.5), Reason.UNCLEAR, best)

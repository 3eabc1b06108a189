"""What became of the answers that were given to one output."""

import logging

_log = logging.getLogger(__name__)


class Outcomes:
    """An output is at fault from its losing an answer until it has delivered `proof` in a row.

    One thread at a time may tell it, and any may ask.
    """

    def __init__(self, name: str, proof: int = 1) -> None:
        self.name, self._proof = name, proof
        self.lost = 0
        self.problem: str | None = None
        self._delivered_since = 0

    def deliver(self) -> None:
        self._delivered_since += 1
        if self.problem and self._delivered_since >= self._proof:
            self.problem = None
            _log.info("%s: working again; %d answers have been lost in all", self.name, self.lost)

    def lose(self, why: str, count: int = 1) -> None:
        if not self.problem:
            _log.error("%s: %s", self.name, why)
        self.lost, self.problem, self._delivered_since = self.lost + count, why, 0

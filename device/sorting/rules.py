"""Which bin a reading goes to."""

import logging
from dataclasses import replace
from functools import partial
from pathlib import Path

from device.config.schema import Config
from device.config.state import uploads_folder
from device.errors import ConfigError, in_list
from device.sorting.conditions import Card, Rule, Where, checked, squeezed
from device.sorting.gazetteer import Gazetteer
from device.sorting.reach import doubts
from device.sorting.rule_table import TableRule, rule_table, rules_in
from recognizer import DictionaryError, Message, Reading
from recognizer.toolkit.tables import OwnerTable, abridged, classes_of, word_table, words_in

_log = logging.getLogger(__name__)


class RuleBook:
    """The config's rules and then those of a table, each after where it stands. Raises ConfigError.

    A table that `is_new` is being uploaded, and so is not yet one of those that the page has accepted.
    """

    def __init__(self, config: Config, path: Path | None, *, is_new: bool = False) -> None:
        self._reader, self._gazetteer = config.reader, Gazetteer()
        self.bins = {squeezed(name): name for name in (config.sorting.reject, *(each.name for each in config.bins))}
        self.table: OwnerTable | None = None
        self.from_table = list[TableRule]()
        if path:
            try:
                self.table = rule_table(path)
                bins, postal = self.bins if config.bins else (), config.reader.mode == "postal"
                stored = path.parent == uploads_folder() and not is_new
                self.from_table = list(rules_in(self.table, bins, self._gazetteer, postal=postal, stored=stored))
            except DictionaryError as error:
                raise ConfigError(str(error)) from error
        rows = [(partial(in_list, "rules", number), rule) for number, rule in enumerate(config.rules, 1)]
        rows += [(partial(Message.within, file=path, row=each.row), each.rule) for each in self.from_table]
        self.rules = [(where, checked(rule, where, config.reader.mode)) for where, rule in rows]

    def warnings(self) -> list[Message]:
        """Of rules that cannot do what they seem meant to."""
        mode = self._reader.mode
        gazetteer = self._gazetteer if mode == "postal" and self.rules and not self._reader.addresses else None
        found = list(abridged(list(doubts(self.rules, mode, classes_of(mode), self._words(), gazetteer))))
        if self.table and not self.from_table:
            template = "it has no rules" if self.rules else "it has no rules, so every card is rejected"
            found.append(Message("no_rules", template).within(self.table.path))
        return found

    def _words(self) -> set[str]:
        if not self._reader.words or self._reader.mode == "postal":
            return set()
        try:
            return {word for _, word in words_in(word_table(Path(self._reader.words)), classes_of(self._reader.mode))}
        except DictionaryError:  # the reader will say so
            return set()


class Rules:
    """The first rule that matches decides. Logs what is doubtful in them. Raises ConfigError."""

    def __init__(self, config: Config) -> None:
        self._reject = config.sorting.reject
        book = RuleBook(config, Path(config.sorting.rules) if config.sorting.rules else None)
        self._rules = [_with_bin(rule, where, book.bins) for where, rule in book.rules]
        if book.table:
            book.table.log()
        for warning in book.warnings():
            _log.warning("%s", warning)

    def bin_for(self, reading: Reading) -> str:
        """The reject bin, unless the reading is ok and some rule matches."""
        rules, card = self._rules if reading.status == "ok" else [], Card(reading)
        return next((rule.bin for rule in rules if rule.matches(card)), self._reject)


def _with_bin(rule: Rule, where: Where, bins: dict[str, str]) -> Rule:
    if rule.bin not in bins:
        template = "no bin is named {bin!r}; expected one of {bins}"
        raise ConfigError(where(Message("no_such_bin", template, bin=rule.bin, bins=list(bins.values()))))
    return replace(rule, bin=bins[rule.bin])

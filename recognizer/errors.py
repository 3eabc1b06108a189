"""Errors and warnings that are meant for the person at the keyboard."""

import errno
from collections.abc import Iterable
from typing import Any, Self


class Message(str):
    """An English sentence that keeps its code and its values, from which the page says it in another language.

    Raise it in any error: `raise CameraError(Message("camera_stopped", "{camera} has stopped", camera=name))`.
    `str(error)` gives it back. Each code needs a line in device/web/static/messages.js.
    """

    code: str
    template: str
    values: dict[str, Any]

    def __new__(cls, code: str, template: str, /, **values: object) -> Self:
        plain = {name: _as_value(value) for name, value in values.items()}
        message = super().__new__(cls, template.format(**plain))
        message.code, message.template, message.values = code, template, plain
        return message

    def __str__(self) -> Self:
        return self

    def __getnewargs_ex__(self) -> tuple[tuple[str, str], dict[str, Any]]:
        return (self.code, self.template), self.values

    @staticmethod
    def of(cause: BaseException | str) -> "Message":
        """Of any error, even one that was not raised on purpose."""
        if isinstance(text := str(cause), Message):
            return text
        if isinstance(cause, OSError) and cause.errno and cause.errno in errno.errorcode:
            return Message("system", "{cause}", cause=cause.strerror, errno=errno.errorcode[cause.errno])
        return Message("unexpected", "{detail}", detail=text or type(cause).__name__)

    @staticmethod
    def lines(messages: Iterable[str]) -> "Message":
        return Message("lines", "{lines:\n}", lines=list(messages))

    def about(self, setting: str) -> "Message":
        """After the option or the config's key that it concerns, which the page calls by its own label."""
        return Message("about", "{setting}: {problem}", setting=setting, problem=self)

    def within(self, file: object, row: int = 0) -> "Message":
        """After the table that it concerns and any row, or with None for `file` after the row alone."""
        if file is None:
            return Message("in_row", "row {row}: {problem}", row=row, problem=self) if row else self
        if row:
            return Message("in_file_row", "{file}, row {row}: {problem}", file=file, row=row, problem=self)
        return Message("in_file", "{file}: {problem}", file=file, problem=self)

    def renaming(self, old: str, new: str) -> "Message":
        """With `new` for every value that is `old`, at any depth."""

        def renamed(value: object) -> object:
            if isinstance(value, list):
                return list(map(renamed, value))
            return value.renaming(old, new) if isinstance(value, Message) else new if value == old else value

        return Message(self.code, self.template, **{name: renamed(value) for name, value in self.values.items()})


class _Listed(list[object]):
    def __format__(self, separator: str) -> str:
        return (separator or ", ").join(map(str, self))


def _as_value(value: object) -> object:
    """What JSON can hold."""
    if isinstance(value, list | tuple):
        return _Listed(map(_as_value, value))
    return value if isinstance(value, str | int | float) else str(value)


class YomicamError(Exception):
    """The root of every error that yomicam raises on purpose."""


class ImageError(YomicamError, ValueError):
    """A file or array is not a picture that can be read."""


class OptionError(YomicamError, ValueError):
    """A mode, engine, character set or threshold is not one on offer."""


class DictionaryError(YomicamError, ValueError):
    """A dictionary is missing, damaged or from a later release."""


class DataError(YomicamError, ValueError):
    """Samples or fonts given for training or measuring cannot be used."""

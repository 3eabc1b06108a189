"""What a request asks for. Anything malformed raises HTTPError."""

import json
from typing import Any
from urllib.parse import parse_qs

from bottle import HTTPError, request

from device.config.rules import BOX, Rule
from recognizer import Message

TYPED = Rule("the text in quotes", lambda value: isinstance(value, str))
WHOLE = [0, 0, 1, 1]

_MOST_JSON_BYTES, _LONGEST_PARAMETER = 500_000, 1000


def malformed(name: str, expected: str) -> HTTPError:
    return HTTPError(400, Message("malformed", "{name}: expected {what}", name=name, what=expected))


def field(name: str, rule: Rule, default: object = None) -> Any:
    """Of a body that is a JSON object."""
    if request.content_length > _MOST_JSON_BYTES:
        raise malformed("the body", f"at most {_MOST_JSON_BYTES} bytes of JSON")
    try:
        value = json.loads(request.body.read(_MOST_JSON_BYTES)).get(name, default)
    except (ValueError, AttributeError, RecursionError):
        raise malformed("the body", "a JSON object") from None
    return _checked(name, rule, value)


def form_file(name: str) -> Any:
    """Of a multipart form."""
    if name not in request.files:
        raise malformed(name, f"a file in a form, as from curl --form {name}=@FILE")
    return request.files[name].file


def form_field(name: str, rule: Rule, default: object) -> Any:
    """JSON in a multipart form, as a field or, if it is long, as a file."""
    text = form_file(name).read(_MOST_JSON_BYTES) if name in request.files else request.forms.get(name)
    try:
        return _checked(name, rule, json.loads(text) if text else default)
    except (ValueError, RecursionError):
        raise malformed(name, f"at most {_MOST_JSON_BYTES} bytes of JSON") from None


def parameter(name: str) -> str | None:
    """Of the address. None if it is absent or empty."""
    try:
        query = request.query_string.encode("latin-1").decode()  # as WSGI hands it on
        value = parse_qs(query, errors="strict").get(name, [""])[-1]
    except UnicodeError:
        raise malformed("the address", "UTF-8") from None
    if len(value) > _LONGEST_PARAMETER:
        raise HTTPError(
            400, Message("text_long", "expected at most {most} characters", most=_LONGEST_PARAMETER).about(name)
        )
    return value or None


def flag_parameter(name: str) -> bool:
    return name in request.query and parameter(name) not in ("false", "0")


def count_parameter(name: str, default: int, most: int) -> int:
    typed = request.query.get(name, str(default))
    if not (typed.isascii() and typed.isdecimal() and len(typed) < 9 and 0 < int(typed) <= most):
        raise malformed(name, f"a whole number from 1 to {most}")
    return int(typed)


def box_parameter() -> list[float]:
    typed = parameter("box")
    try:
        return _checked("box", BOX, [float(each) for each in typed.split(",")] if typed else WHOLE)
    except ValueError:
        raise malformed("box", "four numbers with commas between them") from None


def uploaded(what: str) -> Any:
    """The body, as a file."""
    if request.content_type.startswith("multipart/"):
        template = "expected the {name} itself as the body, as from curl --data-binary @FILE"
        raise HTTPError(415, Message("malformed", template, name=what))
    return request.body


def _checked(name: str, rule: Rule, value: object) -> Any:
    if not rule.accepts(value):
        raise malformed(name, rule.expected)
    return value

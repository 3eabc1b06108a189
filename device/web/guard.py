"""Who may ask, and what a browser may do with the answer."""

import hmac
from urllib.parse import urlsplit

from bottle import BaseRequest, HTTPError

from device.config.network import is_loopback, read_secret
from device.config.schema import WebConfig
from device.errors import ConfigError
from recognizer import Message

HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src blob: data:; frame-ancestors 'none'; base-uri 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",  # pictures of mail stay off the viewer's disk
}
_SHORTEST_TOKEN = 16
_OTHER_SITE = Message("other_site", "requests from other sites are refused")


def load_token(config: WebConfig) -> str | None:
    """Raises ConfigError."""
    if not config.token_file:
        return None
    token = read_secret("web.token_file", config.token_file).strip()
    if len(token) < _SHORTEST_TOKEN or not all("!" <= char <= "~" for char in token):
        raise ConfigError(
            f"web.token_file: expected at least {_SHORTEST_TOKEN} ASCII characters in {config.token_file}"
        )
    return token


def admit(request: BaseRequest, token: str | None) -> None:
    """Raise HTTPError unless the request is from our own page or from a program, with any token that is needed.

    The token never travels in a cookie, so no other site can have a browser send it.
    """
    environ = request.environ
    host, origin = environ.get("HTTP_HOST", ""), environ.get("HTTP_ORIGIN")
    if environ.get("HTTP_SEC_FETCH_SITE", "none") not in ("none", "same-origin"):
        raise HTTPError(403, _OTHER_SITE)
    if origin is not None and origin.partition("://")[2].lower() != host.lower():
        raise HTTPError(403, _OTHER_SITE)
    if token is None:
        if not _names_this_computer(host):  # a site can point its own name at 127.0.0.1
            raise HTTPError(
                403, Message("only_local", "without a token, the page answers only as localhost or 127.0.0.1")
            )
        return
    scheme, _, given = environ.get("HTTP_AUTHORIZATION", "").partition(" ")
    if scheme.lower() != "bearer" or not hmac.compare_digest(given.strip().encode(), token.encode()):
        raise HTTPError(
            401, Message("no_token", "expected the header Authorization: Bearer TOKEN"), WWW_Authenticate="Bearer"
        )


def _names_this_computer(host: str) -> bool:
    try:
        return is_loopback(urlsplit(f"//{host}").hostname or "")
    except ValueError:
        return False

"""Switch the page on in the text of a config, for flash.sh's --web. Only the standard library."""

import json
import re
import tomllib
from contextlib import suppress

from device.config.network import is_loopback
from device.errors import ConfigError

DEVICES_TOKEN = "web-token"  # beside the config, where deploy/install.sh puts it
_WEB = re.compile(r"(?m)^[ \t]*\[[ \t]*web[ \t]*\].*\n?(?:(?![ \t]*\[).+\n?|\n)*|^[ \t]*web[ \t]*[.=].*\n?")


def with_page(text: str) -> str:
    """Served to the network behind a token. The config's own port, token, address and lock on settings stand."""
    document = tomllib.loads(text)
    own = document.get("web", {})
    web = {"settings": True} | own | {"enabled": True, "token_file": own.get("token_file") or DEVICES_TOKEN}
    if is_loopback(own.get("host") or "localhost"):
        web["host"] = "0.0.0.0"
    keys = "".join(f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in web.items())
    edited = f"{_WEB.sub('', text).rstrip()}\n\n[web]\n{keys}"
    with suppress(tomllib.TOMLDecodeError):
        if tomllib.loads(edited) == document | {"web": web}:
            return edited
    raise ConfigError("--web: the config's page cannot be switched on; write its keys plainly, under [web]")

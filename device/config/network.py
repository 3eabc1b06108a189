"""What the parts that use the network need of a config."""

import ipaddress
import socket
from pathlib import Path

from device.config.schema import Config, MqttConfig
from device.errors import ConfigError
from recognizer import Message
from recognizer.toolkit.settings import decode_text


def is_loopback(host: str) -> bool:
    """Whether a name or an address can only mean this computer."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def is_network_port(port: str) -> bool:
    return port.startswith(("socket://", "rfc2217://"))


def exposes_password(mqtt: MqttConfig) -> str | None:
    """Why the broker is not to be called, if its password would cross a network in clear without the owner's leave."""
    if not (mqtt.host and mqtt.password_file) or mqtt.tls or mqtt.plain_password or is_loopback(mqtt.host):
        return None
    text = "the MQTT password would cross the network in clear; set mqtt.tls = true, or mqtt.plain_password = true"
    return Message("plain_password", text)


def device_name(config: Config) -> str:
    return config.journal.device or socket.gethostname()


def read_secret(key: str, path: str) -> str:
    """The first line of the file that a key names. Secrets stay out of the config, which anyone may read."""
    try:
        return next(iter(decode_text(Path(path).read_bytes()).splitlines()), "")
    except OSError as error:
        raise ConfigError(f"{key}: cannot open {path}: {error.strerror}") from error
    except UnicodeDecodeError as error:
        raise ConfigError(f"{key}: {path} is not text") from error

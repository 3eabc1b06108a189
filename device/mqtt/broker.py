"""Publish the journal's answers, and the bench's health, over MQTT."""

import itertools
import logging
import ssl
import sys
import threading
import time
from collections.abc import Callable
from typing import Any

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion

from device.config.network import device_name, exposes_password, read_secret
from device.config.schema import Config, MqttConfig
from device.errors import ConfigError
from device.journal.entry import Entry
from device.journal.journal import Journal
from device.outputs.json_lines import json_line
from recognizer import Message

_log = logging.getLogger(__name__)

_BATCH = 20  # paho's limit for messages in flight
_KEEP_ALIVE_SECONDS, _LONGEST_RETRY_SECONDS, _POLL_SECONDS = 20, 10, 1.0
_GATHERING_SECONDS = 0.2  # cards that come quicker than this share a batch, and its commit
_PATIENCE_SECONDS = 3.0  # on closing; what is left waits in the journal for the next run


def make_client(config: MqttConfig, device: str, protocol: MQTTProtocolVersion = MQTTProtocolVersion.MQTTv5) -> Client:
    """A client that has not yet connected. Raises ConfigError."""
    client = Client(CallbackAPIVersion.VERSION2, client_id=f"yomicam-{device}", protocol=protocol)
    if config.user:
        password = read_secret("mqtt.password_file", config.password_file) if config.password_file else None
        client.username_pw_set(config.user, password)
    if config.tls:
        try:
            context = ssl.create_default_context(cafile=config.ca_file or None)
        except OSError as error:
            cause = "it holds no certificate in PEM" if isinstance(error, ssl.SSLError) else error.strerror
            raise ConfigError(f"mqtt.ca_file: cannot use {config.ca_file}: {cause}") from error
        if config.ca_file:  # Python 3.13 demands extensions that a private CA seldom has. Chain and name still count.
            context.verify_flags &= ~ssl.VERIFY_X509_STRICT
        client.tls_set_context(context)
    return client


class BrokerLink:
    """An answer counts as sent once the broker has accepted it, so none is lost, and a few may come twice."""

    def __init__(self, config: Config, journal: Journal, health: Callable[[], dict[str, Any]]) -> None:
        self._config, self._journal, self._health = config.mqtt, journal, health
        self._device = device_name(config)
        self._port = config.mqtt.port or (8883 if config.mqtt.tls else 1883)
        self.connected = False
        self._outage: str | None = None
        self._refusal: str | None = None
        self._batch, self._retry_at, self._needs_old_protocol = _BATCH, 0.0, False
        self._changed = threading.Condition()
        self._woken = self._greeted = False
        self._acknowledged: dict[int, Any] = {}  # each message's reason code
        self._stop_at = self._health_due = float("inf")
        self._last_states: object = None
        self._client = self._new_client(MQTTProtocolVersion.MQTTv5)  # in which a broker says what it refuses
        self._thread = threading.Thread(target=self._work, name="broker", daemon=True)

    @property
    def problem(self) -> str | None:
        return self._outage or self._refusal

    def start(self) -> None:
        if exposure := exposes_password(self._config):
            self._outage = exposure
            _log.error("%s; answers wait in the journal", exposure)
            return
        self._journal.on_entry = self._wake
        self._connect()
        self._thread.start()

    def close(self) -> None:
        self._stop_at = time.monotonic() + _PATIENCE_SECONDS
        self._wake()
        if self._thread.is_alive():
            self._thread.join()
        if self.connected:
            self._acknowledged.clear()
            farewell = self._client.publish(self._topic("health"), self._farewell("stopped"), qos=1, retain=True)
            with self._changed:
                self._changed.wait_for(lambda: farewell.mid in self._acknowledged, _POLL_SECONDS)
        self._client.disconnect()  # this ends paho's thread, which may be too deep in a name lookup to wait for
        if waiting := self._journal.count_unsent():
            fate = "wait in the journal for the next run" if self._journal.path else "are lost"
            _log.warning("%d answers have not reached the broker, and %s", waiting, fate)

    def _new_client(self, protocol: MQTTProtocolVersion) -> Client:
        client = make_client(self._config, self._device, protocol)
        client.will_set(self._topic("health"), self._farewell("lost"), qos=1, retain=True)
        client.reconnect_delay_set(1, _LONGEST_RETRY_SECONDS)
        client.on_connect, client.on_disconnect = self._on_connect, self._on_disconnect
        client.on_connect_fail, client.on_publish = self._on_connect_fail, self._on_publish
        return client

    def _connect(self) -> None:
        self._client.connect_async(self._config.host, self._port, _KEEP_ALIVE_SECONDS)
        self._client.loop_start()

    def _fall_back(self) -> None:
        _log.warning("the broker lacks MQTT 5, so an answer that its access list discards will count as sent")
        self._client.disconnect()
        self._client.loop_stop()
        self._client, self._needs_old_protocol = self._new_client(MQTTProtocolVersion.MQTTv311), False
        self._connect()

    def _work(self) -> None:
        while time.monotonic() < self._stop_at:
            self._acknowledged.clear()
            closing = self._stop_at < float("inf")
            if self._needs_old_protocol:
                self._fall_back()
            self._send_health()
            may_send = self.connected and time.monotonic() >= self._retry_at
            if may_send and (entries := self._journal.unsent(1 if self._refusal else self._batch)):
                self._send(entries)
                if len(entries) < self._batch and not closing:
                    time.sleep(_GATHERING_SECONDS)
            elif closing and (self.connected or self.problem):
                return
            else:
                self._rest()

    def _send(self, entries: list[Entry]) -> None:
        """What the broker refuses stays in the journal, with all that is newer, and is offered again later."""
        messages = [(self._topic("answer", e.device), json_line(e.to_dict()).rstrip()) for e in entries]
        numbers = [self._client.publish(*message, qos=1).mid for message in messages]
        if not self._wait_for(set(numbers)):
            return
        reasons = [self._acknowledged[number] for number in numbers]
        accepted = len(list(itertools.takewhile(lambda reason: not reason.is_failure, reasons)))
        self._journal.mark_sent(entries[:accepted])
        if accepted < len(entries):
            self._retry_at = time.monotonic() + _LONGEST_RETRY_SECONDS
        else:
            self._refusal = None

    def _wait_for(self, numbers: set[int]) -> bool:
        """However long the broker is away: paho sends them again, in order, when it is back."""
        while not numbers <= self._acknowledged.keys():
            if time.monotonic() > self._stop_at:
                return False
            self._rest()
        return True

    def _send_health(self) -> None:
        health = self._health()
        if self.connected and (
            not self._greeted or health["parts"] != self._last_states or time.monotonic() > self._health_due
        ):
            self._greeted, self._last_states = True, health["parts"]
            self._health_due = time.monotonic() + self._config.health_s
            self._client.publish(self._topic("health"), json_line({"online": True} | health).rstrip(), retain=True)

    def _topic(self, kind: str, device: str | None = None) -> str:
        return f"{self._config.topic.rstrip('/')}/{device or self._device}/{kind}"

    def _farewell(self, reason: str) -> bytes:
        return json_line({"online": False, "device": self._device, "reason": reason}).rstrip()

    def _rest(self) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self._woken, _POLL_SECONDS)
            self._woken = False

    def _wake(self) -> None:
        with self._changed:
            self._woken = True
            self._changed.notify_all()

    def _fail(self, problem: str) -> None:
        problem = Message(
            "broker_down", "the broker {host}:{port} {cause}", host=self._config.host, port=self._port, cause=problem
        )
        if problem != self._outage:
            _log.error("%s; answers wait in the journal", problem)
        self.connected, self._outage = False, problem
        self._wake()

    def _on_connect(self, client: Client, _data: object, _flags: object, reason: Any, properties: object) -> None:
        if reason == "Unsupported protocol version" and client.protocol == MQTTProtocolVersion.MQTTv5:
            self._needs_old_protocol = True
            self._wake()
            return
        if reason.is_failure:
            self._fail(f"refused the connection: {reason}")
            return
        _log.info("connected to the broker %s:%d", self._config.host, self._port)
        self._batch = min(_BATCH, getattr(properties, "ReceiveMaximum", _BATCH))
        self.connected, self._outage, self._greeted = True, None, False
        self._wake()

    def _on_connect_fail(self, *_: object) -> None:
        error = sys.exception()  # paho calls this while it handles the error, and does not pass it on
        self._fail(
            f"cannot be reached: {getattr(error, 'verify_message', None) or getattr(error, 'strerror', None) or error}"
        )

    def _on_disconnect(self, *_: object) -> None:
        expected = self._needs_old_protocol or self._refusal  # Mosquitto 2.0.11 hangs up after each refusal
        if self._stop_at == float("inf") and not expected and (self.connected or not self._outage):
            self._fail("has closed the connection" + ("" if self.connected else "; is mqtt.tls right for that port?"))
        self.connected = False

    def _on_publish(self, _client: Client, _data: object, number: int, reason: Any, *_: object) -> None:
        if reason.is_failure and not self._refusal:
            self._refusal = Message(
                "broker_refuses",
                "the broker {host}:{port} refuses {topic}: {cause}",
                host=self._config.host,
                port=self._port,
                topic=self._topic("answer"),
                cause=reason,
            )
            _log.error("%s; answers wait in the journal", self._refusal)
        self._acknowledged[number] = reason
        self._wake()

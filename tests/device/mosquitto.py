"""A real Mosquitto on loopback, and a consumer that keeps its session."""

import getpass
import json
import shutil
import signal
import socket
import subprocess

from paho.mqtt.client import CallbackAPIVersion, Client

from tests.support import eventually, require


class Mosquitto:
    def __init__(self, folder, settings="allow_anonymous true"):
        require(mosquitto="mosquitto")
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self._file, self._process = folder / "mosquitto.conf", None
        self._file.write_text(
            f"user {getpass.getuser()}\nlistener {self.port} 127.0.0.1\nmax_queued_messages 0\n"
            f"persistence true\npersistence_location {folder}/\nlog_dest none\n{settings}\n"
        )

    def start(self):
        program = shutil.which("mosquitto") or shutil.which("mosquitto", path="/usr/sbin")
        self._process = subprocess.Popen([program, "-c", self._file])
        eventually(self._is_listening)
        return self

    def reload(self):
        self._process.send_signal(signal.SIGHUP)

    def stop(self):
        self._process.terminate()
        self._process.wait()

    __enter__ = start

    def __exit__(self, *_):
        self.stop()

    def _is_listening(self):
        assert self._process.poll() is None, "mosquitto has exited"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


class Consumer:
    def __init__(self, broker):
        self.messages, subscribed = [], []
        self._client = Client(CallbackAPIVersion.VERSION2, "consumer", clean_session=False)
        self._client.on_message = lambda _, __, sent: self.messages.append((sent.topic, json.loads(sent.payload)))
        self._client.on_subscribe = lambda *_: subscribed.append(True)
        self._client.connect("127.0.0.1", broker.port)
        self._client.subscribe("yomicam/#", qos=1)
        self._client.loop_start()
        eventually(lambda: subscribed)

    def heard(self, device, kind):
        return [fields for topic, fields in self.messages if topic == f"yomicam/{device}/{kind}"]

    def answers(self, device):
        """Without repeats, as a consumer is meant to drop them."""
        return list({fields["id"]: fields for fields in self.heard(device, "answer")}.values())

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._client.disconnect()
        self._client.loop_stop()

import select
import socket
import ssl
import subprocess
import sys
import threading
from contextlib import ExitStack, closing, nullcontext, suppress
from dataclasses import replace

import cv2
import pytest

from device.bench import Bench
from device.camera.frame import Frame
from device.config.schema import JournalConfig, MqttConfig, ReaderConfig, TriggerConfig
from device.errors import ConfigError
from device.hardware.pins import simulated_pins
from device.mqtt.broker import make_client
from tests.device.mosquitto import Consumer, Mosquitto
from tests.device.running import QUIET, serving
from tests.support import ROOT, card_folder, eventually, photo, require

WORDS = ["さくら", "カメラ", ""]


def config_file(folder, broker, more=""):
    text = f'[journal]\ndevice = "bench-1"\n[mqtt]\nhost = "127.0.0.1"\nport = {broker.port}\n{more}'
    (folder / "bench.toml").write_text(text)
    return folder / "bench.toml"


def test_ten_benches_lose_nothing_while_the_broker_stops_and_restarts(tmp_path):
    frames = [Frame(cv2.resize(photo(word), (640, 480)), 0, "test") for word in WORDS]
    with Mosquitto(tmp_path) as broker, Consumer(broker) as consumer, ExitStack() as stack:
        benches = {}
        for name in (f"bench-{number}" for number in range(10)):
            config = replace(
                QUIET,
                reader=ReaderConfig(second_opinion=False),
                trigger=TriggerConfig(kind="gpio", debounce_s=0),
                journal=JournalConfig(device=name, path=str(tmp_path / name)),
                mqtt=MqttConfig("127.0.0.1", broker.port),
            )
            pins = stack.enter_context(closing(simulated_pins()))
            bench = stack.enter_context(Bench(config, pins=pins))
            benches[name] = (
                bench,
                pins.pin(24),
                stack.enter_context(closing(bench.run(lambda: (f for f in frames * 15)))),
            )
        eventually(lambda: all(bench.health.broker.connected for bench, _, _ in benches.values()))

        for card in range(45):
            for name, (_, button, answers) in benches.items():
                button.drive_low()
                button.drive_high()
                next(answers)
                if (card, name) == (10, "bench-4"):
                    broker.stop()
            if card == 39:
                for bench, _, _ in benches.values():
                    bench.drain()
                    assert bench.health.report()["unsent"] >= 29
                    assert bench.health.report()["parts"]["broker"]["state"] == "down"
                broker.start()
        eventually(lambda: all(len(consumer.answers(name)) == 45 for name in benches))
        for name, (bench, _, _) in benches.items():
            heard = [(fields["sequence"], fields["text"]) for fields in consumer.answers(name)]
            assert heard == list(enumerate(WORDS * 15, 1))
            eventually(lambda bench=bench: bench.health.report()["unsent"] == 0)
        assert len({fields["id"] for name in benches for fields in consumer.answers(name)}) == 450


def test_answers_outlast_a_restart_of_the_bench_too(tmp_path, yomicam):
    card_folder(tmp_path / "cards", WORDS)
    with Mosquitto(tmp_path) as broker, Consumer(broker) as consumer:
        assert yomicam("run", "--source", "cards").returncode == 0  # before it had a broker: these are not owed
        broker.stop()
        done = yomicam("run", "--config", config_file(tmp_path, broker), "--source", "cards")
        assert "cannot be reached: Connection refused" in done.stderr
        assert "3 answers have not reached the broker" in done.stderr
        broker.start()
        yomicam("run", "--config", "bench.toml", "--source", "cards")
        eventually(lambda: any(fields.get("reason") == "stopped" for fields in consumer.heard("bench-1", "health")))
        assert [fields["text"] for fields in consumer.answers("bench-1")] == WORDS * 2


def test_a_bench_that_dies_leaves_its_last_will(tmp_path):
    card_folder(tmp_path / "cards", WORDS)
    with Mosquitto(tmp_path) as broker, Consumer(broker) as consumer:
        config = config_file(tmp_path, broker, '[trigger]\nkind = "gpio"')
        command = [sys.executable, "-m", "device", "run", "--config", config, "--source", tmp_path / "cards"]
        with subprocess.Popen(command, cwd=ROOT) as bench:
            try:
                eventually(lambda: any(fields["healthy"] for fields in consumer.heard("bench-1", "health")), 200)
            finally:
                bench.kill()
        will = {"online": False, "device": "bench-1", "reason": "lost"}
        eventually(lambda: consumer.heard("bench-1", "health")[-1] == will)


@pytest.mark.parametrize(
    ("password", "ca_file", "problem"),
    [("ひみつ 1", "cert.pem", None), ("wrong", "cert.pem", "Not authorized"), ("ひみつ 1", "", "self-signed")],
)
def test_password_and_tls(tmp_path, pins, password, ca_file, problem):
    require(openssl="openssl", mosquitto_passwd="mosquitto")
    certify = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out cert.pem"
    certify += " -subj /CN=broker -addext subjectAltName=IP:127.0.0.1"
    for command in (certify.split(), ["mosquitto_passwd", "-b", "-c", "users", "bench", "ひみつ 1"]):
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    (tmp_path / "password").write_text(password + "\r\n", "utf-8-sig")
    settings = f"password_file {tmp_path}/users\ncertfile {tmp_path}/cert.pem\nkeyfile {tmp_path}/key.pem"
    with Mosquitto(tmp_path, settings) as broker:
        files = {"password_file": str(tmp_path / "password"), "ca_file": ca_file and str(tmp_path / ca_file)}
        with serving(
            pins, QUIET, mqtt=MqttConfig("127.0.0.1", broker.port, user="bench", tls=True, **files)
        ) as running:
            health = running.bench.health
            eventually(lambda: health.broker.problem or health.report()["unsent"] == 0)
            assert problem in health.broker.problem if problem else health.broker.connected
            assert health.report()["unsent"] == bool(problem)


@pytest.mark.parametrize(
    ("name", "ca_file", "problem"),
    [("localhost", "ca.pem", None), ("elsewhere", "ca.pem", "mismatch"), ("localhost", "other.pem", "certificate")],
)
def test_a_ca_from_mosquittos_recipe_under_python_3_13s_checks(tmp_path, monkeypatch, name, ca_file, problem):
    require(openssl="openssl")
    new = "openssl req -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
    recipe = f"""for ca in ca other; do {new} -x509 -extensions v3_ca -keyout $ca.key -out $ca.pem -subj /CN=$ca; done
        {new} -keyout key.pem -subj /CN={name} | openssl x509 -req -CA ca.pem -CAkey ca.key -out cert.pem"""
    subprocess.run(["sh", "-ec", recipe], cwd=tmp_path, check=True, capture_output=True)

    def strict(create=ssl.create_default_context, **options):
        context = create(**options)
        context.verify_flags |= ssl.VERIFY_X509_STRICT | ssl.VERIFY_X509_PARTIAL_CHAIN
        return context

    monkeypatch.setattr(ssl, "create_default_context", strict)
    client = make_client(MqttConfig("localhost", tls=True, ca_file=str(tmp_path / ca_file)), "bench")
    with (
        Mosquitto(tmp_path, f"certfile {tmp_path}/cert.pem\nkeyfile {tmp_path}/key.pem") as broker,
        pytest.raises(ssl.SSLCertVerificationError, match=problem) if problem else nullcontext(),
    ):
        assert client.connect("localhost", broker.port) == 0
        client.disconnect()


def test_an_answer_that_the_access_list_refuses_waits_until_it_is_allowed(tmp_path, pins, monkeypatch):
    monkeypatch.setattr("device.mqtt.broker._LONGEST_RETRY_SECONDS", 1)
    (rules := tmp_path / "acl").write_text("topic read yomicam/#\ntopic write yomicam/+/health\n")
    with Mosquitto(tmp_path, f"allow_anonymous true\nacl_file {rules}") as broker, Consumer(broker) as consumer:
        sections = {"mqtt": MqttConfig("127.0.0.1", broker.port), "journal": JournalConfig(device="bench-1")}
        with serving(pins, QUIET, **sections) as running:
            report = running.bench.health.report
            eventually(lambda: report()["parts"]["broker"]["problem"])
            assert "refuses yomicam/bench-1/answer: Not authorized" in report()["parts"]["broker"]["problem"]
            assert (report()["unsent"], report()["healthy"]) == (1, False)
            rules.write_text("topic yomicam/#\n")
            broker.reload()
            eventually(lambda: report()["healthy"] and consumer.answers("bench-1"))
            assert report()["unsent"] == 0


def test_a_broker_without_mqtt_5_is_spoken_to_in_3_1_1(tmp_path, pins):
    def older_broker():
        """It refuses the newer version as MQTT 3.1.1 says that it must, and otherwise is Mosquitto."""
        with suppress(OSError):
            while True:
                with front.accept()[0] as client, socket.create_connection(("127.0.0.1", broker.port)) as back:
                    data, other = client.recv(4096), {client: back, back: client}
                    if b"MQTT\x05" in data:
                        client.sendall(b"\x20\x02\x00\x01")
                        continue
                    end = client
                    while data:
                        other[end].sendall(data)
                        data = (end := select.select(list(other), [], [])[0][0]).recv(4096)
                    return

    with Mosquitto(tmp_path) as broker, Consumer(broker) as consumer, socket.create_server(("127.0.0.1", 0)) as front:
        threading.Thread(target=older_broker, daemon=True).start()
        mqtt = MqttConfig("127.0.0.1", front.getsockname()[1])
        with serving(pins, QUIET, mqtt=mqtt, journal=JournalConfig(device="bench-1")) as running:
            eventually(lambda: consumer.answers("bench-1") and running.bench.health.report()["healthy"])


@pytest.mark.parametrize("allowed", [False, True])
def test_a_password_crosses_a_network_in_clear_only_if_the_config_asks(tmp_path, pins, allowed):
    (tmp_path / "password").write_text("secret")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        host = "127.1"  # this computer, in a spelling that the bench cannot tell from another's
        mqtt = MqttConfig(host, listener.getsockname()[1], user="a", password_file=str(tmp_path / "password"))
        with serving(pins, QUIET, mqtt=replace(mqtt, plain_password=allowed)) as running:
            report = running.bench.health.report()
            assert report["unsent"] == 1
            assert ("in clear" in (report["parts"]["broker"]["problem"] or "")) != allowed
            assert bool(select.select([listener], [], [], 60 * allowed)[0]) == allowed


def test_a_missing_secret_or_extra_is_named(tmp_path, pins, monkeypatch):
    config = replace(QUIET, mqtt=MqttConfig("127.0.0.1", user="bench", password_file=str(tmp_path / "none")))
    with pytest.raises(ConfigError, match=r"mqtt\.password_file: cannot open"), Bench(config, pins=pins):
        pass
    monkeypatch.delitem(sys.modules, "device.mqtt.broker")
    monkeypatch.setitem(sys.modules, "paho.mqtt.client", None)
    with pytest.raises(ConfigError, match=r"pip install '\.\[mqtt\]'"), Bench(config, pins=pins):
        pass

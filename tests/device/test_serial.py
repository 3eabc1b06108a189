"""The serial line, on a pseudo-terminal and on the network: an answer either arrives, or is counted as lost."""

import socket
import termios
import threading
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from types import SimpleNamespace

import pytest
import serial
from serial.rfc2217 import PortManager

from device.bench import Bench
from device.config.load import load_config
from device.config.schema import SerialConfig, TriggerConfig
from device.errors import ConfigError, SerialError
from device.hardware.serial_link import SerialLink
from device.outputs.outcomes import Outcomes
from device.outputs.protocol import Answer
from device.outputs.serial_line import SerialOutput
from device.outputs.worker import Worker
from device.settings.editable import overlaid
from recognizer import Reading
from tests.device.running import QUIET, Running
from tests.support import eventually


@contextmanager
def opened(port):
    config, outcomes = SerialConfig(port=str(port), baud=115_200), Outcomes("serial")
    with closing(SerialLink(config, lambda _: None)) as link:
        link.open()
        with closing(Worker(SerialOutput(config, link), outcomes)) as worker:

            def send(*texts):
                for text in texts:
                    worker.submit(Answer(1, Reading(status="ok", text=text)))
                worker.drain()

            yield SimpleNamespace(link=link, outcomes=outcomes, send=send)


@pytest.fixture
def line(wire):
    with opened(wire.port) as line:
        yield line


@pytest.fixture
def server():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(60)
        yield listener


def address(server, scheme="socket"):
    return f"{scheme}://127.0.0.1:{server.getsockname()[1]}"


def test_a_port_in_use_is_left_to_its_owner(wire, line):
    with pytest.raises(SerialError, match="another program"):
        SerialLink(SerialConfig(port=str(wire.port)), lambda _: None).open()


def test_a_replugged_port_works_again_and_gets_no_stale_answer(wire, line, caplog):
    wire.unplug()
    eventually(lambda: line.link.problem)
    line.send("あ")
    wire.plug()
    eventually(lambda: not line.link.problem)
    line.send("い")
    assert wire.receive(b"\n") == "い\n".encode()
    assert (line.outcomes.lost, "unplugged" in caplog.text) == (1, True)


def test_with_a_peer_that_stops_reading_every_answer_arrives_whole_or_is_counted(wire, line):
    texts = [f"{number:04}さくら" for number in range(3200)]
    line.send(*texts)
    assert line.link.problem
    before = wire.receive()
    line.send("い")
    whole = [each.decode() for each in (before + wire.receive("い\n".encode())).splitlines() if b"\x18" not in each]
    assert whole == [*texts[: 3200 - line.outcomes.lost], "い"]
    assert (line.outcomes.lost > 0, line.link.problem) == (True, None)


def test_after_a_stall_the_next_line_is_the_next_cards(wire, line):
    termios.tcflow(wire.ends[1], termios.TCOOFF)
    line.send(*"あいうえお")
    termios.tcflow(wire.ends[1], termios.TCOON)
    line.send("か")
    assert (wire.receive(b"\n"), line.outcomes.lost) == ("か\n".encode(), 5)


def test_an_answer_that_a_usb_driver_still_holds_is_taken_back_and_not_counted_as_sent(wire, line, monkeypatch):
    """A pseudo-terminal has no queue of its own. A driver's takes what is written, and keeps it until the peer does."""
    held = bytearray()
    with monkeypatch.context() as patch:
        patch.setattr(line.link._port, "_write", lambda data: held.extend(data) or len(data))
        patch.setattr(serial.Serial, "out_waiting", property(lambda _: len(held)))
        patch.setattr(serial.Serial, "reset_output_buffer", lambda _: held.clear())
        line.send("あ", "い")
    line.send("う")
    assert (held, line.outcomes.lost, wire.receive(b"\n", 2)) == (b"", 2, "\x18\nう\n".encode())


def test_a_plc_on_the_network_triggers_and_is_answered_and_called_again_after_it_hangs_up(server, pins):
    config = replace(QUIET, trigger=TriggerConfig(kind="serial"), serial=SerialConfig(port=address(server)))
    with Running(Bench(config, pins=pins)) as running:
        port = None
        for _ in range(2):
            with server.accept()[0] as plc, plc.makefile("rb") as lines:
                eventually(lambda last=port: running.bench._board.link._port not in (None, last))  # opening flushes
                port = running.bench._board.link._port
                plc.sendall(b"T")
                assert lines.readline() == "さくら\n".encode()
                assert running.bench.drain() == 0


def test_a_network_peer_that_stalls_is_cut_off_so_that_nothing_stale_follows(server):
    server.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
    with opened(address(server)) as line, server.accept()[0] as stalled:
        line.send(*["あ" * 100] * 100)
        with server.accept()[0] as fresh, fresh.makefile("rb") as lines:
            eventually(lambda: not line.link.problem)
            line.send("い")
            assert [lines.readline(), lines.readline()] == [b"\x18\n", "い\n".encode()]
        received = b""
        with suppress(ConnectionResetError):
            while data := stalled.recv(65536):
                received += data
    assert 0 < received.count(b"\n") == 100 - line.outcomes.lost < 100


def test_a_serial_server_is_given_the_speed_and_the_answers(server):
    port, received = serial.serial_for_url("loop://"), bytearray()

    def serve():
        with server.accept()[0] as connection:
            manager = PortManager(port, SimpleNamespace(write=connection.sendall))
            while data := connection.recv(1024):
                received.extend(b"".join(manager.filter(data)))

    threading.Thread(target=serve, daemon=True).start()
    with opened(address(server, "rfc2217")) as line:
        line.send("さくら")
        eventually(lambda: received == "さくら\n".encode())
    assert (port.baudrate, line.outcomes.lost) == (115_200, 0)


@pytest.mark.parametrize("port", ["socket://127.0.0.1", "socket://127.0.0.1:70000", "spy:///dev/null", "loop://"])
def test_any_other_address_is_refused(port):
    with pytest.raises(ConfigError, match="socket://plc:4001"):
        load_config(None, port=port)


def test_the_page_cannot_name_an_address_but_the_configs():
    config = load_config(None, port="socket://127.0.0.1:21001")
    assert overlaid(config, {"serial.port": "socket://127.0.0.1:21001"}) == config
    with pytest.raises(ConfigError, match=r"serial\.port"):
        overlaid(config, {"serial.port": "socket://127.0.0.1:21002"})

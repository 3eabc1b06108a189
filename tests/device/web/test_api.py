import re
import socket
import threading
from contextlib import ExitStack
from dataclasses import replace
from urllib.parse import urlsplit

import cv2
import numpy as np
import pytest
from prometheus_client.parser import text_string_to_metric_families

from device.bench import Bench
from device.config.load import load_config
from device.config.region import with_saved_region
from device.config.schema import BinConfig, CameraConfig, JournalConfig, RuleConfig, SerialConfig, WebConfig
from device.demo.films import Optics, Stock, make_film
from device.demo.playback import frame_of
from device.demo.scenes import write_card
from device.errors import CameraError, ConfigError
from device.web import meters
from device.web.live import LiveView
from tests.device.running import WITH_PAGE, Running, serving
from tests.support import ROOT, eventually, photo, star_card

TOKEN = "0123456789abcdef"
ROUTES = [
    (method, re.sub(r"<[^>]+>", "1", path))
    for method, path in re.findall(r'\("([A-Z]+)", "/(.+?)"', (ROOT / "device/web/routes.py").read_text("utf-8"))
]


def jpeg(grey):
    return cv2.imencode(".jpg", grey)[1].tobytes()


def test_every_route_is_documented():
    documented = re.findall(r"(?m)^\| `([A-Z]+) /(.+?)`", (ROOT / "docs/api.md").read_text("utf-8"))
    assert len(ROUTES) > 25
    assert sorted(ROUTES) == sorted((method, re.sub("[A-Z]+", "1", path)) for method, path in documented)


def test_a_photo_is_read_as_by_the_command_and_counts_as_no_card(pins):
    with serving(pins, web=WebConfig(True, port=0, max_upload_mb=1)) as page:
        status, reading = page.ask("api/read", "POST", jpeg(photo("カメラ")))
        assert (status, reading["status"], reading["text"], reading["size"]) == (200, "ok", "カメラ", [960, 720])
        for body, fault in ((b"", "empty"), (b"words", "not a picture"), (jpeg(photo("あ"))[:3000], "damaged")):
            status, refusal = page.ask("api/read", "POST", body)
            assert (status, fault in refusal["error"]) == (422, True)
        assert page.ask("api/read", "POST", b"", Content_Length="1000001")[0] == 413
        assert len(page.ask("api/answers")[1]["answers"]) == 1


def test_health_and_metrics_follow_the_cards_and_the_serial_line(pins, wire):
    bins, rules = (BinConfig('a "b"', led=5),), (RuleConfig('a "b"'),)
    with serving(pins, serial=SerialConfig(str(wire.port)), bins=bins, rules=rules) as page:
        page.put_down(star_card())
        status, health = page.ask("api/health")
        assert (status, health["read_rate"], health["bins"]) == (200, 0.5, {'a "b"': 1, "reject": 1})
        wire.unplug()
        eventually(lambda: page.ask("api/health")[0] == 503)
        families = text_string_to_metric_families(page.ask("metrics")[1].decode())
        values = {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}
        assert values["yomicam_answers_total", "ok"] == values["yomicam_sorted_total", 'a "b"'] == 1
        assert (values["yomicam_part_up", "camera"], values["yomicam_part_up", "serial"]) == (1, 0)


def test_the_page_says_why_there_is_no_picture(pins):
    def unplugged():
        raise CameraError("check the ribbon cable")

    with Running(Bench(WITH_PAGE, pins=pins, wait=True), unplugged) as page:
        eventually(lambda: page.ask("api/health")[1]["parts"]["camera"]["problem"] == "check the ribbon cable")
        assert page.ask("api/live")[0] == 503


def test_the_live_view_reads_what_lies_still_even_with_no_trigger(pins):
    with Running(Bench(replace(WITH_PAGE, trigger=replace(WITH_PAGE.trigger, kind="gpio")), pins=pins)) as page:
        for word in ("さくら", "カメラ"):
            page.grey = photo(word)
            eventually(lambda word=word: (page.ask("api/live")[1].get("reading") or {}).get("text") == word)
        assert (len(page.ask("api/live")[1]["outline"]), page.answers) == (4, [])


def test_the_meters():
    sharp = photo("さくら")
    blurs = [meters.focus(cv2.GaussianBlur(sharp, (0, 0), sigma)) for sigma in (0.3, 1, 2.5, 5)]
    assert [each["verdict"] for each in blurs] == ["ok", "ok", "blurred", "blurred"]
    assert [each["value"] for each in blurs] == sorted({each["value"] for each in blurs}, reverse=True)
    assert meters.focus(np.full((99, 99), 200, np.uint8))["verdict"] == "no edges"
    lights = [meters.light(cv2.convertScaleAbs(sharp, alpha=gain))["verdict"] for gain in (0.1, 1, 1.5)]
    assert lights == ["too dark", "ok", "glare"]


def test_a_region_takes_effect_at_once_and_lasts_until_the_config_changes(pins):
    two, right = np.hstack([photo("さくら"), photo("カメラ")]), [0.5, 0, 0.5, 1]
    with serving(pins) as page:
        assert page.ask("api/region", "PUT", {"region": [0.5, 0, 0.9, 1]})[0] == 400
        assert page.ask("api/region", "PUT", {"region": right}) == (200, {"region": right})
        page.grey = two
        eventually(lambda: page.answers[-1].reading.text == "カメラ")
    assert with_saved_region(CameraConfig(rotation=90)).region == (0, 0, 1, 1)
    with Running(Bench(WITH_PAGE, pins=pins)) as page:
        eventually(lambda: page.ask("api/live")[1].get("region") == right)
        assert page.ask("api/region", "DELETE")[1] == {"region": [0, 0, 1, 1]}
    assert with_saved_region(CameraConfig()).region == (0, 0, 1, 1)


@pytest.mark.parametrize("journal", [JournalConfig(), JournalConfig(enabled=False)])
def test_a_no_read_is_taught_and_the_lesson_undone(pins, state, journal):
    with serving(pins, journal=journal) as page:
        assert not page.put_down(star_card(1)).ok
        (answer,) = page.ask("api/answers?with_picture")[1]["answers"]
        lesson = f"api/answers/{answer['id']}/lesson"
        status, refusal = page.ask(lesson, "PUT", {"text": "さくら"})
        assert (status, "found 1 characters" in refusal["error"]) == (422, True)
        assert page.ask(lesson, "PUT", {"text": "☆"})[1]["taught"] == "☆"
        assert page.ask(lesson, "PUT", {"text": "★"})[0] == 422
        page.put_down(photo("カメラ"))
        assert page.put_down(star_card(2)).reading.text == "☆"
        assert page.ask(lesson, "DELETE")[1]["taught"] is None
        assert page.ask("api/read", "POST", jpeg(star_card(2)))[1]["status"] == "unsure"
    assert (state / "journal.sqlite").exists() == journal.enabled


def test_each_output_can_be_tried_and_no_bin_while_a_card_is_on_its_way(pins, wire):
    bins = (BinConfig("left", solenoid=5, delay_s=0.2, serial="L"), BinConfig("right", led=6))
    config = replace(WITH_PAGE, trigger=replace(WITH_PAGE.trigger, kind="gpio"), serial=SerialConfig(str(wire.port)))
    with Running(Bench(replace(config, bins=bins), pins=pins)) as page:
        parts = {"led:ready": 17, "led:read": 27, "led:no_read": 22, "buzzer": 23, "bin:left": 5, "bin:right": 6}
        assert page.ask("api/bench")[1]["tests"] == list(parts)
        eventually(lambda: pins.pin(17).state)
        for part, pin in ((part, pins.pin(number)) for part, number in parts.items()):
            pin.clear_states()
            assert page.ask("api/test", "POST", {"part": part})[0] == 200
            eventually(lambda pin=pin: len(pin.states) > 1)
        assert wire.receive(b"\n") == b"L\n"
        assert page.ask("api/answers")[1] == {"answers": []}
    with serving(pins, bins=(BinConfig("far", solenoid=5, delay_s=60),)) as page:
        assert page.ask("api/test", "POST", {"part": "bin:far"})[0] == 409


def test_bad_requests_are_named(pins):
    with serving(pins) as page:
        for method, path, body, expected in [
            ("GET", "api/answers?last=0", None, 400),
            ("GET", "api/answers?status=good", None, 400),
            ("GET", "api/answers/none/picture", None, 404),
            ("PUT", "api/answers/none/lesson", {"text": "あ"}, 404),
            ("PUT", "api/answers/none/lesson", {"text": 5}, 400),
            ("PUT", "api/region", b"\xff{", 400),
            ("PUT", "api/region", [1], 400),
            ("POST", "api/test", {"part": "bell"}, 404),
            ("GET", "api/test", None, 405),
            ("GET", "routes.py", None, 404),
        ]:
            status, refusal = page.ask(path, method, body)
            assert (status, bool(refusal["error"])) == (expected, True), path


def test_other_sites_are_refused(pins):
    with serving(pins) as page:
        buzz = ("api/test", "POST", {"part": "buzzer"})
        assert page.ask(*buzz, Origin=page.bench.page.rstrip("/"))[0] == 200
        for headers in ({"Origin": "http://other.test"}, {"Origin": "null"}, {"Sec_Fetch_Site": "same-site"}):
            assert page.ask(*buzz, **headers)[0] == 403
        assert page.ask("api/answers", Host="other.test", Origin="http://other.test")[0] == 403
        for path in ("", "api/answers", "absent"):
            page.ask(path)
            assert "frame-ancestors 'none'" in page.headers["Content-Security-Policy"]


def test_beyond_loopback_there_has_to_be_a_token_and_every_route_wants_it(tmp_path, pins):
    (tmp_path / "bench.toml").write_text('[web]\nenabled = true\nhost = "0.0.0.0"')
    with pytest.raises(ConfigError, match="needs a token"):
        load_config(str(tmp_path / "bench.toml"))
    web = WebConfig(True, port=0, token_file=str(tmp_path / "token"))
    (tmp_path / "token").write_text("\n")
    with pytest.raises(ConfigError, match="at least 16"), serving(pins, web=web):
        pass
    (tmp_path / "token").write_text(TOKEN + "\r\n")
    with serving(pins, web=web) as page:
        for method, path in ROUTES:
            assert page.ask(path, method)[0] == page.ask(path, method, Authorization="Bearer é")[0] == 401
            assert page.ask(path, method, Authorization=f"Bearer {TOKEN}", Origin="http://other.test")[0] == 403
        assert page.ask("api/region", "DELETE", Authorization=f"Bearer {TOKEN[:-1]}")[0] == 401
        assert page.ask("api/health", Authorization=f"Bearer {TOKEN}", Host="bench-1.local")[0] == 200


def test_a_port_in_use_is_an_error_or_when_unattended_no_reason_to_stop(pins):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        config = replace(WITH_PAGE, web=WebConfig(True, port=taken.getsockname()[1]))
        with pytest.raises(ConfigError, match="already in use"), serving(pins, config):
            pass
        with Running(Bench(config, pins=pins, wait=True)) as running:
            eventually(lambda: running.answers)


def test_stuck_viewers_hold_up_neither_cards_nor_other_viewers(pins):
    with serving(pins) as page, ExitStack() as stack:
        head = b" HTTP/1.1\r\nHost: localhost\r\n"
        for request in [
            (b"GET /api/live" + head + b"\r\n") * 20,
            b"POST /api/read" + head + b"Content-Length: 9\r\n\r\n",
        ] * 8:
            viewer = stack.enter_context(socket.socket())
            viewer.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
            viewer.connect(("127.0.0.1", urlsplit(page.bench.page).port))
            viewer.sendall(request)
        assert page.put_down(photo("カメラ")).reading.text == "カメラ"
        assert page.ask("api/answers")[1]["answers"][0]["text"] == "カメラ"


def test_an_upload_waits_for_the_card_that_is_being_read(pins, monkeypatch):
    monkeypatch.setattr("device.reading.shared_reader._LONGEST_WAIT_SECONDS", 60)
    in_a_card, may_finish, done = threading.Event(), threading.Event(), []
    with serving(pins) as page:
        page.bench._shared_reader._on_progress = lambda: (in_a_card.set(), may_finish.wait(60))
        page.grey = photo("カメラ")
        assert in_a_card.wait(60)
        upload = threading.Thread(target=lambda: done.append(page.ask("api/read", "POST", jpeg(photo("あ")))))
        upload.start()
        upload.join(1)
        waited = not done
        may_finish.set()
        upload.join()
    assert (waited, done[0][1]["text"]) == (True, "あ")


def test_the_live_view_follows_a_moving_card(pins):
    film = make_film(
        "belt",
        [write_card("さくら", np.random.default_rng(1), pen=2.5, size=120)],
        6,
        heading="right",
        speed=0.3,
        stock=Stock(),
        optics=Optics(),
    )
    bench, seen = Bench(replace(WITH_PAGE, web=WebConfig()), pins=pins), []

    def frames():
        for number in range(len(film)):
            yield frame_of(film.shot(number))
            view = LiveView(bench._shared_reader, in_colour=lambda: False).view()
            if view["reading"] and film.truth(number) and film.truth(number)[0].share > 0.99:
                seen.append((view, film.truth(number)[0].corners.mean(axis=0)))

    with bench:
        assert len(list(bench.run(frames))) == 1
    assert np.ptp([middle[0] for _, middle in seen]) > 100
    for view, middle in seen:
        x, y, width, height = view["reading"]["characters"][1]["box"]
        assert np.mean(view["outline"], axis=0) == pytest.approx(middle, abs=20)
        assert (x + width / 2, y + height / 2) == pytest.approx(middle, abs=35)

"""Changing a running bench through the API."""

import json
import threading
from dataclasses import replace
from unittest.mock import patch

import cv2
import pytest
from hypothesis import given
from hypothesis import strategies as st

from device.bench import Bench
from device.config.load import load_config
from device.config.schema import BinConfig, Config, ReaderConfig, RuleConfig, SerialConfig, TriggerConfig, WebConfig
from device.errors import ConfigError
from device.settings import uploads
from device.settings.editable import KEYS, overlaid
from device.settings.saved import with_saved_settings
from device.sorting.rules import Rules
from device.web.typed_card import as_if_read
from tests.device.running import UNLOCKED, Running, serving
from tests.sheets import saved
from tests.support import eventually, photo

FLOWERS = {"bins": [{"name": "花", "led": 5}], "rules": [{"text": "さくら", "bin": "花"}]}


def change(page, changes):
    return page.ask("api/settings", "PATCH", {"changes": changes})


def bin_of(page, text, **draft):
    return page.ask("api/sort", "POST", {"text": text, **draft})[1]["bin"]


def test_a_config_of_the_last_release_keeps_the_settings_locked(pins, state):
    with serving(pins) as page:
        assert page.ask("api/settings")[1]["locked"]
        for method, path in [
            *(("PATCH", "settings"), ("DELETE", "settings"), ("POST", "settings/undo"), ("POST", "settings/check")),
            *(("POST", "tables/words"), ("POST", "tables/rules/check"), ("POST", "sort")),
        ]:
            status, refusal = page.ask(f"api/{path}", method, {"changes": FLOWERS, "text": "さくら"})
            assert (status, "web.settings" in refusal["error"]) == (403, True), path
    assert not [*state.glob("settings*"), *state.glob("tables")]


def test_a_change_is_in_force_at_once_lasts_and_is_undone(pins):
    with serving(pins, UNLOCKED) as page:
        assert (bin_of(page, "さくら"), bin_of(page, "さくら", changes=FLOWERS)) == (None, "花")
        assert change(page, FLOWERS)[1]["settings"]["bins"]["from"] == "page"
        (warning,) = change(page, {"reader.charset": "katakana", "rules": FLOWERS["rules"] * 2})[1]["warnings"]
        assert warning.startswith("rules, number 2: this rule can never match")
        page.let_frames_pass()
        assert len(page.answers) == 1  # the card that lies there is not answered again
        assert page.put_down(photo("すみれ")).reading.status == "unsure"
    with serving(pins, UNLOCKED) as page:
        assert page.answers[0].bin == "reject"
        assert page.ask("api/settings/undo", "POST")[1]["settings"]["reader.charset"]["from"] == "config"
        page.put_down(photo("カメラ"))
        pins.pin(5).clear_states()
        assert page.put_down(photo("さくら")).bin == "花"
        eventually(lambda: any(each.state for each in pins.pin(5).states))
        assert page.ask("api/health")[1]["bins"] == {"花": 1, "reject": 2}
        assert not page.ask("api/settings/undo", "POST")[1]["can_undo"]
        assert page.ask("api/settings/undo", "POST")[0] == 404


def test_a_mistake_is_named_and_changes_nothing(pins, state):
    with serving(pins, UNLOCKED) as page:
        for changes, expected in [
            ({"reader.mode": "braille"}, "reader.mode: expected one of"),
            ({"reader.charset": "kanji"}, "charset"),
            ({"bins": [{"name": "a", "led": 17}]}, "already used by leds.ready"),
            ({"bins": [{"name": "a"}], "rules": [{"text": "", "bin": "a"}]}, "rules, number 1: text"),
            ({"bins": [{"name": "a"}], "rules": [{"prefecture": "江戸", "bin": "a"}]}, "not a prefecture"),
            *(({key: "x"}, "the page cannot set this") for key in ("web.host", "web.token_file", "reader.taught")),
            ({"camera.source": None}, "the page cannot set this"),
            ({"serial.port": str(state / "port")}, "serial.port: expected"),
            ({"reader.words": str(state / "journal.sqlite")}, "has been uploaded"),
            ({"reader.words": {"file": "../journal.sqlite", "name": "a"}}, "has been uploaded"),
        ]:
            for method, path in (("POST", "api/settings/check"), ("PATCH", "api/settings")):
                status, refusal = page.ask(path, method, {"changes": changes})
                assert (status, expected in refusal["error"]) == (422, True), refusal
        assert page.ask("api/settings/check", "POST", {"changes": FLOWERS})[0] == 200
        with patch("os.fsync", side_effect=OSError(28, "No space left on device")):
            assert change(page, FLOWERS)[0] == 503
        assert (page.bench.config, list(state.glob("settings*"))) == (UNLOCKED, [])


def test_a_port_that_will_not_open_leaves_the_old_settings(pins, wire):
    with serving(pins, UNLOCKED, serial=SerialConfig(str(wire.port))) as page:
        assert change(page, {"serial.port": ""})[0] == 200
        wire.unplug()
        status, refusal = change(page, {"serial.port": None, **FLOWERS})
        assert (status, "cannot open the serial port" in refusal["error"]) == (503, True)
        assert with_saved_settings(page.bench._editor.file) == page.bench.config
        assert (page.bench.config.serial.port, page.bench.config.bins) == ("", ())


def test_no_card_is_lost_while_the_settings_keep_changing(pins, wire):
    config = replace(UNLOCKED, trigger=TriggerConfig("serial"), serial=SerialConfig(str(wire.port)))
    with Running(Bench(config, pins=pins)) as page:

        def keep_changing():
            for turn in range(12):
                bins = [{"name": "花", "solenoid": 5 + turn % 2, "pulse_s": 0.01, "serial": "AB"[turn % 2]}]
                changes = {"bins": bins, "serial.baud": 9600 * (1 + turn % 3), "reader.min_lead": 0.5 + turn / 100}
                statuses.append(change(page, FLOWERS | changes)[0])

        statuses, sent, changer = [], 0, threading.Thread(target=keep_changing)
        changer.start()
        while changer.is_alive() or sent < 20:
            wire.send(b"T")
            sent += 1
            eventually(lambda: len(page.answers) == sent)  # noqa: B023
            page.bench.stop.wait(0.03)
        lines = wire.receive(b"\n", sent).decode().split()
        assert (len(lines), page.ask("api/health")[1]["lost"]) == (sent, 0)
        assert {"A", "B"} <= set(lines) <= {"A", "B", "さくら"}
        assert set(statuses) <= {200, 409}


def test_a_card_on_its_way_keeps_its_gate(pins, monkeypatch):
    monkeypatch.setattr("device.outputs.switchboard._PATIENCE_SECONDS", 0)
    far = {"name": "far", "solenoid": 5, "delay_s": 4}
    with serving(pins, UNLOCKED, bins=(BinConfig(**far),), rules=(RuleConfig("far"),)) as page:
        assert change(page, {"bins": [far | {"solenoid": 6}]})[0] == 409
        assert change(page, {"bins": [far | {"delay_s": 1}]})[0] == 200
        eventually(lambda: any(each.state for each in pins.pin(5).states))
        eventually(lambda: change(page, {"bins": [far | {"solenoid": 6}]})[0] == 200)


def test_an_edit_of_the_config_wins_and_settings_that_no_longer_work_are_set_aside(pins, state):
    with serving(pins, UNLOCKED) as page:
        change(page, {"reader.min_confidence": 0.9, "camera.rotation": 90, **FLOWERS})
        eventually(lambda: page.ask("api/live")[1]["size"] == [720, 960])
    with serving(pins, UNLOCKED, reader=ReaderConfig(min_confidence=0.7)) as page:
        assert page.ask("api/settings")[1]["overruled"] == ["reader.min_confidence"]
        assert (page.bench.config.reader.min_confidence, page.bench.config.camera.rotation) == (0.7, 90)
    assert with_saved_settings(Config()).pins()["bins.花.led"] == 5  # for pins-off, and once locked again
    with serving(pins, UNLOCKED, leds=replace(UNLOCKED.leds, read=5)) as page:
        assert "GPIO5 is already used" in page.ask("api/bench")[1]["settings_problem"]
        assert change(page, {"bins": [{"name": "花"}]})[1]["problem"] is None
        assert bin_of(page, "さくら") == "花"
    for content, cause in (("", "damaged"), ("[1]", "damaged"), ('{"version": 2}', "format version 2")):
        (state / "settings.json").write_text(content)
        assert cause in Bench(UNLOCKED, pins=pins)._editor.problem


def test_an_uploaded_table_is_shown_tried_and_used(pins, state):
    rules = "文字,仕分け先\r\nさくら,花\r\nｶﾒﾗ,道具\r\n".encode("cp932")
    with serving(pins, UNLOCKED) as page:
        found = page.ask("api/tables/rules?name=../%E8%A1%A8.csv", "POST", rules)[1]
        assert (found["count"], found["bins"], found["rows"][1]["text"]) == (2, ["花", "道具"], "カメラ")
        status, refusal = change(page, {"sorting.rules": found["table"], "bins": [{"name": "花"}]})
        assert (status, refusal["error"].startswith("../表.csv, row 3: no bin")) == (422, True)
        change(page, {"sorting.rules": found["table"], "bins": [{"name": name} for name in found["bins"]]})
        assert page.ask("api/read", "POST", cv2.imencode(".png", photo("カメラ"))[1].tobytes())[1]["bin"] == "道具"
        for number in range(9):
            status, refusal = page.ask("api/tables/words?name=a.xlsx", "POST", b"\0\1\2" * number)
            assert (status, str(state) in refusal["error"]) == (422, False)
        assert page.ask("api/tables/rules")[1]["name"] == "../表.csv"
        assert (page.ask("api/tables/words")[0], page.ask("api/tables/pins", "POST", b"a")[0]) == (404, 404)
    assert len(list((state / "tables").iterdir())) == 7


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        *((typed, "tokyo") for typed in ("〒100-0014", "八王子市東町１−２", "1830055 府中市府中町", "東京都")),
        *((typed, "west") for typed in ("7260005 府中市府中町", "京都市左京区岡崎円勝寺町")),
        ("札幌市中央区大通西4-1", "east"),
        *((typed, "reject") for typed in ("9999999", "5300001 横浜市中区山下町")),
    ],
)
def test_typed_mail_is_sorted_as_real_mail_would_be(typed, expected):
    config = load_config("postal")
    assert Rules(config).bin_for(as_if_read(typed, config)[0]) == expected


_SCALARS = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5)
_NAMES = st.sampled_from(["name", "bin", "text", "servo", "led", "file", "x"])
_VALUES = st.recursive(_SCALARS, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(_NAMES, inner, max_size=3))


@given(st.sampled_from(KEYS), _VALUES)
def test_any_value_is_taken_or_named(key, value):
    try:
        config = overlaid(Config(), {key: json.loads(json.dumps(value))})
    except ConfigError as error:
        assert key.split(".")[0] in str(error) or "GPIO" in str(error)
    else:
        assert config.web == WebConfig()


def test_a_change_on_an_old_version_is_refused_and_an_undo_can_be_redone(pins):
    with serving(pins, UNLOCKED) as page:
        old = page.ask("api/settings")[1]["version"]
        first = page.ask("api/settings", "PATCH", {"changes": {"reader.min_lead": 0.5}, "version": old})[1]
        assert first["undo"] == [{"key": "reader.min_lead", "from": 0.5, "to": ReaderConfig().min_lead}]
        assert page.ask("api/bench")[1]["settings_version"] == first["version"] != old
        for path, method in (("", "PATCH"), ("", "DELETE"), ("/undo", "POST"), ("/redo", "POST")):
            status, refusal = page.ask(f"api/settings{path}", method, {"changes": FLOWERS, "version": old})
            assert (status, refusal["code"]) == (409, "stale")
        undone = page.ask("api/settings/undo", "POST", {"version": first["version"]})[1]
    with serving(pins, UNLOCKED) as page:
        assert page.ask("api/settings/redo", "POST", {"version": undone["version"]})[1] == first
        assert page.bench.config.reader.min_lead == 0.5
        page.ask("api/settings/undo", "POST")
        assert change(page, FLOWERS)[1]["redo"] is None


def test_a_setting_that_the_config_has_overruled_stays_so(pins):
    with serving(pins, UNLOCKED) as page:
        change(page, {"reader.min_confidence": 0.9})
        change(page, FLOWERS)
    Bench(replace(UNLOCKED, reader=ReaderConfig(min_confidence=0.7)), pins=pins)
    with serving(pins, UNLOCKED) as page:
        assert page.ask("api/settings")[1]["settings"]["reader.min_confidence"]["overruled"] == 0.9
        assert (page.bench.config.reader, len(page.bench.config.bins)) == (ReaderConfig(), 1)
        page.ask("api/settings/undo", "POST")
        assert page.bench.config == UNLOCKED


def test_the_region_turns_with_the_picture(pins):
    with serving(pins, UNLOCKED) as page:
        page.ask("api/region", "PUT", {"region": [0.1, 0.2, 0.5, 0.7]})
        change(page, {"camera.rotation": 90})
    with serving(pins, UNLOCKED) as page:
        assert page.ask("api/live")[1]["region"] == [0.1, 0.1, 0.7, 0.5]
        page.ask("api/settings/undo", "POST")
        assert page.bench._shared_reader.region == [0.1, 0.2, 0.5, 0.7]


def test_a_list_of_kana_cannot_be_taken_into_postal_mode(pins):
    with serving(pins, UNLOCKED) as page:
        change(page, {"reader.words": page.ask("api/tables/words", "POST", "さくら\nカメラ".encode())[1]["table"]})
        status, refusal = change(page, {"reader.mode": "postal"})
        assert (status, "reader.words: it has only kana" in refusal["error"]) == (422, True)


def test_a_workbook_that_an_earlier_release_stored_opens_with_its_message(pins, state, tmp_path):
    data = saved(tmp_path, "文字,仕分け先\nうめ,花\nさくら,", "xlsx").read_bytes()
    step = {"sorting.rules": {"value": uploads.keep(data, "old.xlsx"), "over": ""}}
    (state / "settings.json").write_text(json.dumps({"version": 1, "steps": [{}, step]}))
    with serving(pins, UNLOCKED, bins=(BinConfig("花"),)) as page:
        assert page.answers[0].bin == "花"
        assert page.ask("api/tables/rules")[1]["warnings"][0].startswith("row 3: expected a bin")
        error = page.ask("api/tables/rules?name=new.xlsx", "POST", data, Prefer="messages=coded")[1]["error"]
        assert (error["values"]["file"], error["values"]["problem"]["code"]) == ("new.xlsx", "bin_forgotten")


@pytest.mark.parametrize(
    ("reader", "words", "typed", "reason"),
    [
        ({}, "", "桜", "not kana"),
        ({}, "さくら\nうめ", "もも", "not in the list"),
        ({}, "さくら\nうめ", "う め", None),
        ({"charset": "katakana"}, "", "さくら", "not in the charset"),
        ({"mode": "text", "pattern": "[0-9]{3}"}, "", "12", "not the pattern"),
        ({"mode": "text", "pattern": "[0-9]{3}"}, "", "１２３", None),
        ({"mode": "postal"}, "192-0082\n横浜市", "1000014", "not in the list"),
        ({"mode": "postal"}, "192-0082\n横浜市", "八王子市東町", None),
        ({"mode": "postal"}, "192-0082\n横浜市", "2310023", None),
    ],
)
def test_a_typed_card_is_refused_where_a_real_one_would_be(tmp_path, reader, words, typed, reason):
    config = Config(ReaderConfig(**reader, words=words and str(saved(tmp_path, words))))
    reading, advice = as_if_read(typed, config)
    assert (reading.reason, reading.status == "ok", advice is None) == (reason, reason is None, reason is None)

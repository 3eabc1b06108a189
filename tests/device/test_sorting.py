import json
from dataclasses import replace

import cv2
import pytest
from hypothesis import given
from hypothesis import strategies as st

from device.config.load import load_config
from device.config.schema import BinConfig, Config, ReaderConfig, SortingConfig
from device.errors import ConfigError
from device.outputs.gates import Gates
from device.outputs.protocol import Answer
from device.outputs.timetable import Timetable
from device.sorting.rules import Rules
from recognizer import Reading
from tests.support import card_folder, mail

BINS = (
    BinConfig("near", solenoid=5, delay_s=1.0, pulse_s=0.2, led=12),
    BinConfig("far", solenoid=6, delay_s=3.0, pulse_s=0.2, led=13),
    BinConfig("1"),
)


def letter(code, address="", status="ok"):
    return Reading(status=status, text=f"{code}\n{address}", postal_code=code, address=address)


def rules_from(folder, text, encoding="utf-8", mode="postal"):
    (folder / "rules.csv").write_bytes(text.encode(encoding))
    return Rules(Config(ReaderConfig(mode), sorting=SortingConfig(str(folder / "rules.csv")), bins=BINS))


@pytest.mark.parametrize("encoding", ["cp932", "utf-8-sig", "utf-16"])
def test_rules_as_excel_saves_them(tmp_path, encoding):
    rows = "仕分け表,,,\r\n\r\n郵便番号,都道府県,先頭,仕分け先,メモ\r\n600042,,,near,札幌\r\n"
    rows += "１００－００００～１０９－９９９９,,,ｆａｒ\r\n,大阪,,１\r\n,,９８,near\r\n,,,\r\n"
    rules = rules_from(tmp_path, rows.replace(",", "\t") if encoding == "utf-16" else rows, encoding)
    letters = [
        ("0600042",),
        ("1000014",),
        ("1100001",),
        ("5300001", "大阪府大阪市"),
        ("9800811",),
        ("1000014", "", "unsure"),
    ]
    assert [rules.bin_for(letter(*each)) for each in letters] == ["near", "far", "reject", "1", "near", "reject"]


def test_the_first_rule_that_matches_a_text_decides(tmp_path):
    rules = rules_from(tmp_path, "text,prefix,bin\nｻｸﾗ,,near\n,サ,far\n*,,1\n", mode="kana")
    texts = ("サク\nラ", "サクラエビ", "うめ")
    assert [rules.bin_for(Reading(status="ok", text=text)) for text in texts] == ["near", "far", "1"]
    assert rules.bin_for(Reading(status="empty")) == "reject"


@pytest.mark.parametrize(
    ("rows", "named"),
    [
        ("codes,bin\n60,near", "row 2: codes: 60 may have lost its leading zeros"),
        ("codes,bin\n2000000..1000000,near", "rising range"),
        ("prefecture,bin\n東京,naer", "no bin is named 'naer'"),
        ("prefecture,bin\n横浜,near", "not a prefecture"),
        ("text,perfix,bin\n,東,near", "did you mean prefix"),
        ("text,start,bin\n,東,near", "row 2: expected a condition"),
        ("東京\n大阪", "column names"),
    ],
)
def test_a_bad_rule_is_named(tmp_path, rows, named):
    with pytest.raises(ConfigError, match=named):
        rules_from(tmp_path, rows)


@given(st.lists(st.text('1-〜.,"\n*東near', max_size=12), max_size=6))
def test_any_rules_load_or_are_refused(tmp_path_factory, cells):
    try:
        rules = rules_from(tmp_path_factory.getbasetemp(), "codes,text,bin\n" + ",".join(cells))
    except ConfigError as error:
        assert "rules.csv" in str(error)
    else:
        assert rules.bin_for(letter("1000014")) in ("near", "far", "1", "reject")


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ('[bins]\nname = "a"', r"headed \[\[bins\]\]"),
        ('[[bins]]\nname = "a"\n[[bins]]\nname = "a"', "a name of its own"),
        ('[[bins]]\nname = "a"\nsolenoid = 17', "GPIO17 is already used"),
        ('[[bins]]\nname = "a"\nservo = 0', "set sorting.servo_pin"),
        ('[sorting]\nservo_pin = 18\n[[bins]]\nname = "a"\nservo = 0', "named reject"),
        ('[[bins]]\nname = "east"\n[[rules]]\nbin = "esat"', "did you mean east"),
    ],
)
def test_a_bad_bench_is_named(tmp_path, text, named):
    (tmp_path / "bench.toml").write_text(text)
    with pytest.raises(ConfigError, match=named):
        load_config(str(tmp_path / "bench.toml"))


def changes(timetable, pins, numbers, cards):
    """When each pin changed, for cards given as (seen at, read at, bin)."""
    log, last = [], dict.fromkeys(numbers, 0)
    for now in (tick / 20 for tick in range(120)):
        for sequence, (seen_at, read_at, name) in enumerate(cards):
            if read_at == now:
                timetable.add(Answer(sequence, Reading(status="ok"), seen_at, name), now)
        timetable.run(now + 1e-9)
        for number in numbers:
            if (state := round(pins.pin(number).state, 4)) != last[number]:
                log.append((now, number, state))
                last[number] = state
    return log


def test_cards_in_flight_are_each_struck_on_time_however_long_they_took_to_read(pins, caplog):
    cards = [(0, 0.1, "far"), (0.5, 1.2, "near"), (1.3, 1.4, "reject"), (1.5, 1.6, "far"), (2.0, 3.5, "near")]
    log = changes(Timetable(Config(bins=BINS), pins), pins, (5, 6), cards)
    assert log == [(1.5, 5, 1), (1.7, 5, 0), (3.0, 6, 1), (3.2, 6, 0), (4.5, 6, 1), (4.7, 6, 0)]
    assert "too late" in caplog.text


def test_only_the_latest_bins_led_is_lit(pins):
    log = changes(Timetable(Config(bins=BINS), pins), pins, (12, 13), [(0, 0, "near"), (0.5, 0.5, "far")])
    assert log == [(0, 12, 1), (0.5, 12, 0), (0.5, 13, 1), (1.5, 13, 0)]


def test_the_servo_serves_cards_in_order_and_then_rests(pins):
    config = load_config("postal")
    timetable = Timetable(replace(config, sorting=replace(config.sorting, servo_delay_s=1)), pins)
    log = changes(timetable, pins, (18,), [(0, 0.1, "tokyo"), (0.2, 0.3, "reject")])
    assert log == [(1.0, 18, 0.0583), (1.5, 18, 0.0916), (2.0, 18, 0)]


def test_stopping_sees_the_last_card_to_its_bin_and_leaves_the_solenoid_off(pins):
    gates = Gates(Timetable(Config(bins=(BinConfig("a", solenoid=5, pulse_s=0.05),)), pins))
    gates.emit(Answer(1, Reading(status="ok"), bin="a"))
    gates.close()
    assert [change.state for change in pins.pin(5).states][-2:] == [True, False]


def test_a_bench_sends_each_bins_code_down_the_serial_line(yomicam, tmp_path, wire):
    card_folder(tmp_path / "cards", ["さくら", "カメラ", ""])
    bins = '[[bins]]\nname = "flowers"\nserial = "F"\n[[bins]]\nname = "reject"\nserial = "R"\n'
    (tmp_path / "bench.toml").write_text(bins + '[[rules]]\ntext = "さくら"\nbin = "flowers"\n', "utf-8")
    assert yomicam("run", "--config", "bench.toml", "--source", "cards", "--serial", wire.port).returncode == 0
    assert wire.receive(b"\n", 3) == b"F\nR\nR\n"


def test_the_postal_profile_sorts_mail(yomicam, tmp_path):
    for number, code in enumerate(("1000014", "6068344", "0600042", "4444449")):
        cv2.imwrite(str(tmp_path / f"{number}.png"), mail(code, ""))
    lines = yomicam("run", "--config", "postal", "--source", ".").stdout.splitlines()
    assert [json.loads(line)["bin"] for line in lines] == ["tokyo", "west", "east", "reject"]


@pytest.mark.parametrize(
    ("mode", "shown"), [("text", "'部品の検査\\n'"), ("postal", "tokyo, servo to 30°"), ("marks", "total differs")]
)
def test_each_mode_has_a_demo(yomicam, mode, shown):
    done = yomicam("demo", "--mode", mode)
    assert shown in done.stdout
    assert done.stdout.endswith("5 cards, 5 answers.\n")

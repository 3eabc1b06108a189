import json
import os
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
        ('[serial]\nno_read = "0"\n[[bins]]\nname = "east"\nserial = "0"', "is the code of bin east"),
    ],
)
def test_a_bad_bench_is_named(tmp_path, text, named):
    (tmp_path / "bench.toml").write_text(text)
    with pytest.raises(ConfigError, match=named):
        load_config(str(tmp_path / "bench.toml"))


def changes(timetable, pins, numbers, cards, live=True):
    """When each pin changed, for cards given as (seen at, read at, bin)."""
    log, last, now = [], dict.fromkeys(numbers, 0), 0.0
    waiting = [
        (read_at, Answer(n, Reading(status="ok"), seen_at, name, live=live))
        for n, (seen_at, read_at, name) in enumerate(cards, 1)
    ]
    while now is not None:
        if waiting and waiting[0][0] == now:
            timetable.add(waiting.pop(0)[1], now)
        due = timetable.run(now)
        for number in numbers:
            if (state := round(pins.pin(number).state, 4)) != last[number]:
                log.append((round(now, 3), number, state))
                last[number] = state
        now = min((time for time in (due, waiting[0][0] if waiting else None) if time is not None), default=None)
    return log


class Fates(dict):
    """Why each card missed its bin, or None, by its sequence number."""

    def __call__(self, answer, why):
        assert answer.sequence not in self
        self[answer.sequence] = why

    @property
    def missed(self):
        return sorted(sequence for sequence, why in self.items() if why)


def servo_bench(pins, delay):
    config, fates = load_config("postal"), Fates()
    return Timetable(replace(config, sorting=replace(config.sorting, servo_delay_s=delay)), pins, fates), fates


TOKYO, EAST, REJECT = 0.0583, 0.0694, 0.0916  # the servo's duty


def test_cards_in_flight_are_each_struck_on_time_however_long_they_took_to_read(pins):
    cards = [(0, 0.1, "far"), (0.5, 1.2, "near"), (1.3, 1.4, "reject"), (1.5, 1.6, "far"), (2.0, 3.5, "near")]
    log = changes(Timetable(Config(bins=BINS), pins, fates := Fates()), pins, (5, 6), cards)
    assert log == [(1.5, 5, 1), (1.7, 5, 0), (3.0, 6, 1), (3.2, 6, 0), (4.5, 6, 1), (4.7, 6, 0)]
    assert (len(fates), fates.missed, "too late" in fates[5]) == (5, [5], True)


def test_only_the_latest_bins_led_is_lit(pins):
    log = changes(Timetable(Config(bins=BINS), pins), pins, (12, 13), [(0, 0, "near"), (0.5, 0.5, "far")])
    assert log == [(0, 12, 1), (0.5, 12, 0), (0.5, 13, 1), (1.5, 13, 0)]


def test_after_one_slow_reading_the_servo_stays_still_for_the_cards_that_have_passed(pins):
    timetable, fates = servo_bench(pins, 1)
    cards = [(0, 0.1, "tokyo"), (1, 3, "east"), (2, 3.2, "reject"), (3, 3.3, "east")]
    assert changes(timetable, pins, (18,), cards) == [(1, 18, TOKYO), (1.5, 18, 0), (4, 18, EAST), (4.5, 18, 0)]
    assert (len(fates), fates.missed) == (4, [2, 3])


def test_a_late_card_that_found_the_servo_at_its_angle_is_in_its_bin(pins):
    timetable, fates = servo_bench(pins, 1)
    assert changes(timetable, pins, (18,), [(0, 0.1, "tokyo"), (1, 3, "tokyo")]) == [(1, 18, TOKYO), (1.5, 18, 0)]
    assert fates == {1: None, 2: None}


@pytest.mark.parametrize(("delay", "most_lag"), [(1, 1.1), (0, 0.6)])
def test_cards_too_close_for_the_servo_miss_it_and_no_lag_builds_up(pins, delay, most_lag):
    timetable, fates = servo_bench(pins, delay)
    cards = [(0.3 * n, 0.3 * n + 0.1, ("tokyo", "east", "reject")[n % 3]) for n in range(60)]
    moves = [(time, duty) for time, _, duty in changes(timetable, pins, (18,), cards) if duty]
    served = [cards[sequence - 1] for sequence in sorted(fates) if not fates[sequence]]
    assert (len(fates), 20 <= len(fates.missed) <= 30) == (60, True)
    for (time, duty), (seen_at, _, name) in zip(moves, served, strict=True):
        assert (duty, time - seen_at < most_lag + 1e-3) == (
            {"tokyo": TOKYO, "east": EAST, "reject": REJECT}[name],
            True,
        )


def test_close_cards_for_one_bin_share_the_servo(pins):
    timetable, fates = servo_bench(pins, 1)
    assert changes(timetable, pins, (18,), [(0, 0.1, "east"), (0.2, 0.3, "east")]) == [(1, 18, EAST), (1.7, 18, 0)]
    assert fates == {1: None, 2: None}


def test_the_cards_of_a_file_wait_their_turn(pins):
    timetable, fates = servo_bench(pins, 1)
    log = changes(timetable, pins, (18,), [(0, 0.1, "tokyo"), (0.2, 0.3, "reject")], live=False)
    assert (log, fates.missed) == ([(1, 18, TOKYO), (1.5, 18, REJECT), (2, 18, 0)], [])


def test_a_gate_whose_moment_has_passed_or_whose_pin_fails_or_that_is_closed_first_is_missed(pins, monkeypatch):
    timetable = Timetable(Config(bins=BINS), pins, fates := Fates())
    for sequence, seen_at in enumerate((0, 5, 10), 1):
        assert timetable.add(Answer(sequence, Reading(status="ok"), seen_at, "near"), 0)
    timetable.run(1.5)
    assert not any(change.state for change in pins.pin(5).states)
    with monkeypatch.context() as patch:
        patch.setattr(pins.pin(5), "_set_state", lambda _: os.close(-1))
        timetable.run(6)
    timetable.close()
    assert [word in fates[n] for n, word in enumerate(("too busy", "pin failed", "stopped"), 1)] == [True] * 3


def test_stopping_sees_the_last_card_to_its_bin_and_leaves_the_solenoid_off(pins):
    gates = Gates(Timetable(Config(bins=(BinConfig("a", solenoid=5, pulse_s=0.05),)), pins))
    gates.book(Answer(1, Reading(status="ok"), bin="a"))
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

"""The journal, lessons and the trial, through the API."""

import csv
import io
import time
from contextlib import closing
from datetime import UTC, datetime
from urllib.parse import quote

import cv2
import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st

from device.config.schema import JournalConfig, ReaderConfig
from device.health.trial import Trial
from device.journal.boxes import boxes_in, with_boxes
from device.journal.entry import Entry, Filter
from device.journal.journal import Journal
from recognizer import Box, Character, Reading
from recognizer.toolkit.pictures import Picture, decode
from tests.device.running import serving
from tests.support import photo, star_card


def entry(number, status="ok", text="さくら", hours_ago=0, **fields):
    return Entry(f"run-{number}", time.time() - 3600 * hours_ago, "a", number, status, text, 0.9, **fields)


def test_searching_charting_and_downloading(pins, monkeypatch):
    monkeypatch.setattr("device.journal.journal._BATCH", 2)
    with serving(pins, journal=JournalConfig(enabled=False)) as page:
        for each in (
            entry(1, text="=カメラ", hours_ago=30, bin="道具"),
            entry(2, "unsure", "カメ", 3, reason="blurred"),
            entry(3, "unsure", "100%", 3, reason="blurred"),
            entry(4, "error", "", 3, reason="cannot open a.png"),
        ):
            page.bench.journal.add(each)
        for query, expected in [
            (f"text={quote('ｶﾒ')}", [2, 1]),
            ("text=%25", [3]),
            (f"bin={quote('道具')}", [1]),
            ("status=no-read", [4, 3, 2]),
            ("reason=blurred&text=1", [3]),
            ("since=2d&until=5h", [1]),
        ]:
            assert [each["sequence"] for each in page.ask(f"api/answers?{query}")[1]["answers"]] == expected
        hours = page.ask("api/hours")[1]["hours"]
        assert (len(hours), sum(hour["read"] for hour in hours)) == (24, 1)
        assert [hour["reasons"] for hour in hours if hour["not_read"]] == [{"blurred": 2, "error": 1}]
        assert len(page.ask("api/hours?since=1970-01-02")[1]["hours"]) == 31 * 24
        page.bench.journal.add(entry(5, text="うめ", hours_ago=24 * 40))
        assert [hour["read"] for hour in page.ask("api/hours?all&status=ok")[1]["hours"]] == [1, 1, 1]
        rows = list(csv.DictReader(io.StringIO(page.ask("api/answers.csv")[1].decode("utf-8-sig"))))
        assert [row["text"] for row in rows] == ["さくら", "'=カメラ", "カメ", "\t100%", "", "うめ"]
        written = datetime.fromisoformat(rows[-1]["time"] + rows[-1]["time_zone"].removeprefix("UTC"))
        assert written == datetime.fromtimestamp(int(page.bench.journal.entries(Filter(id="run-5"))[0].time), UTC)
        assert page.ask("api/answers.csv?status=error")[1].count(b"\n") == 2
        for query in ("since=soon", "text=%ff"):
            assert {page.ask(f"api/{path}?{query}")[0] for path in ("answers", "answers.csv", "hours")} == {400}


def test_only_the_last_accepted_pictures_are_kept(tmp_path):
    def pictured(config, entries):
        with closing(Journal(tmp_path / "journal.sqlite", config)) as journal:
            for each in entries:
                journal.add(each, b"picture")
            return [each.sequence for each in journal.entries(Filter(with_picture=True))]

    assert pictured(JournalConfig(accepted_pictures=2), [entry(1, "unsure"), *map(entry, range(2, 6))]) == [1, 4, 5]
    assert pictured(JournalConfig(accepted_pictures=0), []) == [1]
    assert pictured(JournalConfig(pictures=False), [entry(6)]) == []


@given(st.integers(0, 3), st.text(max_size=3), st.binary(max_size=40))
@example(3000, "あ", b"")
def test_boxes_travel_in_a_jpeg_that_still_opens(count, char, junk):
    grey, characters = np.full((8, 6), 200, np.uint8), [{"char": char, "box": [1, 2, 3, 4]}] * count
    plain = cv2.imencode(".jpg", grey)[1].tobytes()
    jpeg = with_boxes(plain, Picture(grey, 2.0), characters)
    assert boxes_in(jpeg) == {"size": [12, 16], "characters": characters}
    assert np.array_equal(decode(io.BytesIO(jpeg)).grey, grey)
    assert boxes_in(plain) == boxes_in(jpeg[:32] + junk) == {"size": None, "characters": []}


def test_an_accepted_answer_is_corrected_unless_the_text_does_not_fit(pins):
    with serving(pins) as page:
        page.put_down(photo("たな"))
        path = f"api/answers/{page.ask('api/answers')[1]['answers'][0]['id']}"
        answer = page.ask(path)[1]
        assert ([each["char"] for each in answer["characters"]], answer["size"]) == (["た", "な"], [960, 720])
        for text, can_insist in (("棚", False), ("た", False), ("た名", True)):
            status, refusal = page.ask(f"{path}/lesson", "PUT", {"text": text})
            assert (status, refusal["can_insist"], len(refusal["cut"]["characters"])) == (422, can_insist, 2)
        assert page.ask("api/lessons")[1] == {"lessons": []}
        assert page.ask(f"{path}/lesson", "PUT", {"text": "た名", "insist": True})[1]["taught"] == "た名"
        assert len(page.ask(f"api/answers?text={quote('名')}")[1]["answers"]) == 1
        assert page.ask("api/lessons/1", "DELETE")[1] == {"lessons": []}
        assert (page.ask(path)[1]["taught"], page.ask("api/lessons/1", "DELETE")[0]) == (None, 404)


def test_a_photo_is_taught_whole_or_one_turned_character_of_it(pins):
    def png(grey):
        return cv2.imencode(".png", np.ascontiguousarray(grey))[1].tobytes()

    with serving(pins) as page:
        assert "can be taught" in page.ask("api/read", "POST", png(star_card(1)))[1]["advice"]
        lesson = page.ask(f"api/lessons?text={quote('☆')}", "POST", png(star_card(1)))[1]
        assert (lesson["taught"], lesson["reads"]) == ("☆", True)
        assert page.ask("api/read", "POST", png(star_card(2)))[1]["text"] == "☆"
        lesson = page.ask(f"api/lessons?text={quote('の山')}", "POST", png(photo("の山")))[1]
        assert (lesson["not_answered"], lesson["reads"]) == ("山", False)
        turned = png(np.rot90(photo("さくら"), -1))
        x, y, width, height = page.ask("api/read", "POST", turned)[1]["characters"][0]["box"]
        box = ",".join(map(str, np.divide([x - 9, y - 9, width + 18, height + 18], [720, 960] * 2)))
        lesson = page.ask(f"api/lessons?text={quote('さ')}&single&turned=90&box={box}", "POST", turned)[1]
        assert lesson["cut"]["characters"][0]["reads_as"] == "さ"
        for query in ("", "text=a&box=1,2", "text=a&box=a", "text=a&turned=45"):
            assert page.ask(f"api/lessons?{query}", "POST", turned)[0] == 400


def test_a_trial_counts_ten_cards_and_puts_the_commonest_cause_first():
    small = Character(char="あ", confidence=0.9, box=Box(0, 0, 20, 20), engine="", candidates=())
    unclear = Reading(status="unsure", reason="unclear", confidence=0.9, characters=(small,))
    trial = Trial()
    trial.note(unclear)
    trial.start()
    for reading in [unclear, *[Reading(status="unsure", reason="glare")] * 3, *[Reading(status="ok")] * 9]:
        trial.note(reading)
    report = trial.report(ReaderConfig(min_confidence=0.95))
    assert (report["state"], report["read_rate"]) == ("done", 0.6)
    assert report["advice"][0] == {"cards": 3, "reason": "glare", "text": "Move the lamp to one side."}
    for advised in ("closer", "word list", "surer than usual"):
        assert any(advised in each["text"] for each in report["advice"])


def test_a_darker_pen_is_advised_only_for_a_card_that_is_there(pins):
    with serving(pins) as page:
        for grey, advised in ((photo(""), "darker pen"), (np.full((720, 960), 150, np.uint8), "Lay a written card")):
            assert advised in page.ask("api/read", "POST", cv2.imencode(".png", grey)[1].tobytes())[1]["advice"]

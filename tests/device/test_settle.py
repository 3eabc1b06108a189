"""The default trigger, on generated videos: exactly one answer a card."""

import cv2
import numpy as np
import pytest

from device.bench import Bench
from device.config.schema import CameraConfig, Config, StdoutConfig
from device.demo.scenes import Placed, Stage, write_card

FPS = 15
REST = 8  # frames: a little more than the settling time


@pytest.fixture
def stage(rng):
    return Stage(rng)


@pytest.fixture
def sakura():
    return write_card("さくら", np.random.default_rng(1))


@pytest.fixture
def camera():
    return write_card("カメラ", np.random.default_rng(1))


@pytest.fixture
def answers_to(tmp_path, pins):
    def play(*scenes):
        path = str(tmp_path / "bench.avi")
        video = cv2.VideoWriter(path, cv2.VideoWriter.fourcc(*"MJPG"), FPS, (960, 720))
        for frame in (frame for scene in scenes for frame in scene):
            video.write(cv2.cvtColor(frame, cv2.COLOR_GRAY2BGR))
        video.release()
        with Bench(Config(camera=CameraConfig(source=path), stdout=StdoutConfig(json=False)), pins=pins) as bench:
            return [answer.reading.text if answer.ok else answer.reading.status for answer in bench.run()]

    return play


def rest(stage, *cards, frames=REST, **conditions):
    return [stage.shoot(*cards, **conditions) for _ in range(frames)]


def arrive(stage, card, *under):
    return [stage.shoot(*under, Placed(card, y=y), hand=(0.1, y + 0.05)) for y in (0.8, 0.5, 0.3, 0.1, 0.03, 0)]


def leave(stage, card):
    return [stage.shoot(Placed(card, x=x), hand=(x + 0.1, 0.1)) for x in (0.05, 0.3, 0.6, 1.0)]


def test_an_empty_bench_and_a_hand_get_no_answer(stage, answers_to):
    assert answers_to(rest(stage), rest(stage, hand=(0, -0.1)), rest(stage), rest(stage, light=0.5)) == []


def test_a_card_that_never_rests_is_read(stage, sakura, answers_to):
    assert answers_to(rest(stage), [stage.shoot(Placed(sakura, x=x)) for x in np.arange(-0.1, 0.1, 0.004)]) == [
        "さくら"
    ]


def test_a_card_left_lying_is_read_once_whatever_the_light_does(stage, sakura, answers_to):
    card = Placed(sakura)
    shadow = np.where(np.arange(960) < 470, 1.0, 0.6).astype(np.float32)
    lights = [1.0, 0.5, shadow, 0.02, 1.0, 1.3]
    assert answers_to(rest(stage), arrive(stage, sakura), *(rest(stage, card, light=light) for light in lights)) == [
        "さくら"
    ]


@pytest.mark.parametrize("first", [0, 1])
def test_light_too_poor_to_read_by_does_not_make_a_new_card(stage, rng, answers_to, first):
    pencil = Placed(write_card("さくら", rng, pen=1, darkness=0.4))
    assert len(answers_to(*(rest(stage, pencil, light=light) for light in (1.0, 0.16, 1.0, 0.16, 1.0)[first:]))) == 1


def test_flicker_neither_stops_nor_repeats_an_answer(stage, sakura, answers_to):
    rows = np.arange(720, dtype=np.float32)[:, None]
    frames = [
        stage.shoot(Placed(sakura), light=0.8 + 0.08 * (-1) ** n + 0.1 * np.sin(rows / 20 + 2 * n)) for n in range(30)
    ]
    assert answers_to(frames) == ["さくら"]


@pytest.mark.parametrize("pause", [0, REST])
def test_two_identical_cards_give_two_answers(stage, sakura, answers_to, pause):
    visit = [*arrive(stage, sakura), *rest(stage, Placed(sakura)), *leave(stage, sakura), *rest(stage, frames=pause)]
    assert answers_to(visit, visit) == ["さくら", "さくら"]


def test_identical_cards_on_a_black_mat(rng, sakura, answers_to):
    mat = Stage(rng, bench=10)
    assert answers_to(rest(mat, Placed(sakura)), rest(mat), rest(mat, Placed(sakura))) == ["さくら", "さくら"]


def test_a_card_laid_on_another_is_noticed(stage, sakura, camera, answers_to):
    scenes = rest(stage, Placed(sakura)), arrive(stage, camera, Placed(sakura)), rest(stage, Placed(camera))
    assert answers_to(*scenes) == ["さくら", "カメラ"]


def test_an_identical_card_laid_on_top_is_noticed(stage, sakura, answers_to):
    below, above = Placed(sakura), Placed(sakura, x=0.02, y=0.01, turn=2)
    assert answers_to(rest(stage, below), arrive(stage, sakura, below), rest(stage, below, above)) == [
        "さくら",
        "さくら",
    ]


def test_a_swap_between_two_frames_that_changes_only_a_voicing_mark(stage, answers_to):
    plain, voiced = (write_card(text, np.random.default_rng(1)) for text in ("すす", "すず"))
    voiced[:, :300] = plain[:, :300]
    assert answers_to(rest(stage, Placed(plain)), rest(stage, Placed(voiced))) == ["すす", "すず"]


def test_a_hand_passing_or_resting_over_a_card_does_not_repeat_it(stage, sakura, answers_to):
    card = Placed(sakura)
    passing = [stage.shoot(card, hand=(x, -0.3)) for x in np.arange(-0.4, 0.5, 0.1)]
    scenes = rest(stage, card), passing, rest(stage, card), rest(stage, card, hand=(0, -0.3)), rest(stage, card)
    assert answers_to(*scenes) == ["さくら"]


def test_a_nudge_does_not_repeat_a_card(stage, sakura, answers_to):
    nudge = [stage.shoot(Placed(sakura, x=x)) for x in (0.01, 0.02, 0.03)]
    assert answers_to(rest(stage, Placed(sakura)), nudge, rest(stage, Placed(sakura, x=0.04, turn=1))) == ["さくら"]


def test_the_answer_waits_for_the_hand_to_leave(stage, sakura, answers_to):
    assert answers_to(rest(stage, Placed(sakura), hand=(0.14, -0.1)), rest(stage, Placed(sakura))) == ["さくら"]


def test_a_card_never_uncovered_gets_its_no_read_on_leaving(stage, sakura, answers_to):
    assert answers_to(rest(stage, Placed(sakura), hand=(0.14, -0.1)), rest(stage)) == ["unsure"]


def test_a_blank_card_gets_one_no_read(stage, rng, answers_to):
    blank = Placed(write_card("", rng))
    assert answers_to(rest(stage), rest(stage, blank), rest(stage, blank, light=0.6), rest(stage)) == ["empty"]


def test_cards_on_a_white_bench(rng, sakura, answers_to):
    white = Stage(rng, bench=228)
    card = Placed(sakura)
    scenes = rest(white), rest(white, card), rest(white, card, light=0.6), rest(white), rest(white, card)
    assert answers_to(*scenes) == ["さくら", "さくら"]


@pytest.mark.parametrize("x", [0.3, 0.5, -0.4])
def test_a_card_over_the_edge_that_is_swapped_in_soon_after_another_gets_its_no_read(stage, sakura, answers_to, x):
    cut = Placed(write_card("あおぞら", np.random.default_rng(1)), x=x)
    scenes = rest(stage), rest(stage, Placed(sakura), frames=10), rest(stage, cut, frames=40)
    assert answers_to(*scenes) == ["さくら", "unsure"]

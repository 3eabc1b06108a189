import re

import numpy as np
import pytest

from recognizer import Reader
from recognizer.alphabet.classes import CLASSES, NAME_KANJI, SIGNS
from recognizer.synthesis.fields import KINDS, some_field
from recognizer.synthesis.pasted_lines import Style, photograph_line, write_line
from recognizer.synthesis.wild_pen import WildHand


def written(text, seed, haste=1.0, **direction):
    rng = np.random.default_rng(seed)
    return write_line(text, WildHand.random(rng, haste), Style.random(rng, haste), rng, **direction)


@pytest.mark.parametrize("vertical", [False, True])
def test_a_line_knows_where_each_character_lies(vertical):
    rng = np.random.default_rng(0)
    for seed in range(8):
        text = "".join(rng.choice([*CLASSES[:300], *SIGNS, *NAME_KANJI], 9))
        line = written(text, seed, vertical=vertical)
        assert (line.owners[line.ink > 0.35] >= 0).all()
        for place, (left, top, right, bottom) in enumerate(line.boxes):
            assert (line.owners[top:bottom, left:right] == place).sum() == (line.owners == place).sum() > 0
        middles = line.boxes[:, int(vertical) :: 2].mean(axis=1)
        assert (np.diff(middles) > 0).all()
        assert line.ink.tobytes() == written(text, seed, vertical=vertical).ink.tobytes()


def test_haste_narrows_kana_and_lets_neighbours_interlock():
    calm, quick = (np.array([written("国のモン国", seed, haste).boxes for seed in range(25)]) for haste in (0, 1))
    widths = [boxes[..., 2] - boxes[..., 0] for boxes in (calm, quick)]
    shares = [each[:, 1:4].mean() / each[:, ::4].mean() for each in widths]
    assert shares[1] < 0.9 * shares[0]
    assert (calm[:, 1:, 0] > calm[:, :-1, 2]).all()
    assert 0.05 < (quick[:, 1:, 0] < quick[:, :-1, 2]).mean() < 0.5


def test_a_calm_line_is_legible():
    picture = photograph_line(written("東京の会社", 1, 0.2), np.random.default_rng(0))
    assert Reader(mode="text").read(picture).text == "東京の会社"


def test_fields_hold_only_classes_and_look_like_their_kind():
    rng = np.random.default_rng(0)
    values = {kind: [some_field(rng, kind) for _ in range(200)] for kind in KINDS}
    assert set("".join(map("".join, values.values()))) <= set(CLASSES)
    assert all(re.fullmatch(r"0\d+[-(]\d+[-)]\d+", value) for value in values["telephone"])
    assert any(value.startswith("No.") for value in values["count"])

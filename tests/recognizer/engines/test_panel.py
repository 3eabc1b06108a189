import shutil

import numpy as np
import pytest

from recognizer import DictionaryError, Reader
from recognizer.alphabet.classes import CLASSES
from recognizer.alphabet.kana import WORD_KANA
from recognizer.dictionaries.container import SHIPPED
from recognizer.engines.panel import KanaOpinion, Member, Panel
from recognizer.engines.protocol import Scores
from recognizer.engines.self_test import STROKE
from tests.support import photo


class Saying:
    """An engine of one opinion."""

    def __init__(self, classes=WORD_KANA, **chances):
        self.classes, self.asked = classes, 0
        self._probabilities = np.array([chances.get(char, 0.0) for char in classes])

    def score(self, glyph):
        self.asked += 1
        return Scores(self._probabilities, None, "network")


def chances(engine):
    return dict(zip(engine.classes, engine.score(STROKE).probabilities, strict=True))


@pytest.mark.parametrize(
    ("first", "asked"),
    [({"ソ": 0.999}, 0), ({"ツ": 0.9, "ッ": 0.099}, 0), ({"ソ": 1e-4}, 0), ({"ソ": 0.7, "ン": 0.3}, 1)],
)
def test_the_others_are_asked_only_about_what_the_first_doubts(first, asked):
    other = Saying(ソ=1.0)
    chances(Panel([Member(Saying(**first), 1), Member(other, 1)]))
    assert other.asked == asked


def test_agreement_settles_a_doubt_and_disagreement_keeps_it():
    def together(**second):
        return chances(Panel([Member(Saying(ソ=0.85, ン=0.15), 1), Member(Saying(**second), 1)]))["ソ"]

    assert together(ソ=0.999, ン=0.001) > 0.9
    assert together(ソ=0.15, ン=0.85) == pytest.approx(0.5, abs=0.02)


def test_a_member_has_no_say_on_what_it_has_never_seen():
    def beside_a_blind_one(**first):
        return chances(Panel([Member(Saying(**first), 1), Member(Saying(ブ=1.0), 1, knows_others=False)]))

    assert beside_a_blind_one(ヴ=0.9, ブ=0.1)["ヴ"] == pytest.approx(0.9 / (0.9 + 0.55))
    assert beside_a_blind_one(ブ=0.2)["ブ"] == pytest.approx(0.6 / (0.8 + 0.6))  # as when a digit looks like a kana


def test_in_text_the_kana_network_only_shares_out_what_goes_to_kana():
    kana = Saying(が=0.99, か=0.01)
    found = chances(KanaOpinion(Saying(CLASSES, か=0.4, が=0.3, 加=0.3), kana))
    assert found["加"] == 0.3 and found["か"] + found["が"] == pytest.approx(0.7)
    assert found["が"] == pytest.approx(0.7 * (0.3 + 0.99) / 1.7)
    chances(KanaOpinion(Saying(CLASSES, 加=1.0), kana))
    assert kana.asked == 1


@pytest.mark.parametrize(
    ("mode", "files"),
    [
        ("kana", ["kana-structural", "kana-network"]),
        ("kana", ["kana-structural", "text-network"]),
        ("text", ["text-network"]),
    ],
)
def test_a_folder_reads_with_whichever_networks_it_has(tmp_path, mode, files):
    for name in files:
        shutil.copy(SHIPPED / f"{name}.ymd", tmp_path)
    reading = Reader(mode=mode, dictionaries=tmp_path).read(photo("がっこう"))
    assert (reading.status, reading.text) == ("ok", "がっこう")
    (tmp_path / "kana-network.ymd").write_bytes(b"damaged")
    with pytest.raises(DictionaryError, match=r"kana-network\.ymd is damaged"):
        Reader(mode=mode, dictionaries=tmp_path)

import threading

import pytest

from recognizer import Reader
from recognizer.engines import spare_cores
from recognizer.engines.shape_engine import ShapeEngine
from tests.benchmarks.pictures import page
from tests.support import mail


@pytest.fixture
def scorers(monkeypatch):
    """The threads that have scored a glyph, once for each glyph."""
    names, score = [], ShapeEngine.score

    def noted(engine, glyph):
        names.append(threading.current_thread().name)
        return score(engine, glyph)

    monkeypatch.setattr(ShapeEngine, "score", noted)
    monkeypatch.setattr(spare_cores, "_spare", spare_cores._Spare())
    return names


@pytest.mark.parametrize("mode", ["text", "postal"])
def test_spare_cores_share_the_work_and_change_nothing(mode, scorers, monkeypatch):
    reader = Reader(mode=mode)
    picture = page("部品の検査は明日です", 4) if mode == "text" else mail("1920082", "東京都八王子市東町")
    alone, glyphs = reader.read(picture), len(scorers)
    monkeypatch.setattr(spare_cores, "_WORTH_SHARING", 0)
    spare_cores.lend_cores(3)
    assert [reader.read(picture) for _ in range(3)] == [alone] * 3
    assert alone.text
    assert len(set(scorers)) > 1
    assert len(scorers) == 4 * glyphs


def test_an_engine_that_is_quick_keeps_to_one_thread(scorers, monkeypatch):
    monkeypatch.setattr(spare_cores, "_WORTH_SHARING", 1000)
    spare_cores.lend_cores(3)
    Reader(mode="text").read(page("部品の検査は明日です", 2))
    assert set(scorers) == {threading.current_thread().name}

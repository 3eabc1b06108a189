import json
import struct

import cv2
import numpy as np
import pytest
import torch

from recognizer import Reader
from recognizer.dictionaries.tables import table_text, text_table, unpack_arrays
from recognizer.engines.network.dictionary import KANA_NETWORK, TEXT_NETWORK
from recognizer.engines.network.forward import Network, load_network
from recognizer.engines.network.planes import direction_planes
from recognizer.engines.square import square_of
from recognizer.errors import DataError
from recognizer.synthesis.faults import sprinkle
from recognizer.synthesis.text_writer import TextWriter
from recognizer.training import checkpoint, fit_network
from recognizer.training.batches import KANA_BATCHES
from recognizer.training.corpus import glyph_of
from recognizer.training.difficulty import Difficulty
from recognizer.training.kanjivg import load_parts, load_strokes
from recognizer.training.line_glyphs import line_glyphs
from recognizer.training.muon import Muon
from recognizer.training.network_model import NetworkModel
from recognizer.training.samples import load_samples, load_traces
from recognizer.training.squares import squares_of, synthesise_squares
from recognizer.training.stroke_models import stroke_models
from tests.support import hand

CHARS = "語間海あぱ7〒"


@pytest.fixture(scope="module")
def writer():
    traces = [(char, load_strokes(char)) for char in "語永"]
    return TextWriter(models=stroke_models(CHARS + "は", traces, np.random.default_rng(0)))


def test_kanjivg_gives_the_radicals():
    parts = [(part.element, part.position, part.strokes) for part in load_parts("語") if part.depth == 1]
    assert parts == [("言", "left", range(7)), ("吾", "right", range(7, 14))]


def test_a_kanji_has_its_shorthand_and_real_pen_forms(writer):
    assert [model.hands.shape[1] for model in writer.models["語"]] == [14, 14, 9, 9, 13, 13, 13, 13, 14]


def test_quick_writing_is_seeded_varied_and_legible(writer):
    first, again = (
        [writer.write(char, CHARS, rng) for char in CHARS * 10] for rng in map(np.random.default_rng, (1, 1))
    )
    assert [picture.tobytes() for picture in first] == [picture.tobytes() for picture in again]
    assert len({picture.tobytes() for picture in first}) == len(first)
    reader = Reader(mode="text", single=True)
    assert np.mean([reader.read(picture).text == char for picture, char in zip(first, CHARS * 10, strict=True)]) > 0.8


def test_synthesis_keeps_what_it_has_finished(writer, tmp_path):
    whole = synthesise_squares(lambda: writer, 2, [0], tmp_path)
    assert len(whole.shapes()) == len(CHARS) + 1
    (tmp_path / "kanji-00001.npy").unlink()
    assert synthesise_squares(lambda: writer, 2, [0], tmp_path).rows.tobytes() == whole.rows.tobytes()
    assert len(synthesise_squares(pytest.fail, 2, [0], tmp_path)) == len(whole)


def test_numba_gives_the_answers_that_pytorch_does():
    torch.manual_seed(0)
    squares = [square_of(glyph_of(hand(char, seed))) for char in CHARS for seed in range(3)]
    planes, model = torch.from_numpy(np.array([direction_planes(square) for square in squares])), NetworkModel(CHARS)
    with torch.no_grad():
        model.parts.normal_(0, 0.1)
        model.offsets.normal_()
        for _ in range(40):  # gather the running statistics
            model(planes)
        expected = model.eval()(planes).log_softmax(1).numpy()
    network = Network(model.tables(1.0) | {"shapes": text_table(CHARS), "shares": np.ones(len(CHARS) + 1)})
    found = torch.from_numpy(np.array([network.log_odds(square) for square in squares])).log_softmax(1).numpy()
    assert np.abs(found - expected).max() < 0.2 * expected.std()  # the weights are rounded to eight bits
    assert (found.argmax(axis=1) == expected.argmax(axis=1)).mean() > 0.9


def test_an_interrupted_fit_ends_with_the_same_bytes(tmp_path, monkeypatch):
    corpus = squares_of((hand(char, seed), char) for char in CHARS for seed in range(4))
    monkeypatch.setattr(fit_network, "_BATCH", 14)
    monkeypatch.setattr(fit_network, "_WARPS", 10)
    monkeypatch.setattr(checkpoint, "SECONDS_BETWEEN_SAVES", 0)
    for name in ("whole", "cut"):
        (tmp_path / name).mkdir()
    whole = fit_network.fit_network(corpus, corpus, 2, 0, tmp_path / "whole")

    batches, planes = [], fit_network._planes

    def cut_at_the_third_batch(squares):
        batches.append(len(squares))
        if len(batches) == 3:
            raise KeyboardInterrupt
        return planes(squares)

    monkeypatch.setattr(fit_network, "_planes", cut_at_the_third_batch)
    with pytest.raises(KeyboardInterrupt):
        fit_network.fit_network(corpus, corpus, 2, 0, tmp_path / "cut")
    assert fit_network.fit_network(corpus, corpus, 2, 0, tmp_path / "cut") == whole
    assert batches.count(14) == 3 + 2


def test_a_fit_goes_on_from_a_network_and_learns_a_new_shape(tmp_path, monkeypatch):
    def drawn(char, seed):
        return hand("を", seed)[::-1].copy() if char == "※" else hand(char, seed)

    start = dict(unpack_arrays(TEXT_NETWORK.format.load()))
    start["shapes"] = text_table(table_text(start["shapes"]).replace("※", "♪"))
    corpus = squares_of((drawn(char, seed), char) for char in CHARS + "※" for seed in range(4))
    monkeypatch.setattr(fit_network, "_BATCH", 16)
    monkeypatch.setattr(fit_network, "_NORM_SAMPLES", 64)
    monkeypatch.setattr(fit_network, "_WARPS", 10)
    TEXT_NETWORK.format.save(fit_network.fit_network(corpus, corpus, 10, 0, tmp_path, start), tmp_path)
    reader = Reader(mode="text", single=True, dictionaries=tmp_path)
    assert "".join(reader.read(drawn(char, 9)).text for char in CHARS + "※") == CHARS + "※"


def test_hard_samples_are_drawn_more_often_and_count_for_less(rng):
    difficulty = Difficulty(4)
    difficulty.learn(np.arange(4), torch.tensor([0.001, 0.001, 3.0, 0.001]))
    rows, weights = difficulty.draw(4000, rng)
    assert np.mean(rows == 2) > 0.5
    assert np.bincount(rows, weights.numpy()) == pytest.approx([1000] * 4, rel=0.15)


def test_lines_give_their_characters_and_wrong_cuts(writer, rng):
    reader = Reader(mode="text", single=True, charset=CHARS + "は")
    glyphs = [pair for _ in range(25) for pair in line_glyphs(writer, rng)]
    whole = [reader.read(np.pad(255 - 17 * ink, 9, constant_values=255)).text == char for ink, char in glyphs if char]
    assert np.mean(whole) > 0.9
    assert len(glyphs) > 1.1 * len(whole)


def test_a_kana_network_learns_kana_by_name_and_dense_kanji_as_none(writer, tmp_path, monkeypatch):
    monkeypatch.setattr(fit_network, "_BATCH", 24)
    monkeypatch.setattr(fit_network, "_WARPS", 10)
    corpus = synthesise_squares(lambda: writer, 3, [0], tmp_path, KANA_BATCHES)
    KANA_NETWORK.format.save(fit_network.fit_network(corpus, corpus, 5, 0, tmp_path, design=KANA_NETWORK), tmp_path)
    network = load_network(tmp_path, KANA_NETWORK)
    assert set(network.shapes) == set("あはぱ7〒")
    assert network.shapes[network.log_odds(square_of(glyph_of(hand("あ")))).argmax()] == "あ"


def test_start_from_names_what_is_wrong(yomicam, tmp_path):
    (tmp_path / "empty").mkdir()
    for parts, problem in (("gradient", "--build network"), ("network", "text-network.ymd")):
        done = yomicam("train", "--build", parts, "--start-from", "empty", "--out", "mine")
        assert done.returncode
        assert problem in done.stderr
        assert "Traceback" not in done.stderr


def test_muon_steps_as_pytorchs_does():
    torch.manual_seed(0)
    ours, theirs = (torch.nn.Parameter(each) for each in torch.zeros(2, 6, 20).clone())
    optimisers = [
        Muon([ours], 0.05, torch.float32),
        torch.optim.Muon([theirs], ns_steps=4, adjust_lr_fn="match_rms_adamw"),
    ]
    for gradient in torch.randn(3, 6, 20):
        ours.grad, theirs.grad = gradient.clone(), gradient.clone()
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = 0.01
            optimiser.step()
    assert (ours - theirs).norm() < 0.05 * theirs.norm()


def test_flecks_are_added_and_take_no_ink_away(writer):
    rng = np.random.default_rng(0)
    for _ in range(20):
        ink = writer.ink("は", rng)
        flecked = sprinkle(ink, rng)
        assert (flecked >= ink).all()
        assert (flecked - ink).sum() < 0.2 * ink.sum()


def record(kind, char, sheet, picture):
    """One ETL record, laid out as AIST publishes it."""

    ink = 255 - cv2.normalize(cv2.resize(picture, (128, 127) if "G" in kind else (64, 63)), None, 0, 255, 32)
    nibbles = (ink.ravel()[::2] & 0xF0 | ink.ravel()[1::2] >> 4).tobytes()
    if kind == "1":
        return struct.pack(">H2sH6BI4H4B4x2016s4x", 1, b"KA", sheet, *char.encode("shift_jis"), *[0] * 14, nibbles)
    code = int.from_bytes(char.encode("iso2022_jp")[3:5], "big")
    if "B" in kind:
        return struct.pack(">2H4s504s" + "64x" * (kind == "9B"), sheet, code, b"", np.packbits(ink > 100).tobytes())
    padding = "30x8128s11x" if kind == "8G" else "34x8128s7x"
    return struct.pack(">2H8sI4B4H2B" + padding, sheet, code, b"", *[0] * 11, nibbles)


@pytest.mark.parametrize(
    ("name", "kind", "char", "label"),
    [
        ("ETL1C_07", "1", "ｻ", "サ"),
        ("ETL8B2C1", "8B", "愛", "愛"),
        ("ETL8G_01", "8G", "あ", "あ"),
        ("ETL9B_1", "9B", "亜", "亜"),
        ("ETL9G_50", "9G", "腕", "腕"),
    ],
)
def test_etl_files_are_read_by_their_layouts(tmp_path, name, kind, char, label):
    records = [record(kind, char, sheet, hand(label)) for sheet in (1, 21)]
    (tmp_path / name).write_bytes(bytes(len(records[0])) * ("B" in kind) + b"".join(records))
    (tmp_path / "ETL9INFO").write_text("not data")
    samples = load_samples([tmp_path])
    assert [sample.label for sample in samples] == [label, label]
    assert samples[0].writer != samples[1].writer
    assert Reader(mode="text", single=True).read(samples[0].grey).text == label

    (tmp_path / name).write_bytes(records[0][:-1])
    with pytest.raises(DataError, match="whole number"):
        load_samples([tmp_path / name])


def test_the_gradient_experiment_can_be_repeated_on_etl_files(yomicam, tmp_path):
    for name, writers in (("ETL9B_1", range(9)), ("ETL9B_2", range(20, 23))):
        records = [record("9B", char, 20 * n + 1, hand(char, n)) for n in writers for char in "亜唖娃阿哀愛"]
        (tmp_path / name).write_bytes(b"".join(records))
    done = yomicam("train", "--build", "gradient", "--real-only", "--out", "mine", "ETL9B_1")
    assert done.returncode == 0, done.stderr
    assert [path.name for path in (tmp_path / "mine").iterdir()] == ["text-gradient.ymd"]
    report = yomicam("evaluate", "--json", "--mode=text", "--engine=gradient", "--dictionaries=mine", "ETL9B_2")
    assert json.loads(report.stdout)["top_1"] > 0.9


def test_a_bad_line_of_strokes_is_named(tmp_path):
    (tmp_path / "pen.jsonl").write_text('{"label": "一", "strokes": [[[0, 5], [80, 5]]]}\n{"label": "二"}\n')
    with pytest.raises(DataError, match="line 2"):
        load_traces(tmp_path / "pen.jsonl")

import json
from pathlib import Path

import cv2
import numpy as np
import pytest
import torch

from recognizer import Reader
from recognizer.alphabet.kana import KANA
from recognizer.dictionaries.container import SHIPPED
from recognizer.errors import DataError
from recognizer.papers.structural.dictionary import pack_tables
from recognizer.papers.structural.engine import TWIN_SHARES, Matcher
from recognizer.papers.structural.features import zone_features
from recognizer.synthesis.fonts import find_fonts, load_fonts
from recognizer.synthesis.strokes import shipped_strokes
from recognizer.synthesis.writer import Writer, as_model
from recognizer.training.corpus import glyph_of
from recognizer.training.samples import Sample
from recognizer.training.sources import split_writers
from recognizer.training.structural_model import StructuralModel
from tests.support import crop


def test_the_synthesiser_is_seeded():
    writer = Writer(shipped_strokes())

    def pictures(seed):
        rng = np.random.default_rng(seed)
        return [writer.write("ぱ", rng).tobytes() for _ in range(20)] + [
            writer.write_clutter(rng).tobytes() for _ in range(40)
        ]

    assert pictures(1) == pictures(1)
    assert len(set(pictures(1) + pictures(2))) == 120


def legible(writer, chars, rng):
    reader = Reader(single=True)
    return np.mean([reader.read(writer.write(char, rng, haste=0.5)).text == char for char in chars])


def test_a_real_sample_gives_its_voiced_forms_too(rng):
    writer = Writer(samples={"ホ": [as_model(glyph_of(crop("ホ")))]})
    assert [char for char in KANA if writer.knows(char)] == ["ホ", "ボ", "ポ"]
    assert legible(writer, "ホボポ" * 20, rng) > 0.7


def test_a_font_is_written_legibly(rng):
    fonts = find_fonts(("kiloji.ttf",), [Path("/usr/share/fonts")])
    if not fonts:
        pytest.skip("needs Debian's fonts-kiloji")
    assert legible(Writer(fonts=load_fonts(fonts)), KANA, rng) > 0.8


def test_a_file_that_is_no_font_is_named(tmp_path):
    (tmp_path / "pen.ttf").write_text("text")
    with pytest.raises(DataError, match=r"pen\.ttf"):
        load_fonts([tmp_path / "pen.ttf"])


def test_no_writer_is_both_fitted_to_and_calibrated_on():
    samples = [Sample(np.zeros((1, 1)), "あ", f"writer {n % 17}") for n in range(100)]
    fitting, held_out = ({sample.writer for sample in part} for part in split_writers(samples))
    assert (len(fitting), len(held_out), len(fitting | held_out)) == (15, 2, 17)


def test_the_kernels_compute_what_pytorch_fitted():
    torch.manual_seed(0)
    features = np.array([zone_features(glyph_of(crop(char))) for char in KANA[:40]])
    model = StructuralModel()
    model.rounding = True
    with torch.no_grad():
        for _ in range(200):  # gather the running statistics
            model(torch.from_numpy(features))
        expected = model.eval()(torch.from_numpy(features))[1].numpy() + TWIN_SHARES
    matcher = Matcher(pack_tables(model.tables()))
    for sample, log_odds in zip(features, expected, strict=True):
        _, shortlist, total = matcher.match(sample)
        assert np.abs(total - log_odds[[*shortlist, -1]]).max() < 0.15 * expected.std()


def test_train_is_repeatable_and_its_dictionaries_read(yomicam, tmp_path):
    np.savez(tmp_path / "mine.npz", images=[cv2.resize(crop(char), (64, 64)) for char in KANA], labels=list(KANA))
    for out, epochs in (("first", 1), ("again", 1), ("longer", 30)):
        done = yomicam("train", "--out", out, "--per-class", 12, "--epochs", epochs, "mine.npz")
        assert done.returncode == 0, done.stderr
    for shipped in (SHIPPED / f"kana-{name}.ymd" for name in ("structural", "classic", "strokes")):
        assert (tmp_path / "first" / shipped.name).read_bytes() == (tmp_path / "again" / shipped.name).read_bytes()
    assert (tmp_path / "first/kana-strokes.ymd").read_bytes() == (SHIPPED / "kana-strokes.ymd").read_bytes()
    for engine, floor in (("structural", 0.6), ("structural-classic", 0.2)):
        report = yomicam("evaluate", "--json", "--engine", engine, "--dictionaries", "longer", "mine.npz")
        assert json.loads(report.stdout)["top_1"] > floor

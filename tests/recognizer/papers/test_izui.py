import cv2
import numpy as np
import pytest

from recognizer import Reader
from recognizer.alphabet.classes import KANJI
from recognizer.dictionaries.tables import pack_arrays
from recognizer.engines.square import square_of
from recognizer.explain import draw_stages
from recognizer.papers.deform.blocks import StrokeTree
from recognizer.papers.deform.classifier import DEFORMATIONS, USUAL_SAY, DeformingClassifier, weighed
from recognizer.papers.deform.regions import by_search, by_stretching
from recognizer.papers.deform.strokes import extract_strokes
from recognizer.papers.deform.template import planes_of, sampled_template, similarity, standard_template
from recognizer.papers.direction.classifier import DIRECTION_FORMAT, DirectionClassifier, load_tree
from recognizer.papers.direction.features import _white_run_centres, direction_features
from recognizer.papers.direction.tree import TREE_FEATURES, Tree, grow_tree
from recognizer.papers.slant import estimate_slant, shear
from recognizer.training.corpus import glyph_of
from recognizer.training.fit_direction import fit_direction
from recognizer.training.squares import squares_of
from tests.support import hand

ENGINES = ["direction", "direction-tree", *DEFORMATIONS]


def square(char, seed=1):
    return square_of(glyph_of(hand(char, seed)))


@pytest.mark.parametrize("engine", ENGINES)
def test_each_engine_reads_kanji_and_kana(engine):
    reader = Reader(mode="text", single=True, engine=engine)
    assert [reader.read(hand(char)).text for char in "愛階海あ"] == list("愛階海あ")


def test_white_run_centres_lie_midway_between_strokes():
    ink = np.zeros((9, 12), np.uint8)
    ink[:, [1, 2, 10]] = 1
    assert np.flatnonzero(_white_run_centres(ink)[1].any(axis=0)).tolist() == [6]
    assert not _white_run_centres(ink)[3].any()


def test_the_tree_goes_one_way_when_sure_and_everywhere_when_never_sure(rng):
    patterns = rng.normal(size=(300, 16))
    order, forks = grow_tree(patterns)
    tree = Tree(patterns[order], forks)
    narrow = [tree.search(pattern, 0)[0] for pattern in patterns[order]]
    assert max(map(len, narrow)) <= 10
    assert np.mean([number in found for number, found in enumerate(narrow)]) > 0.8
    assert sorted(tree.search(patterns[0], 2)[0]) == list(range(300))


def test_the_shipped_tree_finds_a_character_with_a_third_of_the_comparisons():
    classifier, chars = load_tree(None), KANJI[::100]
    found = [classifier.tree.search(classifier.pattern(direction_features(square(c)))[:TREE_FEATURES]) for c in chars]
    assert np.mean([len(leaves) + forks for leaves, forks in found]) < len(classifier.shapes) / 3
    assert sum(classifier.shapes.index(c) in leaves for c, (leaves, _) in zip(chars, found, strict=True)) >= 28


def two_lines(kind, v):
    """The thesis's models: two blocks that move apart, or two strokes of one block that slide."""
    if kind == "blocks":
        strokes = np.array([[(22 - v, 16), (22 - v, 47)], [(41 + v, 16), (41 + v, 47)]])
    else:
        strokes = np.array([[(30 + v, 16), (30 + v, 47)], [(16, 32 - v), (47, 32 - v)]])
    planes = np.zeros((64, 64, 4), np.float32)
    for (left, top), (right, bottom) in strokes:
        planes[top : bottom + 1, left : right + 1, 0 if left == right else 2] = 1
    return planes, strokes + 0.5


@pytest.mark.parametrize("kind", ["blocks", "strokes"])
def test_similarity_stays_1_up_to_the_shift_limit(kind):
    tree = StrokeTree(*two_lines(kind, 0))
    found = [similarity(tree.deform(target, (5, 1)), target) for target, _ in (two_lines(kind, v) for v in range(13))]
    assert found[:6] == pytest.approx([1] * 6)
    assert found[12] < 0.6


def test_quarters_follow_two_lines_up_to_their_limits():
    pattern = two_lines("blocks", 0)[0]
    found = [similarity(by_search(pattern, target), target) for target, _ in (two_lines("blocks", v) for v in (3, 9))]
    assert found == [pytest.approx(1), 0]
    assert np.array_equal(by_stretching(pattern, pattern), pattern)


@pytest.mark.parametrize("name", DEFORMATIONS)
def test_a_template_comes_closer_to_its_own_character_than_to_another(name):
    target = planes_of(square_of(shear(np.pad(glyph_of(hand("語")), 20), 0.12)))
    own, other = standard_template("語"), standard_template("話")
    bent = [similarity(DEFORMATIONS[name](template, target), target) for template in (own, other)]
    assert bent[0] > max(bent[1], similarity(own.planes, target))


def test_the_tree_of_strokes_parts_the_radicals_first():
    template = standard_template("明")
    halves = [template.strokes[child.strokes, :, 0].mean() < 28 for child in template.tree.root.children]
    assert sorted(halves) == [False, True]


def test_a_pictures_strokes_run_through_crossings_without_noise_at_corners():
    ink = cv2.rectangle(np.zeros((64, 64), np.uint8), (8, 8), (54, 54), 1, 2)
    ink[30:33, 8:55] = ink[8:55, 30:33] = 1
    runs = np.abs(np.diff(extract_strokes(ink), axis=1))[:, 0]
    assert len(runs) == 6
    assert (runs.max(axis=1) > 44).all()
    assert (runs.min(axis=1) < 2).all()


def test_one_sample_is_enough_for_a_template():
    templates = {char: sampled_template(square(char)) for char in "問門間聞開関"}
    for char in templates:
        target = planes_of(square(char, seed=2))
        assert max(templates, key=lambda c: similarity(templates[c].tree.deform(target), target)) == char


@pytest.mark.parametrize("degrees", [-20, -8, 5, 13, 20])
def test_a_known_shear_is_recovered_within_3_degrees(degrees):
    glyphs = [np.pad(glyph_of(hand(char)), 25) for char in KANJI[::100]]
    own = np.tan(estimate_slant(glyphs))  # the standard forms rise a little themselves
    found = np.tan(estimate_slant(shear(glyph, np.radians(degrees)) for glyph in glyphs))
    assert np.degrees(np.arctan(found - own)) == pytest.approx(degrees, abs=3)
    assert estimate_slant(glyphs[:19]) is None


def test_shearing_there_and_back_finds_level_strokes_in_a_rising_hand():
    level = np.zeros((64, 64), np.uint8)
    level[[20, 21, 22, 42, 43, 44], 6:58] = 15
    rising = shear(level, 0.45)
    shares = [
        (planes := direction_features(rising, slant).reshape(8, -1)[:4] ** 2)[3].sum() / planes.sum()
        for slant in (0, 0.45)
    ]
    assert shares[1] > shares[0] + 0.1


def test_a_fitted_dictionary_serves_every_engine(tmp_path):
    corpus, held_out = (
        squares_of((hand(c, seed), c) for c in KANJI[:14] for seed in seeds) for seeds in (range(4), [9])
    )
    DIRECTION_FORMAT.save(pack_arrays(fit_direction(corpus, held_out, None)), tmp_path)
    for engine in ENGINES:
        assert Reader(mode="text", single=True, engine=engine, dictionaries=tmp_path).read(hand("愛", 7)).text == "愛"


def test_real_samples_give_the_templates():
    mirrored = {char: [hand(char, seed)[:, ::-1].copy() for seed in range(4)] for char in "かけもそ"}
    corpus = squares_of((grey, char) for char, pictures in mirrored.items() for grey in pictures[1:])
    classifier = DeformingClassifier("deform-se", DirectionClassifier(fit_direction(corpus, corpus, None)))
    for char, pictures in mirrored.items():
        target, template, _ = classifier.bending(square_of(glyph_of(pictures[0])), char)
        assert similarity(template, target) > similarity(standard_template(char).planes, target) + 0.1


def test_a_template_tips_a_near_tie_and_overrules_no_clear_lead():
    similarities, bent = np.array([[0.61, 0.6], [0.8, 0.6]]), np.array([[0.7, 0.8]] * 2)
    assert weighed(similarities, bent, USUAL_SAY).argmax(axis=1).tolist() == [1, 0]


def test_explain_shows_the_template_bending():
    plain, bent = (
        draw_stages(Reader(mode="text", single=True, engine=e), hand("愛"))[1] for e in ("direction", "deform-se")
    )
    before, after = (bent[len(plain) - 12 :][:150, left : left + 150].astype(int) for left in (12, 176))
    assert (before[..., 2] - before[..., 0]).max() > 100
    assert (after[..., 0] - after[..., 2]).max() > 100

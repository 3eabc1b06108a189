"""Sawa et al.'s comparisons: chain code or gradient, coarse or fine filter, with and without variance absorption.

python -m tests.benchmarks.gradient_table .fonts ../shared/data/dev/kanji.npz
python -m tests.benchmarks.gradient_table ETL9B_2 ETL9B_3 ETL9B_4 -- ETL9B_1 ETL9B_5

The first fits to every fourth kanji from the synthesiser, and tests on the running brush font and any samples named.
The second fits to real samples as the paper does, with its 256 features, and tests on those after the dashes.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from recognizer.alphabet.classes import KANJI, SHAPES
from recognizer.papers.gradient.discriminant import Discriminant
from recognizer.papers.gradient.features import Variant, original_features
from recognizer.synthesis.fonts import FONTS, KANA_VARIANTS, Typeface, find_fonts
from recognizer.synthesis.text_writer import TextWriter
from recognizer.training.fit_gradient import Recipe, fit_gradient
from recognizer.training.samples import load_samples
from recognizer.training.squares import squares_of
from recognizer.training.stroke_models import stroke_models
from tests.benchmarks.hands import check_fonts


def real(paths, chars=SHAPES):
    return squares_of((sample.grey, sample.label) for sample in load_samples(map(Path, paths)) if sample.label in chars)


def synthetic(fonts, paths):
    rng, chars = np.random.default_rng(0), KANJI[::4]
    faces = [Typeface(path, KANA_VARIANTS.get(path.name)) for path in find_fonts(FONTS.training, [fonts])]
    writer = TextWriter(models=stroke_models(chars, [], rng), typefaces=faces)
    stranger = TextWriter(typefaces=check_fonts(fonts)[:1])
    fitting, brush = (
        squares_of((hand.write(char, chars, rng), char) for char in chars * times)
        for hand, times in ((writer, 30), (stranger, 2))
    )
    return fitting, {"running brush": brush} | {Path(path).name: real([path], chars) for path in paths}, {}


def main(arguments):
    if "--" in arguments:
        fitted, tested = arguments[: arguments.index("--")], arguments[arguments.index("--") + 1 :]
        fitting, tests, sizes = real(fitted), {"test": real(tested)}, {"features": 256, "axes": 100}
    else:
        fitting, tests, sizes = synthetic(Path(arguments[0]), arguments[1:])
    for variant in (Variant(large, large, chain) for chain in (True, False) for large in (False, True)):
        features = {n: [original_features(s, variant) for s in t.squares(slice(None))] for n, t in tests.items()}
        with tempfile.TemporaryDirectory() as folder:
            for absorb in (False, True):
                recipe = Recipe(variant, absorb, most_samples=None, **sizes)
                discriminant = Discriminant(fit_gradient(fitting, squares_of([]), recipe, Path(folder)))
                rates = []
                for name, test in tests.items():
                    answers = [
                        discriminant.shapes[s[g.argmin()]] for _, s, g in map(discriminant.match, features[name])
                    ]
                    right = np.mean([a == SHAPES[label] for a, label in zip(answers, test.labels, strict=True)])
                    rates.append(f"{name} {right:.1%} of {len(test)}")
                kind, size = (
                    "chain code" if variant.chain_code else "gradient",
                    "147 / 31" if variant.fine else "78 / 5",
                )
                print(f"{kind}, {size}, {'absorbing' if absorb else 'plain'}: {'; '.join(rates)}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])

"""`yomicam train`."""

from pathlib import Path

import click

from recognizer import YomicamError

_EXISTING = click.Path(exists=True, path_type=Path)


@click.command()
@click.option("--out", required=True, type=click.Path(file_okay=False, writable=True, path_type=Path), metavar="FOLDER")
@click.option(
    "--fonts", multiple=True, type=_EXISTING, help="A font file, or a folder with the known fonts. Repeatable."
)
@click.option("--per-class", type=click.IntRange(2), default=3000, show_default=True, help="Samples to synthesise.")
@click.option(
    "--epochs", type=click.FloatRange(0, min_open=True), default=30, show_default=True, help="Passes over them."
)
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True)
@click.argument("samples", nargs=-1, type=_EXISTING)
def train(
    samples: tuple[Path, ...], fonts: tuple[Path, ...], out: Path, per_class: int, epochs: float, seed: int
) -> None:
    """Rebuild the dictionaries from synthetic handwriting and any real SAMPLES (.npz files or folders of classes).

    Read with them through --dictionaries, or reader.dictionaries in the config.
    """
    try:
        from recognizer.training import _train
    except ModuleNotFoundError as error:
        raise YomicamError(
            f"training needs {error.name}: run `pip install '.[training]'` in a clone of yomicam"
        ) from error
    from recognizer.training._samples import load_samples

    for path in _train.train(load_samples(samples), list(fonts), out, per_class=per_class, epochs=epochs, seed=seed):
        click.echo(f"{path}: {path.stat().st_size} bytes")

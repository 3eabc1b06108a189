"""`yomicam evaluate`."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from device.cli.options import reader_options

if TYPE_CHECKING:
    from recognizer.toolkit.evaluation import PictureReport


@click.command()
@reader_options
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object, with rates from 0 to 1.")
@click.option("--texts", type=click.Path(path_type=Path), metavar="FILE", help="Each picture's name and its text.")
@click.argument("samples", metavar="SAMPLES...", nargs=-1, required=True, type=click.Path(path_type=Path))
def evaluate(samples: tuple[Path, ...], texts: Path | None, as_json: bool, **options: Any) -> None:
    """Measure the reader on a folder of whole pictures with a list of their texts, or on labelled characters.

    Characters are .npz files, ETL files, or folders with a subfolder for each class.
    """
    from recognizer import Reader
    from recognizer.toolkit.evaluation import labelled_pictures, measure_pictures

    if (pictures := labelled_pictures(samples, texts, postal=options["mode"] == "postal")) is None:
        _characters(samples, as_json, options)
    elif as_json:
        click.echo(json.dumps(asdict(measure_pictures(Reader(**options), pictures)), ensure_ascii=False))
    else:
        _show(measure_pictures(Reader(**options), pictures))


def _show(report: "PictureReport") -> None:
    click.echo(f"{'pictures':20}{report.pictures:7}")
    rates = {
        "right": report.right,
        "characters right": report.characters_right,
        "accepted": report.accepted,
        "accepted and wrong": report.accepted_and_wrong,
    }
    for name, rate in rates.items():
        if rate is not None:
            click.echo(f"{name:20}{rate:7.2%}")
    click.echo(f"{'no-reads':20}{', '.join(f'{why} {count}' for why, count in report.reasons.items()) or 'none'}")
    for miss in report.misses:
        truth, text = (" / ".join(each.splitlines()) or "nothing" for each in (miss.truth, miss.text))
        outcome = "accepted" if miss.status == "ok" else miss.reason or miss.status
        click.echo(f"{miss.file}: {truth} → {text} ({outcome})")


def _characters(samples: tuple[Path, ...], as_json: bool, options: dict[str, Any]) -> None:
    from recognizer import Reader
    from recognizer.toolkit.evaluation import load_samples, measure

    reader = Reader(single=True, **options)
    report = measure(reader, load_samples(samples, reader.engine.classes))
    if as_json:
        click.echo(json.dumps(asdict(report), ensure_ascii=False))
        return
    click.echo(f"{'samples':20}{report.samples:7}")
    rates = {
        "top-1": report.top_1,
        "top-3": report.top_3,
        "in 20 candidates": report.in_shortlist,
        "accepted": report.accepted,
        "accepted and wrong": report.accepted_and_wrong,
    }
    for name, rate in rates.items():
        click.echo(f"{name:20}{rate:7.2%}")
    click.echo(f"{'calibration error':20}{report.calibration_error:7.2%}")
    confusions = ", ".join(f"{truth}→{answer or 'nothing'} {count}" for truth, answer, count in report.confusions)
    click.echo(f"{'confusions':20}{confusions or 'none'}")

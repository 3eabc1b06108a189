"""`yomicam read`."""

import sys
from contextlib import closing
from typing import Any

import click

from device.cli.options import reader_options, single_option
from device.outputs.json_lines import json_line
from recognizer import Reading

_EXIT_STATUS = {"ok": 0, "unsure": 1, "empty": 1, "error": 2}


@click.command()
@reader_options
@single_option
@click.option("--json", "as_json", is_flag=True, help="Print one JSON line for each image.")
@click.option("-j", "--jobs", type=click.IntRange(0), metavar="N", help="Use N cores, or with 0 all of them.")
@click.argument("images", metavar="IMAGE...", nargs=-1, required=True)
def read(images: tuple[str, ...], as_json: bool, jobs: int | None, **options: Any) -> None:
    """Read pictures of handwriting: files, folders of them, or - for standard input.

    The exit status is 0 if all were read, 1 if any was unsure or empty, and 2 if any could not be opened.
    """
    from tqdm import tqdm

    from device.cli.batch import expand, read_all
    from recognizer import Reader

    if images.count("-") > 1:
        raise click.UsageError("standard input holds one picture; give - once")
    reader, names, worst = Reader(**options), expand(images), 0
    named, on_screen = len(names) > 1 or names != list(images), sys.stdout.isatty()
    tqdm.monitor_interval = 0  # its thread is not to be forked
    progress = tqdm(total=len(names), unit="image", delay=1, leave=False, disable=None if named else True)
    with progress, closing(read_all(reader, names, jobs)) as groups:
        for readings in groups:
            if on_screen or any(reading.status == "error" for reading in readings):
                progress.clear()
            for reading in readings:
                _show(reading, as_json=as_json, named=named)
                worst = max(worst, _EXIT_STATUS[reading.status])
            sys.stdout.buffer.flush()
            progress.update(len(readings))
    sys.exit(worst)


def _show(reading: Reading, *, as_json: bool, named: bool) -> None:
    if reading.status == "error":
        sys.stdout.buffer.flush()
        click.echo(f"yomicam: {reading.source}: {reading.reason}", err=True)
    if as_json:
        sys.stdout.buffer.write(json_line(reading.to_dict()))
    elif reading.status != "error":
        click.echo(describe(reading, named=named))


def describe(reading: Reading, *, named: bool = False) -> str:
    """A reading for a person. A guess is never printed bare, lest a script take it for a read."""
    text = reading.text.replace("\n", " ") if named or reading.status != "ok" else reading.text
    totals = (("score", reading.score), ("written", reading.written_total))
    text += "".join(f" {name} {value:g}" for name, value in totals if value is not None)
    if reading.status != "ok":
        details = [reading.status, reading.reason, text and f"best guess {text}"]
        text = f"NOREAD ({'; '.join(filter(None, details))})"
    return f"{reading.source}: {text}" if named else text

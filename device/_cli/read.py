"""`yomicam read`."""

import sys
from typing import Any

import click

from device._cli.options import reader_options, single_option
from device._outputs.json_lines import json_line
from recognizer import ImageError, Reading

_EXIT_STATUS = {"ok": 0, "unsure": 1, "empty": 1, "error": 2}


@click.command()
@reader_options
@single_option
@click.option("--json", "as_json", is_flag=True, help="Print one JSON line for each image.")
@click.argument("images", metavar="IMAGE...", nargs=-1, required=True)
def read(images: tuple[str, ...], as_json: bool, **options: Any) -> None:
    """Read pictures of handwriting.

    The exit status is 0 if all were read, 1 if any was unsure or empty, and 2 if any could not be opened.
    """
    from tqdm import tqdm

    from recognizer import Reader

    reader, worst = Reader(**options), 0
    for image in tqdm(images, unit="image", delay=2, leave=False, disable=True if sys.stdout.isatty() else None):
        try:
            reading = reader.read(image)
        except ImageError as error:
            reading = Reading(status="error", reason=str(error), source=image)
            tqdm.write(f"yomicam: {image}: {error}", sys.stderr)
        if as_json:
            click.echo(json_line(reading.to_dict()), nl=False)
        elif reading.status != "error":
            click.echo(describe(reading, named=len(images) > 1))
        worst = max(worst, _EXIT_STATUS[reading.status])
    sys.exit(worst)


def describe(reading: Reading, *, named: bool = False) -> str:
    """A reading for a person. A guess is never printed bare, lest a script take it for a read."""
    text = reading.text.replace("\n", " ") if named or reading.status != "ok" else reading.text
    totals = (("score", reading.score), ("written", reading.written_total))
    text += "".join(f" {name} {value:g}" for name, value in totals if value is not None)
    if reading.status != "ok":
        details = [reading.status, reading.reason, text and f"best guess {text}"]
        text = f"NOREAD ({'; '.join(filter(None, details))})"
    return f"{reading.source}: {text}" if named else text

"""`yomicam teach`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from device.cli.options import single_option
from device.config.state import taught_path

if TYPE_CHECKING:
    from recognizer.toolkit.teaching import Lesson, Store

_FILE = click.Path(dir_okay=False, path_type=Path)
_SHOWN = 40  # characters of a lesson


@click.command()
@click.option("--text", metavar="TEXT", help="What is written on each picture or card.")
@single_option
@click.option("--force", is_flag=True, help="Teach without asking, where the text seems not to fit.")
@click.option("--cards", type=click.IntRange(1), default=1, show_default=True, help="How many to show the camera.")
@click.option("--source", metavar="picamera|usb:N|VIDEO|FOLDER", help="In place of camera.source.")
@click.option("--config", "config_name", metavar="FILE", help="For its camera, dictionaries and taught file.")
@click.option("--taught", type=_FILE, metavar="FILE", help="Where the lessons are kept.  [default: this device's]")
@click.option("--list", "listing", is_flag=True, help="Show the lessons.")
@click.option("--undo", is_flag=True, help="Remove the last lesson.")
@click.option("--remove", type=click.IntRange(1), metavar="N", help="Remove lesson N.")
@click.option("--forget", metavar="CHARS", help="Remove every sample of these characters.")
@click.option("--export", type=_FILE, metavar="FILE", help="Copy the lessons to a file, for another device.")
@click.option("--import", "other", type=click.Path(exists=True, dir_okay=False, path_type=Path), help="Add a copy's.")
@click.argument("files", metavar="[FILES]...", nargs=-1, type=click.Path(exists=True, path_type=Path))
def teach(
    files: tuple[Path, ...],
    text: str | None,
    single: bool,
    force: bool,
    cards: int,
    source: str | None,
    config_name: str | None,
    taught: Path | None,
    listing: bool,
    undo: bool,
    remove: int | None,
    forget: str | None,
    export: Path | None,
    other: Path | None,
) -> None:
    """Learn a hand, or a new symbol, from a few samples.

    \b
    yomicam teach --text さくら a.jpg b.jpg   pictures that say さくら
    yomicam teach --text ☆ --cards 5          cards shown to the camera
    yomicam teach samples/                    a subfolder for each character
    """
    from device.config.load import load_config
    from device.settings.saved import with_saved_settings
    from recognizer.toolkit.settings import as_typed
    from recognizer.toolkit.teaching import Store

    if sum(map(bool, (files or text is not None, listing, undo, remove, forget, export, other))) != 1:
        raise click.UsageError(
            "expected samples to learn, or one of --list, --undo, --remove, --forget, --export, --import"
        )
    config = with_saved_settings(load_config(config_name, source=source))
    store = Store(taught or Path(config.reader.taught or taught_path()))
    if listing:
        click.echo("\n".join(map(_describe, store.lessons())) or f"nothing is taught in {store.path}")
    elif undo or remove or forget:
        last = max((lesson.id for lesson in store.lessons()), default=None) if undo else remove
        if not (count := store.remove(lesson=last, chars=as_typed(forget or ""))):
            raise click.ClickException("nothing to remove; see `yomicam teach --list`")
        click.echo(f"removed {count} samples")
    elif export:
        if not store.lessons():
            raise click.ClickException(f"nothing is taught in {store.path}")
        _copy(store, Store(export))
    elif other:
        _copy(Store(other), store)
    else:
        from device.reading.lessons import count_read, from_camera, from_files

        def confirm(doubt: str) -> bool:
            return force or (sys.stdin.isatty() and click.confirm(f"{doubt}. Teach it all the same?", err=True))

        samples, pictures = (
            from_files(files, text, single, config, confirm)
            if files
            else from_camera(text or "", cards, config, confirm)
        )
        lesson = store.add(samples)
        click.echo(f"learned {_describe(lesson)}" if lesson else "these samples were taught already")
        if text and pictures:
            read = count_read(pictures, text, config.reader, store.path, single=single)
            advice = "" if read == len(pictures) else "; teach more samples"
            click.echo(f"yomicam: {read} of {len(pictures)} pictures are now read as {text}{advice}", err=True)


def _copy(source: "Store", target: "Store") -> None:
    lessons = target.merge(source)
    click.echo(
        f"added {len(lessons)} lessons, {sum(len(lesson.chars) for lesson in lessons)} samples, to {target.path}"
    )


def _describe(lesson: "Lesson") -> str:
    chars = "".join(dict.fromkeys(lesson.chars))
    shown = chars[:_SHOWN] + "…" * (len(chars) > _SHOWN)
    return f"lesson {lesson.id}, {lesson.time[:16].replace('T', ' ')}: {len(lesson.chars)} samples of {shown}"

"""Collect the samples of a lesson, from files or from cards shown to the camera."""

import logging
from collections.abc import Callable, Iterable
from contextlib import closing
from pathlib import Path

from tqdm import tqdm

from device.camera.frame import Frames
from device.camera.registry import is_folder, open_frames
from device.config.region import with_saved_region
from device.config.schema import Config, ReaderConfig
from device.reading.shared_reader import build_reader
from device.triggers.following.trigger import Following
from recognizer import ImageError, Reader
from recognizer.toolkit.evaluation import load_samples
from recognizer.toolkit.pictures import Picture, list_pictures
from recognizer.toolkit.settings import DataError
from recognizer.toolkit.tables import classes_of
from recognizer.toolkit.teaching import MisfitError, Taught, Teacher, is_read_as, lesson_text

_log = logging.getLogger(__name__)

Confirm = Callable[[str], bool]  # puts a doubt to the person, who says whether to teach all the same


Shown = Path | Picture


def from_files(
    paths: Iterable[Path], typed: str | None, single: bool, config: Config, confirm: Confirm
) -> tuple[list[Taught], list[Shown]]:
    """The samples and their pictures, from files or folders that all say `typed`; or without it, from labelled sets.

    One bad picture stops them all.
    """
    teacher = _teacher(config)
    if typed is None:
        return _from_sets(paths, teacher), []
    text, samples, pictures = lesson_text(typed), [], list[Shown]()
    if single and len(text) != 1:
        raise DataError(f"--single means one character a picture, and {text} has {len(text)}")
    for path in paths:
        for picture in (list_pictures(path) if path.is_dir() else [path]) or [path]:
            try:
                samples += _study(teacher, picture, text, confirm, single=single)
            except (DataError, ImageError) as error:
                raise DataError(f"{picture}: {error}. Nothing was taught.") from error
            pictures.append(picture)
    return samples, pictures


def from_camera(typed: str, cards: int, config: Config, confirm: Confirm) -> tuple[list[Taught], list[Shown]]:
    """Cards that say `typed`, each taken as the bench would take it. One that cannot be used is asked for again."""
    text, teacher = lesson_text(typed), _teacher(config)
    samples, pictures = list[Taught](), list[Shown]()
    _log.info("show a card that says %s", text)
    with closing(_cards_shown(config)) as shown:
        for frame in shown:
            try:
                samples += _study(teacher, frame.picture, text, confirm)
                pictures.append(frame.picture)
                _log.info("took card %d of %d", len(samples) // len(text), cards)
            except DataError as error:
                _log.warning("%s. Try another card", error)
            if len(samples) == cards * len(text):
                return samples, pictures
    raise DataError(
        f"{config.camera.source} ended after {len(samples) // len(text)} of {cards} cards. Nothing was taught."
    )


def count_read(pictures: list[Shown], typed: str, config: ReaderConfig, taught: Path, *, single: bool) -> int:
    """How many of a lesson's pictures are now accepted as its text, in kana mode if the bench is and the text suits."""
    text, dictionaries = lesson_text(typed), config.dictionaries or None
    is_kana = config.mode == "kana" and set(text).isdisjoint(set(classes_of("text")) - set(classes_of("kana")))
    reader = Reader(
        mode="kana" if is_kana else "text",
        single=single,
        min_confidence=config.min_confidence,
        min_lead=config.min_lead,
        dictionaries=dictionaries,
        taught=taught,
    )
    return sum(is_read_as(reader.trace(picture)[0], text) for picture in pictures)


def _study(teacher: Teacher, picture: Shown, text: str, confirm: Confirm, *, single: bool = False) -> list[Taught]:
    name = picture if isinstance(picture, Path) else "the card"
    try:
        samples, cut = teacher.cut_up(picture, text, single=single)
    except MisfitError as error:
        _log.info("%s was cut into: %s", name, error.cut)
        if not error.can_insist:
            raise
        if not confirm(f"{name}: {error}"):
            raise DataError(f"{error}; if the text is right, add --force") from error
        return teacher.study(picture, text, single=single, insist=True)
    _log.info("%s was cut into: %s", name, cut)
    return samples


def _cards_shown(config: Config) -> Frames:
    """The best frame of each."""
    with closing(open_frames(with_saved_region(config.camera), real_time=False)) as frames:
        if is_folder(config.camera.source):
            yield from frames
            return
        reader = build_reader(ReaderConfig("text", dictionaries=config.reader.dictionaries))
        with closing(Following(lambda frame: reader.trace(frame.picture), config.trigger.settle_s, 0)) as trigger:
            for frame in frames:
                yield from (sight.frame for sight in trigger.watch(frame))
            yield from (sight.frame for sight in trigger.finish())


def _teacher(config: Config) -> Teacher:
    return Teacher(Path(config.reader.dictionaries) if config.reader.dictionaries else None)


def _from_sets(paths: Iterable[Path], teacher: Teacher) -> list[Taught]:
    if pictures := [path for path in paths if path.is_file() and path in list_pictures(path.parent)]:
        raise DataError(f"{pictures[0]}: say what is written on it with --text")
    samples = []
    for sample in tqdm(load_samples(paths, None), unit="sample", delay=2, leave=False, disable=None):
        try:
            samples += teacher.study(sample.grey, lesson_text(sample.label), single=True, insist=True)
        except DataError as error:
            _log.warning("passed over a sample of %s: %s", sample.label, error)
    if not samples:
        raise DataError("none of the samples could be used. Nothing was taught.")
    return samples

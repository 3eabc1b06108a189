"""Labelled pictures of single characters."""

import logging
import unicodedata
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from recognizer._arrays import Grey
from recognizer._errors import DataError, ImageError
from recognizer._kana import KANA
from recognizer.image._decode import decode, list_pictures

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Sample:
    """Dark ink on light paper. Without a writer's name, the file or folder stands for one."""

    grey: Grey
    label: str
    writer: str


def load_samples(paths: Iterable[Path]) -> list[Sample]:
    """The kana in .npz files and in folders that hold one subfolder a class. Other classes are passed over."""
    samples = []
    for path in paths:
        found = list(_from_folder(path) if path.is_dir() else _from_npz(path))
        kana = [sample for sample in found if len(sample.label) == 1 and sample.label in KANA]
        if not kana:
            raise DataError(f"{path}: no kana samples; expected labels, or subfolders of pictures, named like あ or ア")
        if len(kana) < len(found):
            _log.warning("%s: passed over %d samples that are not among the 142 kana", path, len(found) - len(kana))
        samples += kana
    return samples


def _label(name: object) -> str:
    """macOS stores が as か and a mark."""
    return unicodedata.normalize("NFKC", str(name)).strip()


def _from_folder(folder: Path) -> Iterator[Sample]:
    for subfolder in sorted(path for path in folder.iterdir() if path.is_dir()):
        for path in list_pictures(subfolder):
            try:
                yield Sample(decode(path).grey, _label(subfolder.name), folder.name)
            except ImageError as error:
                raise DataError(f"{path}: {error}") from error


def _from_npz(path: Path) -> Iterator[Sample]:
    expected = "expected an .npz with the arrays `images` and `labels`, and optionally `writers`, saved without pickle"
    try:
        with np.load(path) as data:
            images, labels = data["images"], data["labels"]
            writers = data["writers"] if "writers" in data else np.full(len(labels), path.stem)
        if not len(images) == len(labels) == len(writers):
            raise DataError(f"{path}: {len(images)} images, {len(labels)} labels and {len(writers)} writers")
        for image, label, writer in zip(images, labels, writers, strict=True):
            yield Sample(decode(image).grey, _label(label), str(writer))
    except OSError as error:
        raise DataError(f"{path}: {error.strerror or expected}") from error
    except ImageError as error:
        raise DataError(f"{path}: images: {error}") from error
    except DataError:
        raise
    except (KeyError, ValueError, TypeError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise DataError(f"{path}: {expected}") from error

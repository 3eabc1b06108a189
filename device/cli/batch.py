"""Read many files in order, on one core or several."""

import io
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Generator, Iterable
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import suppress
from dataclasses import replace
from itertools import zip_longest
from os.path import isdir, isfile
from pathlib import Path

import cv2

from recognizer import ImageError, Reader, Reading, YomicamError
from recognizer.toolkit.pictures import list_pictures
from recognizer.toolkit.stages import usable_cores, warm_up

STANDARD_INPUT = "-"
_MOST_AT_ONCE, _AHEAD = 16, 3  # files in a task, and tasks for each core
_GATHERING = 0.01  # seconds

_reader: Reader  # a worker's


def expand(names: Iterable[str]) -> list[str]:
    """Each folder as its pictures in name order. One with none stays, and gets its error in its turn."""
    files: list[str] = []
    for name in names:
        pictures = []
        if name != STANDARD_INPUT and isdir(name):  # noqa: PTH112 (to Path, "" is this folder)
            with suppress(ImageError):
                pictures = list_pictures(Path(name))
        files += [str(picture) for picture in pictures] or [name]
    return files


def read_all(reader: Reader, names: list[str], jobs: int | None) -> Generator[list[Reading], None, None]:
    """One reading for each name, a few at a time, with status "error" for what is no picture.

    0 `jobs` is all cores. None is one picture at a time, with whatever help the other cores can give.
    """
    cv2.setNumThreads(1)  # its threads do not survive a fork, and gain little on pictures of this size
    cores = jobs or usable_cores()
    # Windows cannot fork, and macOS's own libraries do not survive it.
    jobs = cores if jobs is not None and sys.platform == "linux" else 1
    if min(jobs, len(names)) <= 1 or STANDARD_INPUT in names:
        yield from _read_here(reader, names)
        return
    warm_up(reader)  # the workers are forked, and so share its kernels and dictionaries
    jobs, waiting = min(jobs, len(names)), deque[Future[list[Reading]]]()
    at_once = max(1, min(_MOST_AT_ONCE, len(names) // (8 * jobs)))
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("fork"), _start_worker, (reader,))
    try:
        for start in range(0, len(names), at_once):
            waiting.append(pool.submit(_read_some, names[start : start + at_once]))
            if len(waiting) > _AHEAD * jobs:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    except BrokenExecutor as error:
        raise YomicamError("a worker was killed, perhaps for want of memory; try fewer --jobs") from error
    finally:
        pool.shutdown(cancel_futures=True)


def _read_here(reader: Reader, names: list[str]) -> Generator[list[Reading], None, None]:
    """Printing a line costs a fifth of reading a character, so quick answers go out together."""
    readings, due = [], 0.0
    for name, following in zip_longest(names, names[1:], fillvalue=""):
        readings.append(_read(reader, name))
        # Whoever feeds a pipe may be waiting for this answer first.
        if time.monotonic() >= due or not isfile(following):  # noqa: PTH113
            yield readings
            readings, due = [], time.monotonic() + _GATHERING


def _start_worker(reader: Reader) -> None:
    global _reader
    _reader = reader
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to deal with
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _read_some(names: list[str]) -> list[Reading]:
    return [_read(_reader, name) for name in names]


def _read(reader: Reader, name: str) -> Reading:
    try:
        if name == STANDARD_INPUT:
            return replace(reader.read(io.BytesIO(sys.stdin.buffer.read())), source=name)
        return reader.read(name)
    except ImageError as error:
        reason = (
            "there are no pictures in this folder" if isinstance(error.__cause__, IsADirectoryError) else str(error)
        )
        return Reading(status="error", reason=reason, source=name)

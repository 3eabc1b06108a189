"""What the line model costs: python -m tests.benchmarks.line_model MODEL PICTURE..."""

import resource
import statistics
import sys
import time

import cv2

from recognizer import Reader
from recognizer.recognize.line_model.advice import DOUBTED


def timed(reader, picture):
    """The lesser of two CPU times, in milliseconds."""
    times = []
    for _ in range(2):
        start = time.process_time()
        reader.read(picture)
        times.append(1000 * (time.process_time() - start))
    return min(times)


if __name__ == "__main__":
    cv2.setNumThreads(1)
    model, *pictures = sys.argv[1:]
    alone, helped = Reader(), Reader(line_model=model)
    rows = [(alone.read(each).confidence < DOUBTED, timed(alone, each), timed(helped, each)) for each in pictures]
    for name, kind in (("plain", False), ("doubted", True)):
        if some := [row[1:] for row in rows if row[0] == kind]:
            without, with_it = map(statistics.mean, zip(*some, strict=True))
            print(f"{len(some)} {name} cards: {without:.1f} ms without the model, {with_it:.1f} with it")
    print(f"peak: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10} MiB")

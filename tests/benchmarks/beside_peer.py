"""Our speed over PP-OCRv6 small's, on the scorer's pictures, in one run on one core. It fails if a ratio is too low.

python -m tests.benchmarks.beside_peer PYTHON_WITH_RAPIDOCR
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.support import ROOT

TOOLS = ROOT.parent / "shared/tools"
TRIALS = [  # the suite, how many pictures, each reader's options, and the least ratio
    ("chars --set kanji", 400, "--single --mode text", "--single --copies 1", 3),
    ("chars --set hiragana", 400, "--single", "--single --copies 1", 3),
    ("postal --set both", 12, "--mode postal", "--mode text", 4),
]


def milliseconds(command, pictures):
    """For each picture, from the first answer to the last, so that start-up is left out."""
    environment = os.environ | {"PYTHONUNBUFFERED": "1"}
    with subprocess.Popen([*command, "--json", *pictures], stdout=subprocess.PIPE, env=environment) as reader:
        times = [time.perf_counter() for _ in reader.stdout]
    return 1000 * (times[-1] - times[0]) / (len(times) - 1)


def main():
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    ours, peer, passed = [sys.executable, "-m", "device", "read"], [sys.argv[1], "-B", TOOLS / "peer.py"], True
    for suite, count, our_options, peer_options, least in TRIALS:
        with tempfile.TemporaryDirectory() as folder:
            scorer = [sys.executable, "-B", TOOLS / "score.py", *suite.split(), "-n", str(count), "--keep", folder]
            subprocess.run([*scorer, "--reader", " ".join(ours)], capture_output=True, check=True)
            pictures = sorted(Path(folder).iterdir())
            mine = milliseconds([*ours, *our_options.split()], pictures)
            theirs = milliseconds([*peer, *peer_options.split()], pictures)
        print(f"{suite}: {mine:.1f} ms against {theirs:.1f} ms, {theirs / mine:.1f} times as fast (at least {least})")
        passed &= theirs / mine >= least
    return int(not passed)


if __name__ == "__main__":
    sys.exit(main())

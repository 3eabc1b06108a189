"""Print, for each kernel of kana mode, how many of its instructions are NEON arithmetic.

It compiles as a child process does. Run it on aarch64 with an empty NUMBA_CACHE_DIR, which it fills.
"""

import json
import re
import sys

from recognizer.support.kernels.child import compile_to_disk, lighten_numba
from recognizer.support.kernels.plan import RECOGNIZER_LIST, read_list

_NEON = re.compile(r"^\s*(?:smlal2?|fmla|fmul|fadd|fmax\w*|fdiv|u?add\w*|cmhi)\s+v\d+\.(?:16b|8h|4s)", re.MULTILINE)

lighten_numba()
counts = {}
for job, uses in read_list(RECOGNIZER_LIST):
    if "kana" in uses:
        assert compile_to_disk(job)
        kernel, signature = job.resolve()
        counts[f"{job.module.rpartition('.')[2]}.{job.name}"] = len(_NEON.findall(kernel.inspect_asm(signature)))
json.dump(counts, sys.stdout)

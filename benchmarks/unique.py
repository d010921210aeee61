"""`--unique` for 300 students, beside release 1.0."""

import shutil
from functools import partial
from pathlib import Path

from benchmarks.faculty import issue
from benchmarks.released import released_rgr
from benchmarks.timing import ratio_line

_STUDENTS = 300


def run(work: Path) -> list[str]:
    folder, now = issue(work, _STUDENTS, "--unique")
    shutil.rmtree(folder)
    _, before = issue(work, _STUDENTS, "--unique", program=partial(released_rgr, work))
    return [
        before.line(f"release 1.0: rgr generate --unique, {_STUDENTS} students"),
        now.line("the same now, with an empty cache"),
        ratio_line("faster than release 1.0", before.seconds / now.seconds, "at least 3"),
    ]

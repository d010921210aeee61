"""`--unique` for 300 students, beside release 1.0."""

import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.faculty import issue
from benchmarks.released import released_rgr
from benchmarks.timing import Command, Run, empty_cache, medians, ratio_line, rgr

_STUDENTS = 300


def run(work: Path) -> list[str]:
    now, before = medians(
        3, partial(_issued, work, rgr), partial(_issued, work, partial(released_rgr, work))
    )
    return [
        before.line(f"release 1.0: rgr generate --unique, {_STUDENTS} students"),
        now.line("the same now, with an empty cache"),
        ratio_line("faster than release 1.0", before.seconds / now.seconds, "at least 3"),
    ]


def _issued(work: Path, program: Callable[..., Command]) -> Run:
    empty_cache()
    folder, issuing = issue(work, _STUDENTS, "--unique", program=program)
    shutil.rmtree(folder)
    return issuing

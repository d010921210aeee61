"""From 300 to 3,000 students, beside release 1.0."""

import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.faculty import issue, returned_forms
from benchmarks.released import released_rgr
from benchmarks.timing import Command, Run, empty_cache, measure, ratio_line, rgr

_FEW, _MANY, _ROUNDS = 300, 3000, 3


def run(work: Path) -> list[str]:
    old = partial(released_rgr, work)
    jobs = [(size, program) for size in (_FEW, _MANY) for program in (rgr, old)]
    rounds = [[_whole_job(work / "job", *job) for job in jobs] for _ in range(_ROUNDS)]
    few, old_few, many, old_many = (
        {command: sorted(each[command] for each in own)[_ROUNDS // 2] for command in own[0]}
        for own in zip(*rounds, strict=True)
    )
    lines = []
    for command in few:
        lines += [
            few[command].line(f"{command}, {_FEW} students"),
            old_few[command].line("  release 1.0"),
            many[command].line(f"{command}, {_MANY} students"),
            old_many[command].line("  release 1.0"),
            ratio_line("growth", many[command].seconds / few[command].seconds, "at most 11"),
        ]
    return lines


def _whole_job(work: Path, size: int, program: Callable[..., Command]) -> dict[str, Run]:
    shutil.rmtree(work, ignore_errors=True)
    work.mkdir()
    empty_cache()
    folder, generating = issue(work, size, program=program)
    inbox = returned_forms(folder)
    return {
        "rgr generate": generating,
        "rgr grade --no-feedback": measure(program("grade", folder, inbox, "--no-feedback")),
        "rgr grade, with feedback": measure(program("grade", folder)),
    }

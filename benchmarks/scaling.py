"""From 300 to 3,000 students, beside release 1.0."""

import shutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from benchmarks.faculty import issue, returned_forms
from benchmarks.marking import first_grading
from benchmarks.released import released_rgr
from benchmarks.timing import Command, Run, empty_cache, measure, medians, ratio_line, rgr

_FEW, _MANY = 300, 3000


@dataclass
class _Faculty:
    """One program's assignment. It is generated, then marked, then given feedback."""

    work: Path
    size: int
    program: Callable[..., Command]

    def generating(self) -> Run:
        shutil.rmtree(self.work, ignore_errors=True)
        self.work.mkdir()
        empty_cache()
        self._folder, run = issue(self.work, self.size, program=self.program)
        self._inbox: Path | None = None
        return run

    def marking(self) -> Run:
        self._inbox = self._inbox or returned_forms(self._folder)
        return first_grading(self._folder, self._inbox, program=self.program)

    def printing_feedback(self) -> Run:
        self.marking()
        return measure(self.program("grade", self._folder))


def run(work: Path) -> list[str]:
    programs: dict[str, Callable[..., Command]] = {
        "now": rgr,
        "released": partial(released_rgr, work),
    }
    faculties = [
        _Faculty(work / f"{name}-{size}", size, program)
        for size in (_FEW, _MANY)
        for name, program in programs.items()
    ]
    lines = []
    for command, job, rounds in (
        ("rgr generate", _Faculty.generating, 3),
        # The two programs lie closer here than one program's runs do.
        ("rgr grade --no-feedback", _Faculty.marking, 21),
        ("rgr grade, with feedback", _Faculty.printing_feedback, 3),
    ):
        few, old_few, many, old_many = medians(rounds, *(partial(job, each) for each in faculties))
        lines += [
            few.line(f"{command}, {_FEW} students"),
            old_few.line("  release 1.0"),
            many.line(f"{command}, {_MANY} students"),
            old_many.line("  release 1.0"),
            ratio_line("growth", many.seconds / few.seconds, "at most 11"),
        ]
    return lines

"""From 300 to 3,000 students."""

from pathlib import Path

from benchmarks.faculty import issue, returned_forms
from benchmarks.marking import first_grading
from benchmarks.timing import Run, empty_cache, measure, ratio_line, rgr

_FEW, _MANY = 300, 3000


def run(work: Path) -> list[str]:
    few, many = _whole_job(work, _FEW), _whole_job(work, _MANY)
    lines = []
    for command in few:
        lines += [
            few[command].line(f"{command}, {_FEW} students"),
            many[command].line(f"{command}, {_MANY} students"),
            ratio_line("growth", many[command].seconds / few[command].seconds, "at most 11"),
        ]
    return lines


def _whole_job(work: Path, size: int) -> dict[str, Run]:
    empty_cache()
    folder, generating = issue(work, size)
    return {
        "rgr generate": generating,
        "rgr grade --no-feedback": first_grading(folder, returned_forms(folder)),
        "rgr grade, with feedback": measure(rgr("grade", folder)),
    }

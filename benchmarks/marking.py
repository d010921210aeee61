"""Marking 1,000 forms, beside a loop that merely opens them."""

import shutil
from collections.abc import Callable
from pathlib import Path

from benchmarks.faculty import issue, returned_forms
from benchmarks.timing import Command, Run, empty_cache, measure, medians, python, ratio_line, rgr

_ROUNDS, _STUDENTS = 7, 1000
_OPENING = """
import pathlib, sys, openpyxl
for path in pathlib.Path(sys.argv[1]).iterdir():
    openpyxl.load_workbook(path)
"""


def run(work: Path) -> list[str]:
    folder, _ = issue(work, _STUDENTS + 1, "--no-solutions")
    inbox = returned_forms(folder)
    latecomer = min(inbox.iterdir()).rename(work / "latecomer.xlsx")
    opening, first, again, first_printed, again_printed = medians(
        _ROUNDS,
        lambda: measure(python("-c", _OPENING, inbox)),
        lambda: first_grading(folder, inbox),
        lambda: measure(rgr("grade", folder, latecomer, "--no-feedback")),
        lambda: first_grading(folder, inbox, feedback=True),
        lambda: measure(rgr("grade", folder, latecomer)),
    )
    return [
        opening.line(f"openpyxl.load_workbook on {_STUDENTS} forms"),
        first.line("rgr grade --no-feedback, gradebook included"),
        again.line("the same folder with one new file"),
        first_printed.line("rgr grade, with feedback"),
        again_printed.line("the same folder with one new file"),
        ratio_line("faster than the loop", opening.seconds / first.seconds, "at least 3, aim 5"),
        ratio_line("one new file against the first run", again.seconds / first.seconds, "1/3"),
        ratio_line("the same with feedback", again_printed.seconds / first_printed.seconds, "1/3"),
    ]


def first_grading(
    folder: Path, inbox: Path, feedback: bool = False, program: Callable[..., Command] = rgr
) -> Run:
    empty_cache()
    if (as_issued := folder.with_name(f"{folder.name}-as-issued")).exists():
        shutil.rmtree(folder)
        shutil.copytree(as_issued, folder)
    else:
        shutil.copytree(folder, as_issued)
    return measure(program("grade", folder, inbox, *([] if feedback else ["--no-feedback"])))

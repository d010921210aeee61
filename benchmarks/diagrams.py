"""Marking 1,000 forms with diagrams, beside the same forms without."""

import sys
from pathlib import Path
from random import Random

from benchmarks.faculty import issue, returned_forms
from benchmarks.marking import first_grading
from benchmarks.timing import measure, medians, python, ratio_line

_STUDENTS = 1000
_SPOILT_SHARE = 0.2


def run(work: Path, students: int = _STUDENTS) -> list[str]:
    plain, drawn = (
        _returned(work / name, students, *flags)
        for name, *flags in (("plain",), ("drawn", "--diagrams"))
    )
    measure(python("-m", __name__, *drawn))
    without, with_them = medians(3, lambda: first_grading(*plain), lambda: first_grading(*drawn))
    return [
        without.line(f"rgr grade --no-feedback on {students} forms"),
        with_them.line("the same with diagrams"),
        ratio_line("longer with diagrams", with_them.seconds / without.seconds, "at most 2"),
    ]


def _returned(work: Path, students: int, *flags: str) -> tuple[Path, Path]:
    work.mkdir()
    folder, _ = issue(work, students, "--no-solutions", *flags)
    return folder, returned_forms(folder)


def _draw(root: str, inbox: str) -> None:
    """Everyone draws from their own answers, slips included, and some spoil every line."""
    from grader.audit.diagrams import Spoil
    from grader.audit.invented import with_diagrams
    from grader.records.copies import open_assignment
    from grader.records.folder import AssignmentFolder

    folder, random = AssignmentFolder(Path(root)), Random(1)
    spoils: tuple[Spoil, ...] = ("flat", "swapped", "shifted", "no_step")
    for paper in open_assignment(folder).papers:
        path = Path(inbox, folder.form(paper.student).name)
        spoil = random.choice(spoils) if random.random() < _SPOILT_SHARE else None
        path.write_bytes(with_diagrams(path.read_bytes(), paper.solutions, spoil))


if __name__ == "__main__":
    _draw(*sys.argv[1:])

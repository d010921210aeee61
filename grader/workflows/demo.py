"""`rgr demo`: the whole job on an invented group."""

import os
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from random import Random

from grader.audit.diagrams import Spoil
from grader.audit.invented import (
    Cells,
    careful_cells,
    filled_form,
    invented_roster,
    roster_csv,
    slipped_cells,
    with_diagrams,
)
from grader.common.files import file_errors
from grader.common.parallel import Progress, no_progress
from grader.common.text import format_number
from grader.errors import InputError
from grader.intake.forms import layout
from grader.records.copies import open_assignment
from grader.records.folder import AssignmentFolder
from grader.records.model import Options, Paper
from grader.results.model import Report
from grader.settings import Settings
from grader.workflows.generate import generate
from grader.workflows.grade import grade

_SETTINGS = Settings(
    university="Учебный пример: вуз и студенты вымышлены",
    department="Кафедра гидравлики",
    deadline="15 мая",
)
_OPTIONS = Options(diagrams=True, self_check=True)
_UNFINISHED, _BROKEN, _BORROWER, _UNSURE, _ABSENT = 9, 14, 20, 23, (17, 28)
_HAS_DRAFT, _MONTH_SECONDS = 5, 30 * 24 * 60 * 60
"""The serial of the student whose old draft turns up after their finished work, and so is held."""
_SLIPS_BY_SERIAL = {1: 1, 3: 4, 6: 2, 8: 1}
"""In how many problems a student slips, by the last digit of their serial."""
_DRAWING_SLIPS: dict[int, Spoil] = {2: "no_step", 10: "flat"}
"""The mistake in the diagrams of students whose numbers are right, by serial."""


@dataclass(frozen=True)
class Demo:
    report: Report
    files: dict[str, Path]
    """The files worth opening, by their Russian descriptions."""
    notices: tuple[str, ...]


@file_errors()
def demo(out: str | Path = "output/demo", progress: Progress = no_progress) -> Demo:
    """Issue to an invented group, fill in its forms and mark them. It can be run again."""
    folder, roster = AssignmentFolder(Path(out)), invented_roster()
    is_new = not folder.was_issued
    course = "hydraulics"
    if not is_new:
        stored = folder.read_assignment()
        course, names = stored.course, {student.name for student in stored.students}
        if names != {row.name for row in roster.rows}:
            raise InputError("в папке лежит настоящее задание", "Укажите другую: -o ПАПКА.", out)
    options, settings = (_OPTIONS, _SETTINGS) if is_new else (None, None)
    on_data: list[str] = []  # Shared data is no news in an invented group.
    issue = generate(course, roster, out, options, settings, progress, forewarn=on_data.append)
    (folder.root / "roster.csv").write_bytes(roster_csv(roster))
    returned = folder.root / "returned"
    returned.mkdir(exist_ok=True)
    papers = open_assignment(folder).papers
    for name, content in _returns(folder, papers):
        # A workbook saved again has other bytes, and would count as a new attempt.
        if not (returned / name).exists():
            (returned / name).write_bytes(content)
    grade(out, [returned], feedback=False, progress=progress)
    report = grade(out, [_old_draft(folder, papers[_HAS_DRAFT - 1])], progress=progress)
    slipped = next(each for each in report.students if each.score and each.score < 100)
    student = slipped.paper.student
    files = {
        "Журнал": folder.gradebook,
        "Задание": folder.sheet(student),
        "Бланк ответов": folder.form(student),
        "Самопроверка": folder.self_check(student),
        "Отзыв студенту": folder.feedback(student),
        "Ключ": folder.key,
        "Решения": folder.instructor / "solutions",
        "Сданные файлы": returned,
    }
    return Demo(
        report,
        {what: path for what, path in files.items() if path.exists()},
        (*(each for each in issue.notices if each not in on_data), *report.notices),
    )


def _returns(folder: AssignmentFolder, papers: Sequence[Paper]) -> Iterator[tuple[str, bytes]]:
    """The name and the content of each file that the invented students hand in."""
    for paper in papers:
        student = paper.student
        if student.serial in _ABSENT:
            continue
        source = papers[student.serial - 2] if student.serial == _BORROWER else paper
        cells = _cells(source) | {layout.NAME: student.name}
        content = filled_form(folder.form(source.student).read_bytes(), cells)
        if paper.diagrams and student.serial != _UNFINISHED:
            content = with_diagrams(content, source.solutions, _DRAWING_SLIPS.get(student.serial))
        yield f"{student.stem}.xlsx", content[:2000] if student.serial == _BROKEN else content


def _old_draft(folder: AssignmentFolder, paper: Paper) -> Path:
    draft = folder.root / "returned-later" / "черновик.xlsx"
    if not draft.exists():
        begun = dict(list(careful_cells(paper.solutions).items())[:5])
        draft.parent.mkdir(exist_ok=True)
        draft.write_bytes(filled_form(folder.form(paper.student).read_bytes(), begun))
        os.utime(draft, (time.time() - _MONTH_SECONDS,) * 2)
    return draft


def _cells(paper: Paper) -> Cells:
    serial, random = paper.student.serial, Random(paper.student.serial)
    cells = careful_cells(paper.solutions)
    first, second, *_ = cells
    if serial == _UNFINISHED:
        return dict(list(cells.items())[: len(cells) // 3])
    slips = _SLIPS_BY_SERIAL.get(serial % 10, 0)
    for solution in random.sample(paper.solutions, min(slips, len(paper.solutions))):
        cells |= slipped_cells(solution, random)
    if serial % 4 == 0:
        cells = {code: format_number(x) if isinstance(x, float) else x for code, x in cells.items()}
    elif serial % 7 == 0:
        cells[first] = f"={cells[first]}*2/2"
    if serial == _UNSURE:
        cells[second] = "0,024 или 0,025"
    return cells

"""For a course's author: a new course, its audit, a sample sheet, and new variant tables."""

import csv
import io
import secrets
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from grader.audit.checks import audit_problem
from grader.audit.fresh_data import Drawn
from grader.audit.like_table import can_vary
from grader.audit.model import Finding
from grader.audit.own_data import fresh_parts, fresh_rows
from grader.audit.tables import dealing_findings, sample_notice
from grader.authoring.editing.variant_table import cell_of
from grader.common import resources
from grader.common.files import file_errors, made_folder, move_in, staging, write_whole
from grader.common.parallel import Progress, map_in_chunks, no_progress
from grader.course.course import Course, load_course
from grader.course.diagrams import diagrams_of
from grader.course.model import Problem
from grader.course.variant_space import dealt_parts
from grader.documents.sheet import sheet_document
from grader.documents.worked import solution_documents
from grader.errors import InputError
from grader.intake.files.course_folder import CourseFolder
from grader.intake.forms.layout import Stamp
from grader.pdf import print_documents
from grader.records.enrolling import how_picked
from grader.records.model import Options, Paper, Student, Task
from grader.records.variants import StudentFacts
from grader.settings import Settings
from grader.solving import solve
from grader.tables.selectors import DEALT_BY, VARIANT
from grader.tables.variant_rows import selectors_of


@dataclass(frozen=True)
class NewTable:
    """A variant table that `new_tables` wrote."""

    path: Path
    crowded: int
    """How many rows have a main answer within the tolerance of an earlier row's."""


@dataclass(frozen=True)
class Audit:
    """What `lint` found in a course, and how much it checked."""

    course: str
    problems: int
    rows: int
    """How many rows the problems' tables have in all."""
    answers: int
    """How many answers were checked: the asked steps, summed over those rows."""
    faults: tuple[Finding, ...]
    warnings: tuple[Finding, ...]
    notices: tuple[str, ...] = ()
    """Sentences on the problems that have too many combinations of rows to check them all."""


class _TableOrder(NamedTuple):
    problem: Problem
    numbers: range | None
    seed: str


@file_errors()
def new_course(folder: str | Path, like: str | Path | None = None) -> Path:
    """Copy the small starter course, or the course `like`, into an empty folder."""
    target = Path(folder)
    source = load_course(like).folder if like else CourseFolder(resources.TEMPLATES / "starter")
    if target.exists() and any(target.iterdir()):
        raise InputError("папка не пуста", "Укажите новую папку.", target)
    with made_folder(target), staging(target) as stage:
        source.copy_to(stage)
        CourseFolder(stage).give_id()
        move_in(stage, target)
    return target


@file_errors()
def new_tables(
    course: str | Path,
    rows: int,
    out: str | Path,
    problems: Sequence[str] = (),
    seed: str = "",
    force: bool = False,
    progress: Progress = no_progress,
) -> list[NewTable]:
    """Write a new table of variants, `out/<problem>.csv`, from each problem's ranges or old table.

    The same non-empty seed gives the same tables. A table gets `rows` numbered rows, but keeps its
    old row labels instead if the problem has `schemes`, or if its rows are picked by anything
    other than the variant's number or the course's `assign` rule.
    """
    loaded, folder = load_course(course), Path(out)
    wanted = [loaded.problem(name) for name in problems]
    wanted = wanted or [problem for problem in loaded.problems if _has_choice(problem)]
    for problem in wanted or loaded.problems:
        if not _has_choice(problem):
            fault = "во всех вариантах одни и те же данные, и новые выбрать не из чего"
            mend = "Добавьте в таблицу варианты или задайте диапазоны в разделе [draw]."
            raise InputError(fault, mend, problem.file)
        if (path := folder / f"{problem.id}.csv").exists() and not force:
            raise InputError("такой файл уже есть", "Укажите другую папку или --force.", path)
    orders = [
        _TableOrder(problem, _variant_numbers(loaded, problem, rows), seed or secrets.token_hex())
        for problem in wanted
    ]
    tables = list(map_in_chunks(_table, orders, 1, "Выбор данных", progress, worth_from=4))
    folder.mkdir(parents=True, exist_ok=True)
    written = []
    for problem, (content, crowded) in zip(wanted, tables, strict=True):
        written.append(NewTable(folder / f"{problem.id}.csv", crowded))
        write_whole(written[-1].path, content)
    return written


@file_errors()
def lint(
    course: str | Path, problems: Sequence[str] = (), progress: Progress = no_progress
) -> Audit:
    """The faults and warnings of a course. A file that can't be read raises InputError."""
    loaded = load_course(course)
    checked: list[Problem] = [loaded.problem(name) for name in problems] or loaded.problems
    audits = map_in_chunks(audit_problem, checked, 1, "Проверка курса", progress, worth_from=6)
    findings = [finding for audit in audits for finding in audit]
    findings = list(dict.fromkeys(findings + ([] if problems else dealing_findings(loaded))))
    return Audit(
        loaded.name,
        len(checked),
        sum(len(problem.rows) for problem in checked),
        sum(len(problem.rows) * len(problem.asked) for problem in checked),
        tuple(finding for finding in findings if finding.is_fault),
        tuple(finding for finding in findings if not finding.is_fault),
        tuple(filter(None, map(sample_notice, checked))),
    )


@file_errors()
def preview(
    course: Course | str | Path,
    variant: str | None = None,
    problems: Sequence[str] = (),
    out: Path = Path("output"),
) -> list[Path]:
    """Write a sample sheet and its worked solution into `out`, and return the two PDFs' paths.

    By default they are of the first variant issued. The sheet asks the diagrams, so that their
    datum and signs can be read over.
    """
    paper = sample_paper(course, variant, problems)
    paper = replace(paper, diagrams=any(diagrams_of(each.problem) for each in paper.solutions))
    documents = [
        sheet_document(paper, Settings(), out / "Задание.pdf"),
        *solution_documents({out / "Решение.pdf": [paper]}),
    ]
    print_documents(documents)
    return [document.path for document in documents]


def sample_paper(
    course: Course | str | Path, variant: str | None = None, problems: Sequence[str] = ()
) -> Paper:
    """An invented student's paper. `problems` stand in place of the variant's own."""
    course = course if isinstance(course, Course) else load_course(course)
    variant = course.variant_named(variant) if variant else _first_variant(course, problems)
    chosen = list(map(course.problem, problems or course.rows_in(variant)))
    solutions = tuple(solve(each, each.rows[course.row_of(each, variant)]) for each in chosen)
    tasks = tuple(Task(course.name, each.problem.id, each.data) for each in solutions)
    student = Student(1, "Образцов Иван (вымышленный студент)", "0000", "", variant, "", tasks)
    data = {each.problem: each.data for each in solutions}
    picked = how_picked(course, data, StudentFacts(), variant, Options())
    # The invented number would not agree with the digits that the sentence names.
    student = replace(student, picked=picked, has_record_book=not course.space)
    return Paper(student, course, solutions, Stamp("00000000", 1), course.name)


def _has_choice(problem: Problem) -> bool:
    """Whether new data can be drawn for the problem, from its ranges or from its table."""
    return bool(problem.spec.draw) or can_vary(problem)


def _variant_numbers(course: Course, problem: Problem, rows: int) -> range | None:
    """The numbers of a new table's rows; None if the table must keep the labels of its own rows."""
    selectors = selectors_of(dealt_parts(problem))
    if problem.spec.schemes or selectors not in ((VARIANT,), (DEALT_BY[course.spec.assign],)):
        return None
    # The digit before the last of a record book picks the row, and it may be 0.
    first = 0 if course.spec.assign == "problem_table" else 1
    return range(first, first + rows)


def _table(order: _TableOrder) -> tuple[bytes, int]:
    """A new table as a CSV that Russian Excel opens, and how many of its rows are crowded."""
    problem, numbers, seed = order
    tabled = [
        name
        for name, given in problem.givens.items()
        if given.value is None or name in problem.spec.draw
    ]
    if numbers:
        drawn = fresh_rows(problem, numbers, seed)
        strips = [_strip(problem, "variant", list(map(str, numbers)), tabled, drawn)]
    else:
        drawn, strips = fresh_parts(problem, seed), []
        loose = [name for name in tabled if all(name not in p.givens for p in problem.parts)]
        for part in problem.parts:
            header = "Вариант" if part.selector == VARIANT else f"По {part.selector.wording}"
            if names := (part.givens if part.file else []) + loose:
                strips.append(_strip(problem, header, list(part.rows), names, drawn))
            loose = []
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";", lineterminator="\n")
    columns = [column for strip in strips for column in strip]
    writer.writerows(zip_longest(*columns, fillvalue=""))
    return text.getvalue().encode("utf-8-sig"), sum(not each.is_distinct for each in drawn)


def _strip(
    problem: Problem, header: str, labels: list[str], names: list[str], drawn: list[Drawn]
) -> list[list[str]]:
    """The columns of one part of a table: the rows' labels, then each given, all with headers."""
    return [[header, *labels]] + [
        [given.id + f"[{given.unit.text}]" * bool(given.unit.text)]
        + [cell_of(given, each.solution.data[given.id]) for each in drawn[: len(labels)]]
        for given in map(problem.givens.__getitem__, names)
    ]


def _first_variant(course: Course, problems: Sequence[str]) -> str:
    """The first issued variant whose scheme suits these problems."""
    particular = {name for name in problems if course.problem(name).spec.schemes}
    suitable = (each for each in course.issued_variants if particular <= {*course.rows_in(each)})
    return next(suitable, course.issued_variants[0])

"""Papers and reports of invented students, made without an assignment folder."""

import hashlib
import io

import openpyxl

from grader.course.course import load_course
from grader.intake.forms.layout import Stamp
from grader.marking.form import mark_form
from grader.marking.passing import earned_grade, shortfalls
from grader.quantities.cells import Entry
from grader.records.events import Override
from grader.records.model import Paper, Student, Task
from grader.results.model import Attempt, Report, StudentResult
from grader.settings import Settings
from grader.solving import solve

ASSIGNMENT_ID = "3fa90c1e"
PIPELINE = load_course("pipeline")


def make_paper(serial=1, name="Иванов Иван", record_book="0407", group="ГС-21", **options):
    course, variant = options.get("course", PIPELINE), options.get("variant", "1")
    problems = [(course.problem(name), row) for name, row in course.variants[variant].items()]
    solutions = tuple(solve(problem, problem.rows[row]) for problem, row in problems)
    tasks = tuple(Task(course.name, each.problem.id, each.data) for each in solutions)
    student = Student(serial, name, record_book, group, variant, f"student{serial}", tasks)
    stamp = Stamp(ASSIGNMENT_ID, serial, measured=options.get("measured", False))
    return Paper(student, course, solutions, stamp, course.name)


def right_answers(paper):
    """By code, in the asked units."""
    return {
        solution.problem.code(step): step.unit.from_si(solution.values[step.id])
        for solution in paper.solutions
        for step in solution.problem.asked
    }


def make_result(paper, *attempts, override=None, flags=(), settings=None):
    """Each attempt is the cells, by code, that differ from the right answers."""
    settings, override = settings or Settings(), override or Override()
    marked = []
    for number, slips in enumerate(attempts, 1):
        cells = {code: Entry(cell) for code, cell in (right_answers(paper) | slips).items()}
        file = f"{paper.student.name[:50]} ({number}).xlsx"
        digest = hashlib.sha256(ascii(file).encode()).hexdigest()
        marks = mark_form(paper.solutions, cells, settings, paper.stamp.measured)
        marked.append(Attempt(file, digest, f"submissions/{digest[:12]}.xlsx", 1.8e9, marks))
    counted = marked[-1] if marked else None
    lacks = tuple(shortfalls(counted.marks, settings)) if counted else ()
    earned = earned_grade(counted.marks, settings, counted.marks.score) if counted else ""
    grade = override.grade or (
        earned if override.points is None else settings.grade(override.points)
    )
    return StudentResult(
        paper, tuple(marked), counted, flags, override, grade, lacks, earned=earned
    )


def make_report(*results, rejected=(), settings=None):
    title = "Расчёт простого трубопровода"
    return Report(ASSIGNMENT_ID, title, settings or Settings(), results, rejected)


def opened(content, **options):
    return openpyxl.load_workbook(io.BytesIO(content), **options)


def table_of(sheet, header):
    """The rows below the header row that holds `header`, as cells by their headers."""
    rows = sheet.iter_rows()
    headers = next(names for row in rows if header in (names := [cell.value for cell in row]))
    return [dict(zip(headers, row, strict=True)) for row in rows]


def values_of(sheet, *headers):
    return [tuple(row[each].value for each in headers) for row in table_of(sheet, headers[0])]

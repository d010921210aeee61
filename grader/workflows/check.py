"""`rgr check`: a student's self-check from the form alone. It is advice, not the mark."""

import cmath
import math
from dataclasses import dataclass
from pathlib import Path

from grader.common.files import file_errors
from grader.course.course import Course, bundled_names, load_course
from grader.course.model import Data, Given, Problem
from grader.errors import InputError, located
from grader.intake.files.limits import read_input
from grader.intake.forms.layout import GIVENS_SHEET, OWN_COURSE
from grader.intake.forms.reading import read_form
from grader.intake.model import FilledForm
from grader.marking import Marks, mark_form
from grader.marking.passing import shortfalls
from grader.quantities.cells import Entry, cell_text
from grader.quantities.notation import prose_text
from grader.settings import Settings
from grader.solving import solve


@dataclass(frozen=True)
class SelfCheck:
    """The marks that `check` gave to one form."""

    file: str
    form: FilledForm
    marks: Marks
    notices: tuple[str, ...]

    @property
    def shortfalls(self) -> tuple[str, ...]:
        """Why the work would not pass under the default settings; empty if it would."""
        return tuple(shortfalls(self.marks, Settings()))


@file_errors()
def check(file: str | Path, course: str | Path | None = None) -> SelfCheck:
    """A filled form's marks. `course` is the folder of a course that is not bundled."""
    notices: list[str] = []
    with located(file):
        form = read_form(read_input(Path(file)), with_givens=True)
        courses = _courses(form, course)
        measured = bool(form.stamp and form.stamp.measured)
        solutions = [
            solve(problem, _data(form, courses[0], problem, measured, notices))
            for problem in _problems(form, courses)
        ]
    codes = [each.problem.code(step) for each in solutions for step in each.problem.asked]
    points = form.points if form.stamp and form.stamp.diagrams else None
    marks = mark_form(solutions, form.answers_to(codes), measured=measured, points=points)
    return SelfCheck(Path(file).name, form, marks, tuple(notices))


def _courses(form: FilledForm, own: str | Path | None) -> list[Course]:
    """The courses that the form names, the main one first.

    `own` is the folder of an unbundled one.
    """
    names = [name.strip() for name in form.course.split(",") if name.strip()] or bundled_names()
    if own is not None:
        given = load_course(own)
        known = (name for name in names if name in bundled_names() or name.endswith(OWN_COURSE))
        listed = [
            load_course(n) if n in bundled_names() and n != given.name else given for n in known
        ]
        return listed if given in listed else [given, *listed]
    for name in names:
        if name not in bundled_names():
            raise InputError(
                f"курс «{name.removesuffix(OWN_COURSE).strip()}» не входит в программу",
                "Укажите его папку: --course ПАПКА. Или проверьте работу по личной ссылке.",
            )
    return list(map(load_course, names))


def _problems(form: FilledForm, courses: list[Course]) -> list[Problem]:
    """The problems in the form's answers or givens.

    So deleting a problem's rows raises no score.
    """
    named = dict.fromkeys(code.partition(".")[0] for code in (*form.givens, *form.answers))
    owners = {name: next((c for c in courses if name in c.spec.problems), None) for name in named}
    problems = [course.problem(name) for name, course in owners.items() if course]
    if not problems:
        raise InputError("в бланке нет задач этого курса", "Проверьте ячейку «Курс» и --course.")
    return problems


def _data(
    form: FilledForm, course: Course, problem: Problem, measured: bool, notices: list[str]
) -> Data:
    """A problem's givens from the form's sheet of data, or else from the course's table."""
    table = None if form.stamp and form.stamp.unique else _table_row(form, course, problem)
    data: Data = {}
    changed = []
    for name, given in problem.givens.items():
        typed = _given_value(given, form.givens.get(problem.code(given)))
        usual = table[name] if table else given.value
        value = math.nan if measured and given.measured else usual if typed is None else typed
        if value is None and given.optional and form.givens:
            value = "" if given.is_text else 0.0
        if value is None:
            mend = "Возьмите исходный бланк и перенесите ответы в него."
            raise InputError(f"на листе «{GIVENS_SHEET}» нет значения {problem.code(given)}", mend)
        if table and typed is not None and not _same(typed, table[name]):
            changed.append(prose_text(given.name))
        data[name] = value
    if changed:
        notices.append(
            f"Задача «{prose_text(problem.spec.title)}»: на листе «{GIVENS_SHEET}» не те значения, "
            "что в таблице курса "
            f"({', '.join(changed)}). Здесь взяты они, а преподаватель проверит по выданным."
        )
    return data


def _table_row(form: FilledForm, course: Course, problem: Problem) -> Data | None:
    try:
        return problem.rows[course.row_of(problem, course.variant_named(form.variant))]
    except InputError:
        return None


def _given_value(given: Given, entry: Entry | None) -> float | str | None:
    if not given.is_text:
        return given.kind.read(entry).value
    text = cell_text(entry.cell) if entry else ""
    by_label = {prose_text(label): value for value, label in given.labels.items()}
    return by_label.get(text, text if text and (text in given.labels or not by_label) else None)


def _same(one: float | str, other: float | str) -> bool:
    if isinstance(one, str) or isinstance(other, str):
        return one == other
    return cmath.isclose(one, other, rel_tol=1e-6)

"""The courses that the pages offer: the bundled ones, and those that the instructor uploaded."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from grader.audit.model import Finding
from grader.authoring.editing.problem import symbol_of
from grader.authoring.editing.toml_text import Fields
from grader.common.files import file_errors
from grader.common.parallel import Progress
from grader.common.toml_files import parse_toml
from grader.course.course import Course, load_course
from grader.course.diagrams import diagrams_of
from grader.course.schema import AssignRule
from grader.course.sharing import read_problem
from grader.errors import InputError
from grader.quantities.notation import prose_text
from grader.records.course_history import CourseHistory
from grader.records.semester import OWN_COURSES
from grader.tables.selectors import VARIANT
from grader.workflows.authoring import lint, preview
from grader.workflows.own_courses import REMOVED_COURSES, known_audits
from grader.workflows.pages.files import Upload

RULES: dict[AssignRule, str] = {
    "list": "по месту в списке",
    "last_digit": "по последней цифре зачётки",
    "last_two_digits": "по двум последним цифрам зачётки",
}
"""The ways to deal variants that the instructor may choose among."""
SELF_CHECK_WARNING = (
    "Ключа в нём нет, но попытки не считаются: студент, умеющий программировать, подберёт один "
    "ответ за секунду, а все — меньше чем за минуту. Это подсказка, а не защита."
)


class CourseAudit(NamedTuple):
    """An audit in sentences, which name a problem by its title and not by its file."""

    summary: str
    faults: list[str]
    warnings: list[str]


class ProblemCard(NamedTuple):
    """A problem as the list of problems shows it."""

    id: str
    title: str
    statement: str
    is_saved: bool
    """False for a new problem, which is only a draft so far."""
    has_draft: bool
    faults: list[Finding] | None
    """The faults that its audit found; None if that has not been run since the last change."""
    has_workbook: bool = False
    """Whether it was imported from a workbook that can be marked up."""
    is_lab: bool = False
    """Whether students may measure some of its givens."""


def problem_cards(course: Course) -> list[ProblemCard]:
    """A card for each of the course's problems, also for one that does not load."""
    drafts = {} if course.is_bundled else CourseHistory(course.folder.root).drafts()
    audits = {} if course.is_bundled else known_audits(course)
    cards = []
    for name in dict.fromkeys((*course.spec.problems, *drafts)):
        file, fields, givens = f"{name}.toml", {}, course.spec.given
        is_saved = course.folder.has(file)
        with suppress(InputError):
            if is_saved:
                document = read_problem(course.folder, file)
                fields, givens = document.fields, givens | document.givens
            elif name in drafts:
                fields = parse_toml(drafts[name].files.get(file, b""), file)
        title = str(fields.get("title") or "Задача без названия")
        statement = _without_values(str(fields.get("statement", "")), givens)
        found = [] if course.is_bundled else audits.get(name)
        faults = found and [each for each in found if each.is_fault]
        has_workbook = "workbook" in fields and course.folder.has("import.toml")
        is_lab = any("measured" in given for given in givens.values())
        cards.append(
            ProblemCard(
                name, title, statement, is_saved, name in drafts, faults, has_workbook, is_lab
            )
        )
    return cards


def _without_values(statement: str, givens: Mapping[str, Fields]) -> str:
    """A statement's template as a text, with each given's symbol in the place of its value."""

    def shown(part: re.Match[str]) -> str:
        symbol = part[1] in givens and symbol_of({"id": part[1]} | givens[part[1]])
        return f"${symbol}$" if symbol else "…"

    return re.sub(r"{{\s*(\w*).*?}}|{%.*?%}", shown, statement)


def own_course(home: Path, name: str) -> Course:
    """The instructor's course whose folder has this name."""
    for file in home.glob(f"{OWN_COURSES}/*/course.toml"):
        if file.parent.name == name:
            return load_course(file.parent)
    raise InputError("такого курса уже нет", "Выберите задачу на странице «Задачи».")


def course_named(name: str) -> Course:
    """A bundled course, or the one in a folder. Windows puts quotes around a copied path."""
    return load_course(name.strip('" '))


def has_diagrams(course: Course) -> bool:
    """Whether any of its problems has a diagram that can be asked."""
    return any(map(diagrams_of, course.problems))


def own_rule(course: Course) -> str:
    """A phrase on how the course's tables pick a student's data; empty if they do not say."""
    if not course.space or VARIANT in course.space.selectors:
        return ""
    return ", ".join(f"по {selector.wording}" for selector in course.space.selectors)


def own_courses(home: Path, within: str = OWN_COURSES) -> list[Course]:
    """The uploaded courses, the latest first. A course that no longer loads is left out."""
    courses = []
    for file in sorted(home.glob(f"{within}/*/course.toml"), key=lambda f: -f.stat().st_mtime):
        with suppress(InputError):
            courses.append(load_course(file.parent))
    return courses


def removed_courses(home: Path) -> list[Course]:
    """The own courses in the bin."""
    return own_courses(home, REMOVED_COURSES)


def audit_course(name: str, progress: Progress) -> CourseAudit:
    course = course_named(name)
    audit = lint(course.folder.root, progress=progress)
    problems = {problem.file: problem for problem in course.problems}

    def told(finding: Finding) -> str:
        if not (problem := problems.get(finding.file)):
            return str(finding)
        step = problem.steps.get(finding.step)
        step_name = prose_text(step.name) if step else finding.step
        return str(replace(finding, file=prose_text(problem.spec.title), step=step_name))

    summary = (
        f"«{prose_text(course.spec.title)}». Задач: {audit.problems}, проверено вариантов: "
        f"{audit.rows}, ответов: {audit.answers}. Ошибок: {len(audit.faults) or 'нет'}."
    )
    warnings = [*map(told, audit.warnings), *audit.notices]
    return CourseAudit(summary, list(map(told, audit.faults)), warnings)


@file_errors()
def sample(name: str, problems: list[str], is_solved: bool) -> Upload:
    """The name and content of a sample sheet, or of its worked solution."""
    with TemporaryDirectory(prefix="rgr-") as scratch:
        file = preview(course_named(name), problems=problems, out=Path(scratch))[is_solved]
        return file.name, file.read_bytes()

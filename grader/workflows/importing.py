"""`rgr import`: a course from a workbook or from a zip, and a workbook to start from."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from grader.audit.checks import audit_problem, problem_faults
from grader.common.files import file_errors, made_folder, move_in, staging, write_whole
from grader.common.text import clean_text
from grader.course.course import load_course
from grader.course.formula import Values
from grader.course.importing.course import draft_problems, write_course
from grader.course.importing.drafts import ProblemDraft, StepDraft
from grader.course.importing.finishing import add_rule_on_units
from grader.course.importing.starter import starter_workbook
from grader.course.model import Problem
from grader.errors import InputError
from grader.intake.files.collect import is_zipped_folder, unpacked
from grader.intake.files.course_folder import CourseFolder
from grader.intake.files.limits import read_input
from grader.quantities.cells import Value, cell_text
from grader.solving import solve

__all__ = ["ImportedCourse", "import_upload", "import_workbook", "new_workbook", "starter_workbook"]

_NOISE, _FLOOR_SHARE = 1e-12, 0.005


@dataclass(frozen=True)
class ImportedCourse:
    """A course that was made from a workbook or unpacked from a zip."""

    folder: Path
    title: str
    problems: tuple[str, ...]
    """The ids of its problems."""
    notes: tuple[str, ...] = ()
    """Sentences for the author: what was left out, and what to check."""


@file_errors()
def import_workbook(workbook: str | Path, out: str | Path) -> ImportedCourse:
    """Turn a workbook's calculation into a course, written into the new or empty folder `out`."""
    path = Path(workbook)
    return import_upload(path.name, read_input(path), out)


@file_errors()
def import_upload(name: str, content: bytes, out: str | Path) -> ImportedCourse:
    """Make a course in `out` from the bytes of a workbook or a zip. A refusal leaves no files."""
    target = Path(out)
    if target.exists() and any(target.iterdir()):
        raise InputError("папка не пуста", "Укажите новую папку.", target)
    with made_folder(target), staging(target) as stage:
        course = stage / (target.resolve().name or "course")
        course.mkdir()
        try:
            if is_zipped_folder(content):
                notes = _unzip(content, course)
            else:
                notes = _convert(content, clean_text(Path(name).stem), course)
            CourseFolder(course).give_id(keeps_own=True)
            loaded = load_course(course)
            problems = tuple(problem.id for problem in loaded.problems)
        except InputError as error:
            raise error.at(name) from None
        move_in(course, target)
    return ImportedCourse(target, loaded.spec.title, problems, tuple(dict.fromkeys(notes)))


@file_errors()
def new_workbook(path: str | Path) -> Path:
    """Write the starter workbook, and return its path. No file is overwritten."""
    target = Path(path)
    if target.exists():
        raise InputError("такой файл уже есть", "Укажите другое имя.", target)
    target.parent.mkdir(parents=True, exist_ok=True)
    write_whole(target, starter_workbook())
    return target


def _unzip(content: bytes, folder: Path) -> list[str]:
    files = {PurePosixPath(name): part for name, part in unpacked(content).items()}
    found = [path.parent for path in files if path.name == "course.toml"]
    roots = [each for each in found if not any(other in each.parents for other in found)]
    if len(roots) != 1:
        raise InputError(
            "в архиве несколько курсов" if roots else "в архиве нет файла course.toml",
            "Упакуйте в .zip папку одного курса или загрузите книгу Excel.",
        )
    with staging(folder.parent) as whole:
        for path, part in files.items():
            if path.is_relative_to(roots[0]):
                (whole / path).parent.mkdir(parents=True, exist_ok=True)
                (whole / path).write_bytes(part)
        CourseFolder(whole / roots[0]).copy_to(folder)
    return []


def _convert(content: bytes, file_title: str, folder: Path) -> list[str]:
    drafts = draft_problems(content, folder)
    title = drafts[0].title if len(drafts) == 1 else file_title

    for draft in drafts:

        def rewritten(problem_id: str = draft.id) -> Problem:
            write_course(folder, title, drafts)
            return load_course(folder).problem(problem_id)

        _fit_to_audit(draft, rewritten)
    return [note for draft in drafts for note in draft.notes]


def _fit_to_audit(draft: ProblemDraft, rewritten: Callable[[], Problem]) -> None:
    """Set the fields that an author of TOML would set after reading the audit."""
    problem = rewritten()
    _mark_empirical(draft, problem)
    add_rule_on_units(draft)
    problem = rewritten()
    _check_against_excel(draft, problem)
    solutions = [solve(problem, data).values for data in problem.rows.values()]
    for step in draft.steps.values():
        _set_range(step, problem, solutions)
    for fault in audit_problem(rewritten()):
        if fault.is_fault:
            where = (
                _named(draft.steps[fault.step]) if fault.step in draft.steps else f"«{draft.title}»"
            )
            rows = f", варианты {', '.join(fault.rows[:10])}" if fault.rows else ""
            draft.notes.append(f"Выдать задание пока нельзя. {where}{rows}: {fault.text}.")


def _set_range(step: StepDraft, problem: Problem, solutions: list[Values]) -> None:
    """Let a step be negative if some key is, and give it a `floor` if some key is zero."""
    keys = _numbers(solutions, [step.id])
    if not all(map(problem.steps[step.id].possible, keys)):
        step.fields["signed"] = True
    alike = [
        name
        for name, each in problem.quantities.items()
        if name == step.id
        or (name in step.names and each.unit.dimension == step.row.unit.dimension)
    ]
    size = max(map(abs, _numbers(solutions, alike)), default=0)
    if any(abs(key) <= _NOISE * size for key in keys):
        floor = size * step.row.scale * _FLOOR_SHARE or _FLOOR_SHARE
        step.fields |= {"signed": True, "floor": float(f"{floor:.1g}")}


def _numbers(solutions: list[Values], names: list[str]) -> list[float]:
    values = (solution[name] for solution in solutions for name in names)
    return [value for value in values if isinstance(value, float) and math.isfinite(value)]


def _mark_empirical(draft: ProblemDraft, problem: Problem) -> None:
    """Mark as empirical the steps whose dimensions disagree, or that use °C as it stands.

    Such a formula is printed on the sheet, no dimensions are checked, and no 273 is added.
    """
    for name in dict.fromkeys(fault.step for fault in problem_faults(problem)):
        if step := draft.steps.get(name):
            step.fields |= {"empirical": True, "print": True}
            draft.notes.append(
                f"{_named(step)}: размерности в формуле не сходятся, поэтому "
                "она напечатана на листе как эмпирическая. Проверьте единицы, а число "
                "с размерностью вынесите в свою строку."
            )
    for name, step in draft.steps.items():
        written = sum(text.count("273") for case in step.cases for text in case)
        if sum(each.text.count("273") for each in problem.steps[name].rule.formulas) > written:
            step.fields |= {"empirical": True, "print": True}
            draft.notes.append(
                f"{_named(step)}: температура взята в °C, как в вашей формуле. "
                "Проверьте, не нужно ли прибавить 273."
            )


def _check_against_excel(draft: ProblemDraft, problem: Problem) -> None:
    """Raises InputError unless the workbook's own givens give the values that are saved in it."""
    data: dict[str, Value] = {
        name: given.value / given.row.scale
        if isinstance(given.value, float)
        else given.value or math.nan
        for name, given in draft.givens.items()
    }
    values = solve(problem, data).values
    for name, step in draft.steps.items():
        key, saved = values[name], step.saved
        if not (isinstance(key, float) and isinstance(saved, float) and math.isfinite(key)):
            continue
        sizes = [abs(each) for x in step.names if isinstance(each := values.get(x), float)]
        if not math.isclose(key, saved, rel_tol=1e-6, abs_tol=1e-12 * max([0, *sizes])):
            figures = (cell_text(float(f"{each * step.row.scale:.7g}")) for each in (saved, key))
            raise InputError(
                "в книге сохранено {}, а формула даёт {}".format(*figures),
                "Пересчитайте книгу (F9), отключите «точность как на экране» и сохраните её.",
                place=str(step.row.place),
            )


def _named(step: StepDraft) -> str:
    return f"«{step.row.name}» ({step.row.place})"

"""Arranging own courses: a new problem, a copy, a new title, and the removal of a problem."""

from collections.abc import Mapping
from itertools import count
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from grader.authoring.editing.toml_text import rewritten
from grader.authoring.problem_files import (
    COURSE_FILE,
    FilesInMemory,
    files_of_problem,
    read_files,
)
from grader.common.files import file_errors, free_path, made_folder, move_in, staging
from grader.common.text import decoded
from grader.common.toml_files import parse_toml
from grader.course.course import Course, load_course
from grader.course.schema import COURSE_FORMAT
from grader.errors import InputError
from grader.intake.files.course_folder import CourseFolder
from grader.records.course_history import CourseHistory, ProblemDraft
from grader.records.semester import OWN_COURSES
from grader.tables.selectors import VARIANT
from grader.workflows.drafting import NEW_TITLE
from grader.workflows.own_courses import course_locked, remove_course, save_course, trust_audits

_NEW_PROBLEM = f'title = "{NEW_TITLE}"\nstatement = ""\n'.encode()
_GRAVITY = {"name": "Ускорение свободного падения", "unit": "м/с²", "value": 9.81, "also": [9.8]}


class ProblemPlace(NamedTuple):
    """Where an own problem is: the name of its course's folder, and its id."""

    course: str
    problem: str


@file_errors()
def new_problem(home: Path, course: Course | None = None) -> ProblemPlace:
    """Begin an empty problem in this own course, or else in a course of its own."""
    fields = {"title": NEW_TITLE, "problems": ["p1"], "given": {"g": _GRAVITY}}
    text = rewritten("", {"format": COURSE_FORMAT, **fields})
    root = course.folder.root if course else _made(home, "задача", {COURSE_FILE: text.encode()})
    with course_locked(root):
        history = CourseHistory(root)
        taken = {PurePosixPath(name).stem.lower() for name in CourseFolder(root).files()}
        id = next(x for n in count(1) if (x := f"p{n}") not in {*taken, *history.drafts()})
        history.keep_draft(id, ProblemDraft("", {f"{id}.toml": _NEW_PROBLEM}))
    return ProblemPlace(root.name, id)


@file_errors()
def copy_problem(home: Path, course: Course, problem_id: str) -> ProblemPlace:
    """Make an own course of a copy of one problem. Its rows are picked as they were."""
    problem, files = course.problem(problem_id), read_files(course.folder)
    fields = parse_toml(files[COURSE_FILE], COURSE_FILE)
    copy = files_of_problem(files, problem_id)
    if course.spec.assign == "problem_table":
        del fields["assign"], fields["problem_table"]
        if not problem.spec.schemes and all(part.selector == VARIANT for part in problem.parts):
            own = course.folder.read_toml(file := f"{problem_id}.toml")
            by = {"by": "предпоследняя цифра шифра"}
            copy[file] = rewritten(decoded(copy[file]), own | by).encode()
    fields.pop("description", None)
    fields |= {"title": problem.spec.title, "problems": [problem_id]}
    copy[COURSE_FILE] = rewritten(decoded(files[COURSE_FILE]), fields).encode()
    return ProblemPlace(_made(home, f"{course.name}-{problem_id}", copy).name, problem_id)


@file_errors()
def copy_course(home: Path, course: Course) -> str:
    """Make an own copy of a whole course, and return the name of its folder."""
    root = _made(home, f"{course.name}-копия", read_files(course.folder))
    rename_course(root, f"{course.spec.title} (копия)")
    if course.is_bundled:
        trust_audits(load_course(root))
    return root.name


def remove_problem(home: Path, course: Course, problem_id: str) -> None:
    """Take a problem out of a course of several. It goes to the bin as a course of its own."""
    root, others = course.folder.root, [x for x in course.spec.problems if x != problem_id]
    if course.spec.assign == "problem_table":
        raise InputError("эту задачу выдаёт таблица задач курса", "Выберите задачи при выдаче.")
    with course_locked(root):
        remove_course(home, copy_problem(home, course, problem_id).course)
        _change_course(root, {"problems": others}, "Задача убрана из курса")
        CourseHistory(root).keep_draft(problem_id, None)


def rename_course(root: Path, title: str) -> None:
    if not (title := " ".join(title.split())):
        raise InputError("название не может быть пустым", "Впишите его.")
    with course_locked(root):
        _change_course(root, {"title": title}, "Курс переименован")


def _change_course(root: Path, fields: Mapping[str, object], note: str) -> None:
    content = CourseFolder(root).read(COURSE_FILE)
    text = rewritten(decoded(content), {**parse_toml(content, COURSE_FILE), **fields})
    save_course(root, {COURSE_FILE: text.encode()}, note)


def _made(home: Path, name: str, files: Mapping[str, bytes]) -> Path:
    """A new own course with these files and an id of its own."""
    root = free_path(home / OWN_COURSES, name)
    with made_folder(root), staging(root) as stage:
        FilesInMemory.of(root, files).copy_to(stage)
        CourseFolder(stage).give_id()
        move_in(stage, root)
    return root

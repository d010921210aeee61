"""The folder's own copies of its courses: it opens anywhere, yet follows a mended original."""

import math
import shutil
from dataclasses import replace
from pathlib import Path

from grader.assignment.folder import AssignmentFolder
from grader.assignment.loaded import OpenAssignment
from grader.assignment.model import Source
from grader.common import resources
from grader.common.files import staging
from grader.course.course import Course, load_course
from grader.course.folder import CourseFolder
from grader.errors import InputError
from grader.solving import Solution
from grader.solving.diagrams import key_points


def source_of(course: Course) -> Source:
    return Source("" if course.is_bundled else str(course.folder.root), course.folder.fingerprint())


def with_fingerprints(opened: OpenAssignment, fingerprints: tuple[str, ...]) -> OpenAssignment:
    """Lets the cache serve it. Of the problems, only bundled ones go there.

    They are many, and an instructor's own table might name students.
    """
    sources, courses = opened.assignment.sources, dict(opened.courses)
    for name, fingerprint in zip(courses, fingerprints, strict=True):
        if sources[name] == Source("", fingerprint):
            courses[name] = replace(courses[name], cached_as=fingerprint)
    return replace(opened, courses=courses, fingerprints=fingerprints)


def open_assignment(folder: AssignmentFolder) -> OpenAssignment:
    """Writes nothing. A course that was mended at its source is read from there."""
    assignment = folder.read_assignment()
    courses = {}
    for name, source in assignment.sources.items():
        places = (folder.courses / name, _retired(folder, name), _original(name, source))
        root = next((place for place in places if (place / "course.toml").is_file()), places[0])
        courses[name] = replace(load_course(root), name=name)
    opened = OpenAssignment(folder, assignment, folder.read_settings(), courses)
    for name in assignment.sources if opened.settings.follow_course else ():
        opened = _following(opened, name)
    fingerprints = tuple(course.folder.fingerprint() for course in opened.courses.values())
    opened = with_fingerprints(opened, fingerprints)
    opened.check_keys()
    opened.check_weights()
    return opened


def keep_courses(opened: OpenAssignment) -> bool:
    """Copy in the courses that were read from outside the folder. True if there were any."""
    folder = opened.folder
    outside = {
        name: course
        for name, course in opened.courses.items()
        if course.folder.root != (folder.courses / name).resolve()
    }
    for name, course in outside.items():
        copy, retired = folder.courses / name, _retired(folder, name)
        folder.courses.mkdir(exist_ok=True)
        with staging(folder.root) as stage:
            course.folder.copy_to(stage / name)
            if copy.exists():
                shutil.rmtree(retired, ignore_errors=True)
                copy.replace(retired)
            (stage / name).replace(copy)
    return bool(outside)


def _following(opened: OpenAssignment, name: str) -> OpenAssignment:
    source, copy = opened.assignment.sources[name], opened.courses[name]
    original = CourseFolder(_original(name, source))
    if not (original.root / "course.toml").is_file():
        return opened
    try:
        if original.has_fingerprint(source.fingerprint):
            return opened
        fingerprint = original.fingerprint()
        is_copied = copy.folder.fingerprint() == fingerprint
        is_as_issued = copy.folder.has_fingerprint(source.fingerprint)
        if is_copied and is_as_issued:  # Only line endings differ.
            return opened
        if not is_copied and not is_as_issued:
            raise InputError("копию в папке задания тоже правили", "Вносите правки в неё.")
        sources = opened.assignment.sources | {name: replace(source, fingerprint=fingerprint)}
        notice = (
            f"Курс «{copy.spec.title}» изменился после выдачи: ключ пересчитан, выданные данные "
            "прежние. Перепечатайте задания и решения."
        )
        mended = replace(
            opened,
            assignment=replace(opened.assignment, sources=sources),
            courses={**opened.courses, name: replace(load_course(original.root), name=name)},
            notices=(*opened.notices, notice),
        )
        if _would_only_regrade(opened, mended, source):
            return opened
        _check_fits_forms(mended, copy)
        _check_fits_diagrams(opened, mended)
    except InputError as error:
        notice = (
            f"Курс «{copy.spec.title}» изменился, но работа идёт по его копии в папке задания. "
            f"{error}"
        )
        return replace(opened, notices=(*opened.notices, notice))
    return mended


def _would_only_regrade(opened: OpenAssignment, mended: OpenAssignment, source: Source) -> bool:
    """Whether this is an upgrade that mends no key, in a folder that is graded by score alone.

    Such a folder was issued under the bundled course's earlier tolerances, and keeps its grades.
    """
    if source.folder or opened.settings.solved_share:
        return False
    return all(
        name in new.problem.steps and _is_same(value, new.values[name])
        for old, new in _solved_twice(opened, mended)
        for name, value in old.answers.items()
    )


def _check_fits_forms(mended: OpenAssignment, copy: Course) -> None:
    mended.check_keys()
    folder = mended.courses[copy.name].folder
    for problem in {each.problem for each in mended.solutions if each.problem.folder == folder}:
        on_forms = {step.id for step in copy.problem(problem.id).asked}
        if new := [step.id for step in problem.asked if step.id not in on_forms]:
            raise InputError(f"шага «{new[0]}» нет в выданных бланках", "", problem.file)


def _check_fits_diagrams(opened: OpenAssignment, mended: OpenAssignment) -> None:
    """Points are known by their numbers, so one more or one fewer would shift the rest."""
    for old, new in _solved_twice(opened, mended) if opened.assignment.options.diagrams else ():
        if [point.key for point in key_points(old)] != [point.key for point in key_points(new)]:
            raise InputError("точки графиков не те, что в выданных бланках", "", new.problem.file)


def _solved_twice(opened: OpenAssignment, mended: OpenAssignment) -> set[tuple[Solution, Solution]]:
    """Each issued problem, solved by the copy and by the mended course."""
    papers = zip(opened.papers, mended.papers, strict=True)
    return {pair for old, new in papers for pair in zip(old.solutions, new.solutions, strict=True)}


def _is_same(one: object, other: object) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=1e-6, abs_tol=1e-12)
    return one == other


def _original(name: str, source: Source) -> Path:
    return Path(source.folder) if source.folder else resources.COURSES / name


def _retired(folder: AssignmentFolder, name: str) -> Path:
    """The copy before the last change. It also stands in, should a run die between two renames."""
    return folder.courses / f"{name}.previous"

"""The folder's own copies of its courses: it opens anywhere, yet follows a mended original."""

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


def source_of(course: Course) -> Source:
    return Source("" if course.is_bundled else str(course.folder.root), course.folder.fingerprint())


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
        fingerprint = original.fingerprint()
        if fingerprint == source.fingerprint:
            return opened
        if copy.folder.fingerprint() not in (source.fingerprint, fingerprint):
            raise InputError("копию в папке задания тоже правили", "Вносите правки в неё.")
        sources = opened.assignment.sources | {name: replace(source, fingerprint=fingerprint)}
        notice = (
            f"Курс «{name}» изменился после выдачи: ключ пересчитан, выданные данные прежние. "
            "Решения и задания перепечатает rgr reprint."
        )
        mended = replace(
            opened,
            assignment=replace(opened.assignment, sources=sources),
            courses={**opened.courses, name: replace(load_course(original.root), name=name)},
            notices=(*opened.notices, notice),
        )
        _check_fits_forms(mended, copy)
    except InputError as error:
        notice = f"Курс «{name}» изменился, но работа идёт по его копии в папке задания. {error}"
        return replace(opened, notices=(*opened.notices, notice))
    return mended


def _check_fits_forms(mended: OpenAssignment, copy: Course) -> None:
    mended.check_keys()
    folder = mended.courses[copy.name].folder
    for problem in {each.problem for each in mended.solutions if each.problem.folder == folder}:
        on_forms = {step.id for step in copy.problem(problem.id).asked}
        if new := [step.id for step in problem.asked if step.id not in on_forms]:
            raise InputError(f"шага «{new[0]}» нет в выданных бланках", "", problem.file)


def _original(name: str, source: Source) -> Path:
    return Path(source.folder) if source.folder else resources.COURSES / name


def _retired(folder: AssignmentFolder, name: str) -> Path:
    """The copy before the last change. It also stands in, should a run die between two renames."""
    return folder.courses / f"{name}.previous"

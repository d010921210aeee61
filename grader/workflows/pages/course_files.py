"""A course as one file: taking an uploaded workbook or zip in, and packing a course as a zip."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import IO

from grader.authoring.importing.model import Markup
from grader.authoring.problem_files import COURSE_FILE, read_files
from grader.common.files import file_errors, free_path, portable_name
from grader.common.toml_files import parse_toml
from grader.course.course import Course
from grader.errors import InputError
from grader.intake.files.collect import is_zipped_folder, unpacked
from grader.intake.files.course_folder import CourseFolder
from grader.quantities.notation import prose_text
from grader.records.semester import OWN_COURSES
from grader.workflows.importing import ImportedCourse, import_upload, stored_import
from grader.workflows.own_courses import course_locked, save_course
from grader.workflows.pages.courses import own_courses
from grader.workflows.pages.files import Upload, zip_of

_COPY_ENDING = re.compile(r"(?i)(?:[\s_–—-]*(?:\(\d+\)|копия|copy|испр\w*\.?))+$")


def course_zip(course: Course) -> IO[bytes]:
    """The course's files as a zip. Its drafts and earlier versions are left out."""
    return zip_of(course.folder.root, (), read_files(course.folder))


def is_archive(upload: Upload) -> bool:
    """Whether the upload is a zip of files. Anything else is taken for a workbook."""
    try:
        return is_zipped_folder(upload[1])
    except InputError as error:
        raise error.at(upload[0]) from None


def same_courses(home: Path, upload: Upload) -> list[Course]:
    """The own courses that this upload seems to be a new version of, by its id or else its name."""
    courses, own_id = own_courses(home), _id_in(upload[1])
    name = re.compile(rf"{re.escape(_folder_name(upload))}(?:-\d+)?", re.IGNORECASE)
    by_id = [course for course in courses if own_id and course.spec.id == own_id]
    return by_id or [course for course in courses if name.fullmatch(course.name)]


def new_course_folder(home: Path, upload: Upload) -> Path:
    """A folder for this upload that does not exist yet."""
    return free_path(home / OWN_COURSES, _folder_name(upload))


@file_errors()
def add_course(
    home: Path, upload: Upload, folder: Path, markup: Markup | None = None
) -> ImportedCourse:
    """The course made from a workbook, or unpacked from a zip."""
    known = {course.spec.id for course in own_courses(home)}
    folder.parent.mkdir(parents=True, exist_ok=True)
    imported = import_upload(*upload, folder, markup)
    if _id_in(upload[1]) in known:
        CourseFolder(folder).give_id()
    return imported


def update_course(course: Course, upload: Upload, markup: Markup | None = None) -> ImportedCourse:
    """Make the upload the course's next version. The course keeps its id for its assignments.

    A workbook is read into the problems that came from the earlier one, and their edits stay.
    """
    root = course.folder.root
    if markup is not None and stored_import(root):
        try:
            return import_upload(*upload, root, markup, update=True)
        except InputError as error:
            raise _lost_quantity(course, error) or error from None
    with course_locked(root), _scratch_folder(course.name) as scratch:
        imported = import_upload(*upload, scratch, markup)
        (fresh := CourseFolder(scratch)).set_id(course.spec.id)
        changes = dict.fromkeys(course.folder.files()) | read_files(fresh)
        save_course(root, changes, f"Загружен файл «{upload[0]}»")
    return imported


def _lost_quantity(course: Course, error: InputError) -> InputError | None:
    """The error in the author's words, if it is that their own formula reads a removed cell."""
    if not (lost := re.match(r"нет такого имени: «(\w+)»", error.fault)):
        return None
    with suppress(InputError):
        for problem in course.problems:
            if str(error.file) == problem.file and lost[1] in problem.quantities:
                name = prose_text(problem.quantities[lost[1]].name)
                fault = f"величины «{name}» больше нет, а её используют ваши формулы в редакторе"
                mend = "Задача не изменена. Верните эту ячейку или сначала исправьте те формулы."
                return InputError(fault, mend)
    return None


def _folder_name(upload: Upload) -> str:
    """The name of the upload's file, less what marks a copy, as the name of a folder."""
    stem = PurePosixPath(upload[0]).stem
    return portable_name(re.sub(r"[^\w-]+", "-", _COPY_ENDING.sub("", stem) or stem), 60)


def _id_in(content: bytes) -> str | None:
    """The id of the course in a zip; None if the file is anything else."""
    with suppress(InputError):
        files = unpacked(content) if is_zipped_folder(content) else {}
        for name in sorted(files, key=len):
            if PurePosixPath(name).name == COURSE_FILE:
                return str(parse_toml(files[name], name).get("id", ""))
    return None


@contextmanager
def _scratch_folder(name: str) -> Iterator[Path]:
    with TemporaryDirectory(prefix="rgr-") as scratch:
        yield Path(scratch).resolve() / name

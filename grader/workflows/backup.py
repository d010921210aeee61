"""A full backup of the semester, and its restore on this or another computer."""

from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from grader.assignment.backup import MAX_BACKUP_BYTES, pack, unpack
from grader.assignment.folder import AssignmentFolder
from grader.assignment.semester import SEMESTER_FILE, Semester, changing_semester
from grader.assignment.stored_json import read_stored
from grader.common.files import file_errors, staging
from grader.course.course import load_course
from grader.errors import InputError
from grader.workflows.semester import assignment_folders

__all__ = ["MAX_BACKUP_BYTES", "Restored", "restore_backup", "write_backup"]

_OWN_COURSES = "courses"


@dataclass(frozen=True)
class Restored:
    added: tuple[str, ...]
    """The titles of the assignments that were put back."""
    skipped: tuple[str, ...]
    """The titles of those that are here already, and were left as they are."""
    notices: tuple[str, ...]


@file_errors()
def write_backup(home: Path, target: Path) -> None:
    """Write the zip `target`. `home` is a semester's folder, or one assignment's."""
    pack(home.resolve(), target)


@file_errors()
def restore_backup(home: Path, archive: Path) -> Restored:
    """Add what the backup holds to `home`. Nothing there is overwritten."""
    if AssignmentFolder(home).assignment_file.is_file():
        raise InputError("открыто только одно задание", "Запустите программу для всех заданий.")
    home.mkdir(parents=True, exist_ok=True)
    with staging(home) as stage:
        unpack(archive, stage)
        saved = _saved_semester(stage)
        here = {_id(folder) for folder in assignment_folders(home)} - {""}
        folders = assignment_folders(stage)
        known = [folder for folder in folders if _id(folder) in here]
        added = tuple(_title(folder) for folder in folders if folder not in known)
        skipped = tuple(map(_title, known))
        for course in stage.glob(f"{_OWN_COURSES}/*"):
            (home / _OWN_COURSES).mkdir(exist_ok=True)
            _move_beside(course, home / _OWN_COURSES, keeps_both=False)
        left_out = {SEMESTER_FILE, _OWN_COURSES, *(folder.root.name for folder in known)}
        for item in stage.iterdir():
            if item.name not in left_out:
                _move_beside(item, home, keeps_both=AssignmentFolder(item) in folders)
    with changing_semester(home) as semester:
        for name, text in saved.details.items():
            setattr(semester, name, getattr(semester, name) or text)
        semester.groups = saved.groups | semester.groups
    notice = (
        f"Эти задания здесь уже есть и оставлены как есть: {'; '.join(skipped)}. Чтобы вернуть "
        f"задание из копии, сначала перенесите его папку из {home} в другое место."
    )
    return Restored(added, skipped, (notice,) if skipped else ())


def _saved_semester(stage: Path) -> Semester:
    file = stage / SEMESTER_FILE
    try:
        return read_stored(file, Semester) if file.is_file() else Semester()
    except InputError as error:
        raise InputError(error.fault, "Возьмите другую копию.", SEMESTER_FILE) from None


def _move_beside(item: Path, folder: Path, keeps_both: bool) -> None:
    """Where the name is taken, the item gets another or, without `keeps_both`, is left out."""
    names = (item.name + (f"-{number}" if number > 1 else "") for number in count(1))
    free = next(folder / name for name in names if not (folder / name).exists())
    if keeps_both or free.name == item.name:
        item.rename(free)


def _id(folder: AssignmentFolder) -> str:
    """Empty for a damaged folder, so that its copy from the backup is put beside it."""
    with suppress(InputError):
        folder.read_ledger()
        return folder.read_assignment().id
    return ""


def _title(folder: AssignmentFolder) -> str:
    with suppress(InputError):
        if title := folder.read_settings().title:
            return title
        return load_course(folder.courses / folder.read_assignment().course).spec.title
    return folder.root.name

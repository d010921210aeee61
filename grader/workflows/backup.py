"""A full backup of the semester, and its restore on this or another computer."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from grader.common.files import file_errors, free_path, move, staging
from grader.errors import InputError
from grader.migration import has_old_semester
from grader.records.backup import MAX_BACKUP_BYTES, pack, unpack
from grader.records.folder import AssignmentFolder
from grader.records.semester import (
    BIN,
    OWN_COURSES,
    RESERVED_NAMES,
    SEMESTER_FILE,
    Semester,
    read_semester,
)
from grader.workflows import semester
from grader.workflows.recovery import add_missing_files, open_folder, recover

__all__ = ["MAX_BACKUP_BYTES", "Restored", "restore_backup", "settle_address", "write_backup"]


@dataclass(frozen=True)
class Restored:
    """What `restore_backup` did."""

    added: tuple[str, ...]
    """The titles of the assignments that were put back, or repaired."""
    skipped: tuple[str, ...]
    """The titles of the assignments that were here already, and were left as they are."""
    notices: tuple[str, ...]


@file_errors()
def write_backup(home: Path, target: Path) -> None:
    """Write the zip `target`. `home` is a semester's folder, or one assignment's."""
    pack(home.resolve(), target)


@file_errors()
def restore_backup(home: Path, archive: Path) -> Restored:
    """Add what the backup holds to `home`, and repair from it the assignments that are damaged.

    Nothing that is sound is overwritten, and work that came after the backup stays.
    """
    if AssignmentFolder(home).was_issued:
        raise InputError("открыто только одно задание", "Запустите программу для всех заданий.")
    home.mkdir(parents=True, exist_ok=True)
    added, skipped, notices = [], [], list[str]()
    with staging(home) as stage:
        unpack(archive, stage)
        saved = _saved_semester(stage)
        folders = semester.assignment_folders(stage)
        here = {_identity(folder): folder for folder in semester.assignment_folders(home)}
        own_of = {each: here.get(_identity(each), here.get(each.root.name)) for each in folders}
        _add_semester(home, saved, [folder for folder, own in own_of.items() if not own])
        for folder, own in own_of.items():
            title = semester.title_of(folder)
            if own and _opens(own):
                add_missing_files(own, folder)
                skipped.append(title)
                continue
            if own:
                notices += recover(own.root, folder)
            else:
                move(folder.root, free_path(home, folder.root.name, RESERVED_NAMES))
            added.append(title)
        _add_the_rest(home, stage, {folder.root.name for folder in folders})
    if skipped:
        notices.append(
            f"Эти задания здесь уже есть и оставлены как есть: {'; '.join(skipped)}. Чтобы вернуть "
            "задание из копии, сначала уберите его в корзину."
        )
    return Restored(tuple(added), tuple(skipped), tuple(notices))


def settle_address(home: Path, still_holds: bool) -> None:
    """Say whether students still reach the server at the address in a restored backup."""
    with semester.semester_in(home) as current:
        restored, own, current.restored_url = current.restored_url, current.server_url, ""
    if restored and still_holds:
        semester.save_details(home, {"server_url": restored})
    elif restored:
        semester.replace_detail(home, "server_url", (restored,), own)


def _saved_semester(stage: Path) -> Semester:
    try:
        if has_old_semester(stage):  # Opening it links its assignments to its own lists.
            semester.open_semester(stage)
        file = stage / SEMESTER_FILE
        return read_semester(file) if file.is_file() else Semester()
    except InputError as error:
        raise InputError(error.fault, "Возьмите другую копию.", Path(error.file).name) from None


def _add_semester(home: Path, saved: Semester, new: list[AssignmentFolder]) -> None:
    """Add the backup's people, and any details that `home` lacks.

    The backup's server address may be another computer's, so it is only noted, until the instructor
    confirms it.
    """
    addresses = [saved.server_url]
    for folder in new:
        with suppress(InputError):
            addresses.append(folder.read_settings().server_url)
    with semester.semester_in(home) as current:
        for name, text in saved.details.items():
            if name != "server_url":
                setattr(current, name, getattr(current, name) or text)
        others = (each for each in addresses if new and each not in ("", current.server_url))
        current.restored_url = next(others, current.restored_url)
        current.people.add_from(saved.people)


def _add_the_rest(home: Path, stage: Path, assignments: set[str]) -> None:
    """Move in the backup's courses, bin and other files, unless `home` has some of those names."""
    left_out = {SEMESTER_FILE, *RESERVED_NAMES, *assignments}
    loose = (item for item in stage.glob("[!.]*") if item.name not in left_out)
    for item in (*loose, *stage.glob(f"{OWN_COURSES}/*"), *stage.glob(f"{BIN}/*")):
        if not (target := home / item.relative_to(stage)).exists():
            target.parent.mkdir(exist_ok=True)
            move(item, target)


def _identity(folder: AssignmentFolder) -> str:
    """The assignment's id, or the folder's name where even that is lost."""
    assignment = semester.last_known(folder)
    return assignment.id if assignment else folder.root.name


def _opens(folder: AssignmentFolder) -> bool:
    with suppress(InputError):
        open_folder(folder).folder.record.verified_length()
        return True
    return False

"""Daily copies of an assignment's record, issued data and settings, and checks against them."""

import shutil
from contextlib import suppress
from datetime import date
from pathlib import Path

from grader.assignment.database import copy_database
from grader.assignment.folder import AssignmentFolder
from grader.assignment.record import last_seal
from grader.assignment.stored_json import damaged, read_fields
from grader.common.files import write_whole
from grader.errors import InputError
from grader.settings import revision_in, settings_bytes

KEPT_DAYS = 10


def todays_snapshot(snapshots: Path) -> Path:
    """The folder for today's copies, made if need be. Days beyond the last ten are removed."""
    days = sorted(path.name for path in snapshots.glob("[0-9][0-9][0-9][0-9]-*"))
    # If the clock was set back, the latest folder must still hold the latest copies.
    today = max([date.today().isoformat(), *days])
    (snapshots / today).mkdir(parents=True, exist_ok=True)
    for day in sorted({*days, today})[:-KEPT_DAYS]:
        shutil.rmtree(snapshots / day, ignore_errors=True)
    return snapshots / today


def keep_snapshot(folder: AssignmentFolder, once_a_day: bool = False) -> None:
    """Bring today's snapshot up to date, if the folder is sound. A failure here stops no work."""
    if once_a_day and (folder.snapshots / date.today().isoformat()).exists():
        return
    with suppress(OSError, InputError), folder.record.locked():
        check_current(folder)
        folder.record.check_belongs_to(folder.read_assignment().id)
        settings = settings_bytes(folder.read_settings(), folder.settings_revision())
        snapshot = AssignmentFolder(todays_snapshot(folder.snapshots))
        _write_if_other(snapshot.assignment_file, folder.assignment_file.read_bytes())
        _write_if_other(snapshot.settings_file, settings)
        if last_seal(snapshot.record_file) != folder.record.seal:
            folder.record.verified_length()
            copy_database(folder.record_file, snapshot.record_file)


def check_current(folder: AssignmentFolder) -> None:
    """Raises DamagedFile if the record is unsound, or a file is older than its snapshot."""
    if is_assignment_older(folder):
        raise damaged(folder.assignment_file, fault="файл заменён более старым")
    if are_settings_older(folder):
        fault = "файл заменён более старым (если так и нужно, удалите из него строку «Редакция»)"
        raise damaged(folder.settings_file, fault=fault)
    folder.record.ledger()


def is_assignment_older(folder: AssignmentFolder) -> bool:
    for snapshot in folder.snapshot_folders()[:1]:
        with suppress(OSError, InputError):
            files = folder.assignment_file, snapshot.assignment_file
            if files[0].read_bytes() != files[1].read_bytes():
                own, kept = map(read_fields, files)
                is_older: bool = own.get("revision", 0) < kept.get("revision", 0)
                return is_older and own.get("id") == kept.get("id")
    return False


def are_settings_older(folder: AssignmentFolder) -> bool:
    with suppress(OSError):
        return 0 < revision_in(folder.settings_file.read_bytes()) < folder.settings_revision()
    return False


def _write_if_other(path: Path, content: bytes) -> None:
    if not path.is_file() or path.read_bytes() != content:
        write_whole(path, content)

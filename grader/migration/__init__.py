"""Folders and semesters of earlier formats, brought up to date. No other room knows those formats.

`migrate_folder(AssignmentFolder(path))` and `migrate_semester(home)` do nothing to what is up to
date. Every command calls them, so the code that does the work is imported only when there is work.
"""

import re
from contextlib import suppress
from pathlib import Path

from grader.common.files import free_path, write_whole
from grader.records.database import FOLDER_FORMAT
from grader.records.folder import AssignmentFolder

OLD_LEDGER, OLD_SEMESTER = "ledger.json", "semester.json"

_CURRENT_HEAD = re.compile(rb'\{\s*"format": %d,' % FOLDER_FORMAT)


def migrate_folder(folder: AssignmentFolder, without_ledger: bool = False) -> None:
    """Bring an assignment of format 1 or 2 up to date, or finish a migration that was killed.

    A lost or damaged ledger raises DamagedFile before anything is written. With `without_ledger`,
    which is for recovery, an empty ledger stands in for it, and the defaults for damaged settings.
    """
    if _may_be_old(folder.assignment_file) or (folder.submissions / OLD_LEDGER).is_file():
        from grader.migration.folders import migrate

        migrate(folder, without_ledger)


def migrate_semester(home: Path) -> None:
    """Move an old semester's link, details and saved groups into the semester's store."""
    if has_old_semester(home):
        from grader.migration.semesters import migrate

        migrate(home)


def has_old_semester(home: Path) -> bool:
    return (home / OLD_SEMESTER).is_file()


def put_aside(file: Path, kept: Path) -> None:
    """Move an old file into the folder `kept`, without overwriting another file of its name."""
    with suppress(FileNotFoundError):  # Another run may have done it.
        content, same_name = file.read_bytes(), kept.glob(f"{file.name}*")
        if not any(each.read_bytes() == content for each in same_name):
            kept.mkdir(parents=True, exist_ok=True)
            write_whole(free_path(kept, file.name), content)
        file.unlink()


def _may_be_old(assignment_file: Path) -> bool:
    with suppress(OSError), assignment_file.open("rb") as file:
        return not _CURRENT_HEAD.match(file.read(32))
    return False

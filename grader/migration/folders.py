"""The steps that bring one assignment's folder up to date. A kill after any of them loses nothing.

Writing `assignment.json` is the point of no return. Until then the next run starts again from the
old files; after it, the old ledger stays as the sign that the last steps are still to be taken.
"""

from contextlib import suppress
from pathlib import Path

from grader.common.files import file_errors, locked, write_whole
from grader.errors import InputError
from grader.migration import OLD_LEDGER, put_aside
from grader.migration.old_issue import format_of_settings, upgraded_assignment, upgraded_settings
from grader.migration.old_ledger import OldLedger, read_ledger
from grader.migration.past_events import MIGRATED, past_entries
from grader.records.copies import with_own_courses
from grader.records.database import FOLDER_FORMAT, DamagedFile, read_fields
from grader.records.folder import AssignmentFolder, keep_snapshot
from grader.records.record import Outputs, Record
from grader.results.file_marking import Marker
from grader.settings import SETTINGS_FORMAT

_OLD_FORMATS = (1, 2)
_LEDGER_LOST = (
    "Файл submissions/ledger.json пропал или был повреждён. Ваши баллы, засчитанные ответы, "
    "продления и записи о защите из него не перенесены: проверьте их."
)


@file_errors()
def migrate(folder: AssignmentFolder, forgives: bool) -> None:
    """With `forgives`, a damaged ledger or settings file counts as an empty one."""
    if not _has_work(folder):
        return
    # A server of the old release takes the second lock for each hand-in.
    with folder.locked(), locked(folder.root / ".ledger.lock"):
        if _has_work(folder):  # Another run may have done it meanwhile.
            if (version := _format_of(folder)) in _OLD_FORMATS or not folder.record_file.exists():
                _rewrite(folder, min(version, _OLD_FORMATS[-1]), forgives)
            _finish(folder)


def _has_work(folder: AssignmentFolder) -> bool:
    """An old folder whose lost assignment.json came back from a backup has that one file new."""
    if (version := _format_of(folder)) == FOLDER_FORMAT and _ledger_file(folder).is_file():
        return folder.record_file.is_file() or not _was_migrated(folder)
    return version in _OLD_FORMATS and not _was_migrated(folder)


def _format_of(folder: AssignmentFolder) -> int:
    """0 if assignment.json can't be read. Opening the folder then says what is wrong."""
    with suppress(OSError, InputError):
        folder.read_assignment()
        return int(read_fields(folder.assignment_file)["format"])
    return 0


def _was_migrated(folder: AssignmentFolder) -> bool:
    """Whether the old assignment.json was put back over a newer one, as a cloud drive may do.

    Only the record of a killed migration is built anew, and only while its sources are all there.
    """
    if folder.witness_file.exists() or folder.snapshot_folders():
        return True
    if not folder.record_file.exists():
        return False
    with suppress(InputError):
        ledger = Record(folder.record_file).ledger()
        is_untouched = [entry.event for entry in ledger.entries[-1:]] == [MIGRATED]
        return not is_untouched or (bool(ledger.files) and not _ledger_file(folder).is_file())
    return True


def _rewrite(folder: AssignmentFolder, version: int, forgives: bool) -> None:
    kept = AssignmentFolder(folder.snapshots / f"format-{version}")
    has_new_settings = (
        kept.assignment_file.is_file()
        and format_of_settings(folder.settings_file) == SETTINGS_FORMAT
    )
    old_settings = (kept if has_new_settings else folder).settings_file
    old, warnings = _old_ledger(folder, forgives)
    settings, remarks = upgraded_settings(old_settings, version, forgives or has_new_settings)
    settings = folder.read_settings() if has_new_settings else settings
    assignment = upgraded_assignment(folder, version)
    marker = Marker(with_own_courses(folder, assignment, settings, takes_course=True))
    old.take_gradebook(folder.gradebook, assignment.id)
    sources = [path for path in (folder.assignment_file, _ledger_file(folder)) if path.is_file()]
    entries = past_entries(marker, old, sources[-1].stat().st_mtime, [*warnings, *remarks])

    kept.root.mkdir(parents=True, exist_ok=True)
    for path in filter(Path.is_file, (old_settings, *sources)):
        write_whole(kept.root / path.name, path.read_bytes())
    if not has_new_settings:
        folder.write_settings(settings)
    outputs = Outputs(old.scores, old.gradebook_digest, old.feedback)
    folder.record.create(assignment.id, entries, outputs)
    folder.write_assignment(assignment)


def _old_ledger(folder: AssignmentFolder, forgives: bool) -> tuple[OldLedger, list[str]]:
    """With warnings for the instructor."""
    try:
        return read_ledger(folder), []
    except DamagedFile:
        if not forgives:
            raise
        return OldLedger(), [_LEDGER_LOST]


def _finish(folder: AssignmentFolder) -> None:
    """A damaged record keeps the old ledger beside it. Opening the folder reports the damage."""
    with suppress(DamagedFile):
        with folder.record.locked():
            folder.record.ledger()
            folder.record.write_witness()
        keep_snapshot(folder)
        kept = max(folder.snapshots.glob("format-*"), default=folder.snapshots / "format-2")
        put_aside(_ledger_file(folder), kept)


def _ledger_file(folder: AssignmentFolder) -> Path:
    return folder.submissions / OLD_LEDGER

"""The steps that bring one assignment's folder up to date. A kill after any of them loses nothing.

Writing `assignment.json` is the point of no return. Until then the next run starts again from the
old files; after it, the old ledger stays as the sign that the last steps are still to be taken.
"""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from grader.common import resources
from grader.common.files import file_errors, locked, write_whole
from grader.common.toml_files import parse_toml
from grader.errors import InputError
from grader.intake.files.course_folder import CourseFolder
from grader.migration import OLD_LEDGER, put_aside
from grader.migration.old_ledger import OldLedger, read_ledger
from grader.migration.past_events import MIGRATED, past_entries
from grader.records.copies import with_own_courses
from grader.records.database import FOLDER_FORMAT, DamagedFile, read_fields
from grader.records.folder import AssignmentFolder, keep_snapshot
from grader.records.model import Assignment, CourseSource, Student
from grader.records.record import Outputs, Record
from grader.results.file_marking import Marker
from grader.settings import FIRST_DAY, LAST_DAY, SETTINGS_FORMAT, Settings, settings_in

_SHARE_WITH_NO_FILE = {1: 0, 2: 60}
"""`solved_share` by the folder's format. A file that lacked the setting meant 0 in both."""
_DEFAULTS_TAKEN = (
    "Файл settings.toml пропал или был испорчен, и взяты настройки по умолчанию. Проверьте срок, "
    "шкалу и условия зачёта."
)

# The steps that bring one assignment's folder up to date. A kill after any of them loses nothing.
#
# Writing `assignment.json` is the point of no return. Until then the next run starts again from the
# old files; after it, the old ledger stays as the sign that the last steps are still to be taken.

_OLD_FORMATS = (1, 2)
_LEDGER_LOST = (
    "Файл submissions/ledger.json пропал или был повреждён. Ваши баллы, засчитанные ответы, "
    "продления и записи о защите из него не перенесены: проверьте их."
)


@file_errors()
def migrate(folder: AssignmentFolder, forgives: bool) -> None:
    """Bring the folder up to date. With `forgives`, a damaged ledger or settings file is empty."""
    if not _has_work(folder):
        return
    # A server of the old release takes the second lock for each hand-in.
    with folder.locked(), locked(folder.root / ".ledger.lock"):
        if _has_work(folder):  # Another run may have done it meanwhile.
            if (version := _format_of(folder)) in _OLD_FORMATS or not folder.record_file.exists():
                _rewrite(folder, min(version, _OLD_FORMATS[-1]), forgives)
            _finish(folder)


def _has_work(folder: AssignmentFolder) -> bool:
    """Whether the folder is old or half migrated.

    An old folder may have a new assignment.json, if that one file was restored from a backup.
    """
    if (version := _format_of(folder)) == FOLDER_FORMAT and _ledger_file(folder).is_file():
        return folder.record_file.is_file() or not _was_migrated(folder)
    return version in _OLD_FORMATS and not _was_migrated(folder)


def _format_of(folder: AssignmentFolder) -> int:
    """The version of assignment.json; 0 if it can't be read, which opening the folder reports."""
    with suppress(OSError, InputError):
        folder.read_assignment()
        return int(read_fields(folder.assignment_file)["format"])
    return 0


def _was_migrated(folder: AssignmentFolder) -> bool:
    """Whether a migration was once finished here, even if a cloud drive has put old files back.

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
    """Keep the old files aside, then write the new settings, record and assignment.json."""
    kept = AssignmentFolder(folder.snapshots / f"format-{version}")
    has_new_settings = (
        kept.assignment_file.is_file()
        and _format_of_settings(folder.settings_file) == SETTINGS_FORMAT
    )
    old_settings = (kept if has_new_settings else folder).settings_file
    old, warnings = _old_ledger(folder, forgives)
    settings, remarks = _upgraded_settings(old_settings, version, forgives or has_new_settings)
    settings = folder.read_settings() if has_new_settings else settings
    assignment = _upgraded_assignment(folder, version)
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
    """The folder's old ledger, and warnings for the instructor."""
    try:
        return read_ledger(folder), []
    except DamagedFile:
        if not forgives:
            raise
        return OldLedger(), [_LEDGER_LOST]


def _finish(folder: AssignmentFolder) -> None:
    """Take the first snapshot and put the old ledger aside.

    If the new record is damaged, it stays.
    """
    with suppress(DamagedFile):
        with folder.record.locked():
            folder.record.ledger()
            folder.record.write_witness()
        keep_snapshot(folder)
        kept = max(folder.snapshots.glob("format-*"), default=folder.snapshots / "format-2")
        put_aside(_ledger_file(folder), kept)


def _ledger_file(folder: AssignmentFolder) -> Path:
    return folder.submissions / OLD_LEDGER


def _upgraded_assignment(folder: AssignmentFolder, version: int) -> Assignment:
    """The old assignment.json, with all that it left unsaid filled in."""
    assignment = folder.read_assignment()
    issued = assignment.issued or folder.assignment_file.stat().st_mtime
    students = assignment.students
    if version == 1 and students and students[0].record_book == "1":
        students = tuple(map(_with_made_up_book_marked, students))
    # The time of a correction was not kept. This one lets the latest assignment's word win.
    students = tuple(
        replace(each, corrected=issued) if each.former_names or each.expelled else each
        for each in students
    )
    sources = {name: _source(folder, name, each) for name, each in assignment.sources.items()}
    return replace(
        assignment,
        students=students,
        sources=sources,
        issued=issued,
        first_folder=folder.root.resolve().name,
    )


def _upgraded_settings(file: Path, version: int, forgives: bool) -> tuple[Settings, list[str]]:
    """Settings that give the grades that the old ones gave, and warnings for the instructor.

    With `forgives`, a file that can't be read counts as lost.
    """
    try:
        if file.is_file():
            settings = settings_in(file.read_bytes(), str(file))
            is_empty = not settings.model_fields_set - {"format"}
            return _with_same_grades(settings, [_DEFAULTS_TAKEN] if is_empty else [])
    except InputError:
        if not forgives or _format_of_settings(file) > SETTINGS_FORMAT:
            raise
    return _with_same_grades(Settings(solved_share=_SHARE_WITH_NO_FILE[version]), [_DEFAULTS_TAKEN])


def _format_of_settings(file: Path) -> int:
    """The version that the file states; 0 if it states none."""
    with suppress(OSError, InputError):
        version = parse_toml(file.read_bytes(), str(file)).get("format")
        return version if isinstance(version, int) else 0
    return 0


def _with_same_grades(settings: Settings, warnings: list[str]) -> tuple[Settings, list[str]]:
    old_rule: dict[str, object] = {"solved_share": 0, "grade_rule": "score"}
    changes = {name: x for name, x in old_rule.items() if name not in settings.model_fields_set}
    if settings.scale == "2-5" and settings.four_from > settings.five_from:
        changes["four_from"] = settings.five_from
        warnings.append(
            "Балл для оценки 4 был выше, чем для оценки 5, поэтому четвёрок не было. Теперь они "
            "равны, и оценки остались прежними. Проверьте шкалу в настройках."
        )
    if settings.due and not FIRST_DAY <= settings.due <= LAST_DAY:
        changes["due"] = day = min(max(settings.due, FIRST_DAY), LAST_DAY)
        warnings.append(
            f"В сроке сдачи стоял {settings.due.year} год. Он заменён на {day:%d.%m.%Y}, и оценки "
            "остались прежними. Проверьте срок в настройках."
        )
    return settings.model_copy(update=changes), warnings


def _with_made_up_book_marked(student: Student) -> Student:
    """The student, noted as having no record book if format 1 had put their serial in its place."""
    is_made_up = student.record_book.removesuffix("н") == str(student.serial)
    return replace(student, has_record_book=not is_made_up)


def _source(folder: AssignmentFolder, name: str, source: CourseSource) -> CourseSource:
    """The source with its fingerprint recomputed. Release 1.0 counted line endings in it."""
    original = Path(source.folder) if source.folder else resources.COURSES / name
    for course in map(CourseFolder, (folder.courses / name, original)):
        with suppress(OSError, InputError):
            if source.fingerprint in map(course.fingerprint, (b"\n", None, b"\r\n")):
                return replace(source, fingerprint=course.fingerprint())
    return source

"""An old `assignment.json` and `settings.toml`, with all that they left unsaid spelt out."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from grader.common import resources
from grader.common.toml_files import parse_toml
from grader.errors import InputError
from grader.intake.files.course_folder import CourseFolder
from grader.records.folder import AssignmentFolder
from grader.records.model import Assignment, CourseSource, Student
from grader.settings import FIRST_DAY, LAST_DAY, SETTINGS_FORMAT, Settings, settings_in

_SHARE_WITH_NO_FILE = {1: 0, 2: 60}
"""`solved_share` by the folder's format. A file that lacked the setting meant 0 in both."""
_DEFAULTS_TAKEN = (
    "Файл settings.toml пропал или был испорчен, и взяты настройки по умолчанию. Проверьте срок, "
    "шкалу и условия зачёта."
)


def upgraded_assignment(folder: AssignmentFolder, version: int) -> Assignment:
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


def upgraded_settings(file: Path, version: int, forgives: bool) -> tuple[Settings, list[str]]:
    """Settings that give the grades that the old ones gave, and warnings for the instructor.

    With `forgives`, a file that can't be read counts as lost.
    """
    try:
        if file.is_file():
            settings = settings_in(file.read_bytes(), str(file))
            is_empty = not settings.model_fields_set - {"format"}
            return _with_same_grades(settings, [_DEFAULTS_TAKEN] if is_empty else [])
    except InputError:
        if not forgives or format_of_settings(file) > SETTINGS_FORMAT:
            raise
    return _with_same_grades(Settings(solved_share=_SHARE_WITH_NO_FILE[version]), [_DEFAULTS_TAKEN])


def format_of_settings(file: Path) -> int:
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
    """Format 1 did not note that a roster had no record books: the serials stood in for them."""
    is_made_up = student.record_book.removesuffix("н") == str(student.serial)
    return replace(student, has_record_book=not is_made_up)


def _source(folder: AssignmentFolder, name: str, source: CourseSource) -> CourseSource:
    """Release 1.0 hashed a course's line endings as it found them; now they do not count."""
    original = Path(source.folder) if source.folder else resources.COURSES / name
    for course in map(CourseFolder, (folder.courses / name, original)):
        with suppress(OSError, InputError):
            if source.fingerprint in map(course.fingerprint, (b"\n", None, b"\r\n")):
                return replace(source, fingerprint=course.fingerprint())
    return source

"""The folder that `rgr serve` works in: its assignments, its groups and the instructor's link."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path

from grader.assignment.folder import AssignmentFolder
from grader.assignment.loaded import OpenAssignment
from grader.assignment.semester import Semester, changing_semester, new_secret
from grader.common.files import file_errors, portable_name
from grader.common.text import label_key
from grader.errors import InputError, suggest
from grader.intake.model import Roster, RosterRow
from grader.settings import Settings


@file_errors()
def open_semester(home: Path) -> Semester:
    """What is stored for all assignments in `home`. The first call makes the instructor's link."""
    with changing_semester(home) as semester:
        return semester


@file_errors()
def assignment_folders(home: Path) -> list[AssignmentFolder]:
    """Those directly in `home`, in the order of their issue."""
    folders = (AssignmentFolder(file.parent) for file in home.glob("[!.]*/assignment.json"))
    return sorted(folders, key=lambda folder: (folder.issue_time(), folder.root.name))


def place_for(home: Path, course: str) -> Path:
    """A folder in `home` that does not exist yet, named after the course."""
    names = (portable_name(course) + (f"-{n}" if n > 1 else "") for n in count(1))
    return next(home / name for name in names if name != "courses" and not (home / name).exists())


def new_settings(home: Path) -> Settings:
    """The defaults, with the semester's university, department, instructor and address."""
    return Settings().model_copy(update=open_semester(home).details)


@file_errors()
def save_details(
    home: Path, *, university: str, department: str, instructor: str, server_url: str
) -> None:
    """Store them, and pass those that changed on to each assignment that has none of its own."""
    with changing_semester(home) as semester:
        before = semester.details
        semester.university, semester.department = university, department
        semester.instructor, semester.server_url = instructor, server_url
        for folder in assignment_folders(home):
            with suppress(InputError):  # A damaged folder is reported where it is opened.
                settings = folder.read_settings()
                changed = {
                    name: text
                    for name, text in semester.details.items()
                    if text != before[name] and getattr(settings, name) in ("", before[name])
                }
                if changed:
                    folder.write_settings(settings.model_copy(update=changed))


@file_errors()
def set_open_to_network(home: Path, is_open: bool) -> None:
    with changing_semester(home) as semester:
        semester.open_to_network = is_open


@file_errors()
def replace_instructor_link(home: Path) -> Semester:
    """The semester with a new secret. Each assignment's own link is replaced too."""
    for folder in assignment_folders(home):
        with suppress(InputError):  # A folder that can't be read can't be served either.
            _replace_link(folder)
    with changing_semester(home) as semester:
        semester.secret = new_secret()
    return semester


@file_errors()
def replace_assignment_link(opened: OpenAssignment) -> str:
    """The new secret of the instructor's link to a folder that is served alone."""
    return _replace_link(opened.folder)


def _replace_link(folder: AssignmentFolder) -> str:
    with folder.locked():
        assignment = folder.read_assignment()
        assignment = replace(assignment, links_replaced=assignment.links_replaced + 1)
        folder.write_assignment(assignment)
    return assignment.instructor_secret


@file_errors()
def save_groups(home: Path, roster: Roster, is_whole: bool = True) -> None:
    """Keep the roster's groups for later assignments. With `is_whole` false, add to them."""
    listed: dict[str, list[RosterRow]] = defaultdict(list)
    for row in roster.rows:
        # A variant belongs to one course.
        listed[row.group].append(replace(row, variant="", place=""))
    moved = {_identity(row) for row in roster.rows}
    with changing_semester(home) as semester:
        kept = {
            name: [row for row in rows if _identity(row) not in moved]
            for name, rows in semester.groups.items()
            if not (is_whole and name in listed)
        }
        groups = {name: (*kept.get(name, ()), *listed[name]) for name in sorted({*kept, *listed})}
        semester.groups = {name: rows for name, rows in groups.items() if rows}


@file_errors()
def forget_group(home: Path, name: str) -> None:
    """Assignments already issued to it stay."""
    with changing_semester(home) as semester:
        semester.groups.pop(name, None)


def group_roster(home: Path, names: Sequence[str]) -> Roster:
    """These saved groups as one roster."""
    groups = open_semester(home).groups
    for name in names:
        if name not in groups:
            raise InputError(f"нет сохранённой группы «{name}»", suggest(name, groups))
    rows = (replace(row, place=row.name) for name in dict.fromkeys(names) for row in groups[name])
    return Roster("Сохранённые группы", tuple(rows))


def _identity(row: RosterRow) -> tuple[str, str]:
    return label_key(row.name), row.record_book or row.group

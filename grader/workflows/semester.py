"""The folder that `rgr serve` works in: its assignments, its bin, its details and its link."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from grader.common.files import file_errors, free_path, move, output_folder, portable_name
from grader.course.course import load_course
from grader.errors import InputError
from grader.migration import has_old_semester, migrate_folder, migrate_semester
from grader.records.folder import AssignmentFolder, check_current, keep_snapshot
from grader.records.model import Assignment
from grader.records.people import People
from grader.records.semester import (
    BIN,
    DETAILS,
    RESERVED_NAMES,
    Semester,
    changing_semester,
    has_store,
    new_secret,
)
from grader.settings import Settings


def holds_semester(home: Path) -> bool:
    """Whether a server has ever kept a semester in this folder."""
    return (has_store(home) or has_old_semester(home)) and not AssignmentFolder(home).was_issued


@contextmanager
def semester_in(home: Path) -> Iterator[Semester]:
    """Give the block the semester in `home`, and store any changes that it makes.

    Every student of the semester's assignments has a person in it.
    """
    with file_errors():
        was_old = has_old_semester(home)
        migrate_semester(home)
        folders = assignment_folders(home)
        with changing_semester(home) as semester:
            if not semester.revision:
                _take_details(semester, folders)
            for assignment in _assignments(folders):
                # An old semester has its own lists, from which groups may have been removed.
                semester.people.link(assignment, are_listed=not was_old)
            yield semester


def open_semester(home: Path) -> Semester:
    """What is stored for all assignments in `home`. The first call makes the instructor's link."""
    with semester_in(home) as semester:
        return semester


def folders_and_people(folder: AssignmentFolder) -> tuple[list[AssignmentFolder], People]:
    """The folders that share their students with this one, itself included, and those people.

    These are the semester's assignments, or all the assignments in output/. Any other folder, and a
    copy of an assignment, stands alone.
    """
    home = folder.root.resolve().parent
    own = AssignmentFolder(folder.root.resolve())
    is_shared = holds_semester(home) or home.name == output_folder().name
    folders = assignment_folders(home) if is_shared else []
    if own.was_issued and own not in folders:
        folders = [own]
    elif holds_semester(home):
        return folders, open_semester(home).people
    people = People()
    for assignment in _assignments(folders):
        people.link(assignment)
    return folders, people


def assignment_folders(home: Path) -> list[AssignmentFolder]:
    """The assignments' folders directly in `home`, in the order of issue, and without copies."""
    return originals_and_copies(home)[0]


@file_errors()
def originals_and_copies(
    home: Path,
) -> tuple[list[AssignmentFolder], dict[AssignmentFolder, AssignmentFolder]]:
    """The assignments' folders in the order of issue, and each copied folder's original."""
    found = (AssignmentFolder(path) for path in sorted(home.glob("[!.]*")) if path.is_dir())
    by_id: dict[object, list[AssignmentFolder]] = defaultdict(list)
    issued: dict[AssignmentFolder, float] = {}
    for folder in (f for f in found if f.root.name not in RESERVED_NAMES and f.was_issued):
        with suppress(InputError):  # A damaged folder is reported where it is opened.
            migrate_folder(folder)
        assignment = last_known(folder)
        by_id[assignment.id if assignment else folder].append(folder)
        issued[folder] = assignment.issued if assignment else 0
    originals, copies = [], dict[AssignmentFolder, AssignmentFolder]()
    for folders in by_id.values():
        original, *others = sorted(folders, key=_rank_as_original) if folders[1:] else folders
        originals.append(original)
        copies |= dict.fromkeys(others, original)
    return sorted(originals, key=issued.__getitem__), copies


def last_known(folder: AssignmentFolder) -> Assignment | None:
    """The folder's assignment, or its latest snapshot where the file is lost."""
    return next(_assignments([folder]), None) or next(_assignments(folder.snapshot_folders()), None)


def title_of(folder: AssignmentFolder) -> str:
    """The assignment's title, or the folder's name where that can't be read."""
    with suppress(InputError):
        if title := folder.read_settings().title:
            return title
        return load_course(folder.courses / folder.read_assignment().course).spec.title
    return folder.root.name


def place_for(home: Path, course: str) -> Path:
    """A folder in `home` that does not exist yet, named after the course."""
    return free_path(home, portable_name(course), RESERVED_NAMES)


def binned_folders(home: Path) -> list[AssignmentFolder]:
    found = map(AssignmentFolder, sorted((home / BIN).glob("[!.]*")))
    return [folder for folder in found if folder.was_issued]


@file_errors()
def move_to_bin(folder: AssignmentFolder) -> None:
    """Move an assignment into the semester's bin.

    Its links stop working until it is brought back.
    """
    (bin_folder := folder.root.parent / BIN).mkdir(exist_ok=True)
    # Windows moves no folder in which a lock is held, so the lock only tells that no run is on.
    with folder.locked(waits=False):
        target = free_path(bin_folder, folder.root.name)
    move(folder.root, target)


@file_errors()
def bring_back(home: Path, name: str) -> None:
    """Move the assignment of this folder name out of the bin."""
    for folder in binned_folders(home):
        if folder.root.name == name:
            move(folder.root, free_path(home, name, RESERVED_NAMES))


def new_settings(home: Path) -> Settings:
    """The defaults, with the semester's university, department, instructor and address."""
    return Settings().model_copy(update=open_semester(home).details)


def save_details(home: Path, changes: dict[str, str]) -> None:
    """Store the university, the address and the like, and pass them on to the assignments.

    An assignment that was given another value of its own keeps it.
    """
    with semester_in(home) as semester:
        before = semester.details
        vars(semester).update(changes)
        after = semester.details
    for name in (name for name in DETAILS if after[name] != before[name]):
        replace_detail(home, name, ("", before[name]), after[name])


@file_errors()
def replace_detail(home: Path, name: str, outdated: Sequence[str], text: str) -> None:
    """Set the setting `name` to `text` in each assignment that has an `outdated` value."""
    for folder in assignment_folders(home):
        with suppress(InputError):  # A damaged folder is reported where it is opened.
            if getattr(settings := folder.read_settings(), name) in outdated:
                folder.write_settings(settings.model_copy(update={name: text}))
                keep_snapshot(folder)


def set_open_to_network(home: Path, is_open: bool) -> None:
    with semester_in(home) as semester:
        semester.open_to_network = is_open


def dismiss_notice(home: Path) -> None:
    with semester_in(home) as semester:
        semester.notice = ""


def replace_instructor_link(home: Path) -> None:
    """Give the semester a new secret. Each assignment's own link is replaced too."""
    for folder in assignment_folders(home):
        with suppress(InputError):  # A folder that can't be read can't be served either.
            replace_assignment_link(folder)
    with semester_in(home) as semester:
        semester.secret = new_secret()


@file_errors()
def replace_assignment_link(folder: AssignmentFolder) -> None:
    """Give a new secret to the instructor's link to a folder that is served alone."""
    with folder.locked():
        check_current(folder)
        assignment = folder.read_assignment()
        folder.write_assignment(replace(assignment, links_replaced=assignment.links_replaced + 1))
        keep_snapshot(folder)


def _assignments(folders: Sequence[AssignmentFolder]) -> Iterator[Assignment]:
    for folder in folders:
        with suppress(InputError):
            yield folder.read_assignment()


def _take_details(semester: Semester, folders: Sequence[AssignmentFolder]) -> None:
    """Fill a new semester's university, instructor and the like from its assignments' settings."""
    for folder in folders:
        with suppress(InputError):
            settings = folder.read_settings()
            for name in DETAILS:
                setattr(semester, name, getattr(semester, name) or getattr(settings, name))


def _rank_as_original(folder: AssignmentFolder) -> tuple[bool, int, int]:
    """Sorts an assignment's copies so that the likeliest original comes first.

    That is the folder with the name that it was issued under, or else the one with more events.
    """
    assignment, events = last_known(folder), 0
    with suppress(InputError):
        events = folder.record.ledger().last_id
    is_renamed = not assignment or assignment.first_folder != folder.root.name
    return is_renamed, -events, len(folder.root.name)

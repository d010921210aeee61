"""An assignment's folder: where each thing lies, how it is read and written, and its snapshots."""

import hashlib
import re
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from pathlib import Path, PurePosixPath

from grader.common.files import SCRATCH_PREFIX, locked, write_whole
from grader.errors import InputError
from grader.intake.model import HandedFile
from grader.records.database import copy_database, damaged, read_fields, read_stored, stored_bytes
from grader.records.events import Copy
from grader.records.model import Assignment, Options, Student
from grader.records.record import Record, last_seal
from grader.settings import Settings, is_cut_short, parse_settings, revision_in, settings_bytes

_STORED_NAME = re.compile(r"[0-9a-f]{64}(\.[a-z0-9]{1,7})?")

_KEPT_DAYS = 10
_ALL_FILES = Options(self_check=True, report=True)


@dataclass(frozen=True)
class _Inside:
    """An attribute of `AssignmentFolder` that gives the path of this name inside the folder."""

    name: str

    def __get__(self, folder: "AssignmentFolder", owner: type) -> Path:
        return folder.root / self.name


@dataclass(frozen=True)
class AssignmentFolder:
    """The paths inside one assignment's folder, and the reading and writing of its own files."""

    root: Path

    assignment_file = _Inside("assignment.json")
    settings_file = _Inside("settings.toml")
    record_file = _Inside("record.sqlite")
    courses = _Inside("courses")
    students = _Inside("students")
    title_page = _Inside("title-page.docx")
    """The department's own title page for the written report, if it has one."""
    blanks = _Inside("blank-reports")
    all_sheets = _Inside("print.pdf")
    instructor = _Inside("instructor")
    key = _Inside("instructor/key.xlsx")
    submissions = _Inside("submissions")
    snapshots = _Inside("snapshots")
    witness_file = _Inside("snapshots/last-event.txt")
    """Notes the record's last event, so that an older record put in its place is noticed."""
    gradebook = _Inside("gradebook.xlsx")
    feedbacks = _Inside("feedback")
    moodle = _Inside("moodle")

    @property
    def record(self) -> Record:
        """The folder's record. A process has one such object, so old events are read only once."""
        return _record(self.root.absolute())

    def sheet(self, student: Student) -> Path:
        return self.students / f"{student.stem}.pdf"

    def form(self, student: Student) -> Path:
        return self.students / f"{student.stem}.xlsx"

    def self_check(self, student: Student) -> Path:
        return self.students / f"{student.stem}.html"

    def report(self, student: Student) -> Path:
        return self.students / f"{student.stem}.docx"

    def blank_reports(self, student: Student) -> list[Path]:
        """The text of every version of the report that this student was issued to write in."""
        return list(self.blanks.glob(f"{student.serial}-*.txt"))

    def keep_blank_report(self, student: Student, text: str) -> None:
        self.blanks.mkdir(exist_ok=True)
        digest = hashlib.sha256(content := text.encode()).hexdigest()[:12]
        (self.blanks / f"{student.serial}-{digest}.txt").write_bytes(content)

    def feedback(self, student: Student) -> Path:
        return self.feedbacks / f"{student.stem}.pdf"

    def handed_out(self, student: Student, options: Options = _ALL_FILES) -> list[Path]:
        """The paths of the files that a student gets, whether or not they exist."""
        extras = {
            self.self_check(student): options.self_check,
            self.report(student): options.report,
        }
        return [self.sheet(student), self.form(student), *filter(extras.get, extras)]

    def named_after(self, student: Student) -> tuple[Path, ...]:
        """The paths of all the files that may be named after this student."""
        solution = self.instructor / "solutions" / f"{student.stem}.pdf"
        return (*self.handed_out(student), self.feedback(student), solution)

    def is_own(self, path: Path) -> bool:
        """Whether the program wrote this path, so that a search for returned files must skip it."""
        is_listed = _Inside(path.name) in vars(AssignmentFolder).values()
        is_named = is_listed or path.name.startswith((".", "gradebook"))
        return is_named and path.parent.resolve() == self.root.resolve()

    def snapshot_folders(self) -> list["AssignmentFolder"]:
        """The daily snapshots, the latest first. Each is laid out as this folder is."""
        days = sorted(self.snapshots.glob("[0-9][0-9][0-9][0-9]-*"), reverse=True)
        return list(map(AssignmentFolder, days))

    @property
    def was_issued(self) -> bool:
        """Whether an assignment is here, even if its assignment.json is lost."""
        return self.assignment_file.is_file() or bool(
            self.snapshot_folders()
            or any(self.stored_files())
            or (self.courses.is_dir() and any(self.students.glob("*.xlsx")))
        )

    def check_exists(self) -> None:
        if self.assignment_file.is_file():
            return
        if self.was_issued:
            raise damaged(self.assignment_file, fault="файла нет")
        mend = "Укажите папку, которую создала команда rgr generate."
        raise InputError("в папке нет файла assignment.json", mend, self.root)

    def read_assignment(self) -> Assignment:
        self.check_exists()
        assignment = read_stored(self.assignment_file, Assignment)
        names = [*assignment.sources, *(student.stem for student in assignment.students)]
        if any(re.search(r"[/\\:]|^\.*$", name) for name in names):
            raise damaged(self.assignment_file, "имена файлов")
        return assignment

    def write_assignment(self, assignment: Assignment) -> Assignment:
        """Store the assignment as its next revision, and return it as it was stored."""
        stored = replace(
            assignment,
            issued=assignment.issued or time.time(),
            first_folder=assignment.first_folder or self.root.resolve().name,
            revision=assignment.revision + 1,
        )
        write_whole(self.assignment_file, stored_bytes(stored))
        return stored

    def read_settings(self) -> Settings:
        """The settings. If the file omits the rule of passing, that of the last snapshot holds."""
        if not self.settings_file.is_file():
            raise damaged(self.settings_file, fault="файла нет")
        if is_cut_short(content := self.settings_file.read_bytes()):
            raise damaged(self.settings_file, fault="у файла нет конца")
        if not content.strip(b"\0"):  # A power cut leaves a file of zeros.
            raise damaged(self.settings_file, fault="файл пуст")
        settings = parse_settings(content, str(self.settings_file))
        if not settings.model_fields_set - {"format"}:
            raise damaged(self.settings_file, fault="файл пуст")
        earlier = None if settings.states_the_rule else self.last_good_settings()
        return settings.with_rule_of(earlier) if earlier else settings

    def last_good_settings(self) -> Settings | None:
        """The settings in the latest snapshot that has readable ones."""
        for snapshot in self.snapshot_folders():
            with suppress(InputError):
                return snapshot.read_settings()
        return None

    def settings_revision(self) -> int:
        """The revision number of settings.toml or of its latest snapshot, whichever is higher."""
        files = (each.settings_file for each in (self, *self.snapshot_folders()[:1]))
        return max((revision_in(file.read_bytes()) for file in files if file.is_file()), default=0)

    def write_settings(self, settings: Settings) -> None:
        with self.record.locked():
            write_whole(self.settings_file, settings_bytes(settings, self.settings_revision() + 1))

    @contextmanager
    def locked(self, waits: bool = True) -> Iterator[None]:
        """Let only one long run at a time work on the folder, and remove a killed run's scraps.

        If another run holds the lock and `waits` is false, raises Busy.
        """
        lock_file = self.root / ".lock"
        with locked(lock_file) if waits else locked(lock_file, 0):
            for scratch in self.root.glob(f"{SCRATCH_PREFIX}*"):
                # Settings are saved under the record's lock alone, through a scratch file too.
                with self.record.locked():
                    shutil.rmtree(scratch) if scratch.is_dir() else scratch.unlink(missing_ok=True)
            yield

    def keep(self, file: HandedFile, durable: bool = False) -> Copy:
        """Store a handed-in file under the hash of its content. `durable` waits for the disk."""
        digest = hashlib.sha256(file.content).hexdigest()
        stored = digest + PurePosixPath(file.name).suffix.lower()
        path = self.submissions / (stored if _STORED_NAME.fullmatch(stored) else digest)
        if not path.is_file() or path.read_bytes() != file.content:
            self.submissions.mkdir(exist_ok=True)
            write_whole(path, file.content, durable)
        return Copy(file.name, digest, f"submissions/{path.name}", file.modified)

    def stored_files(self) -> Iterator[Path]:
        """The stored copies of all handed-in files."""
        return (path for path in self.submissions.glob("*") if _STORED_NAME.fullmatch(path.name))

    def path_of(self, copy: Copy) -> Path:
        return self.submissions / PurePosixPath(copy.stored).name


def intact_content(stored: Path, digest: str) -> bytes | None:
    """The content of a handed-in file's stored copy; None if the copy is lost or changed."""
    with suppress(OSError):
        content = stored.read_bytes()
        if hashlib.sha256(content).hexdigest() == digest:
            return content
    return None


def todays_snapshot(snapshots: Path) -> Path:
    """The folder for today's copies, made if need be. Days beyond the last ten are removed."""
    days = sorted(path.name for path in snapshots.glob("[0-9][0-9][0-9][0-9]-*"))
    # If the clock was set back, the latest folder must still hold the latest copies.
    today = max([date.today().isoformat(), *days])
    (snapshots / today).mkdir(parents=True, exist_ok=True)
    for day in sorted({*days, today})[:-_KEPT_DAYS]:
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
    """Whether assignment.json is an earlier revision than its latest snapshot."""
    for snapshot in folder.snapshot_folders()[:1]:
        with suppress(OSError, InputError):
            files = folder.assignment_file, snapshot.assignment_file
            if files[0].read_bytes() != files[1].read_bytes():
                own, kept = map(read_fields, files)
                is_older: bool = own.get("revision", 0) < kept.get("revision", 0)
                return is_older and own.get("id") == kept.get("id")
    return False


def are_settings_older(folder: AssignmentFolder) -> bool:
    """Whether settings.toml is an earlier revision than its latest snapshot."""
    with suppress(OSError):
        return 0 < revision_in(folder.settings_file.read_bytes()) < folder.settings_revision()
    return False


@lru_cache(maxsize=64)
def _record(root: Path) -> Record:
    folder = AssignmentFolder(root)
    return Record(folder.record_file, folder.witness_file)


def _write_if_other(path: Path, content: bytes) -> None:
    if not path.is_file() or path.read_bytes() != content:
        write_whole(path, content)

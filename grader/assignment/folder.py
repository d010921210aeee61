"""An assignment's folder: where each thing lies, and how it is read and written."""

import hashlib
import re
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path, PurePosixPath

from filelock import FileLock, Timeout

from grader.assignment.ledger import Handed, Ledger
from grader.assignment.model import Assignment, Student
from grader.assignment.stored_json import damaged, read_fields, read_stored, stored_bytes
from grader.common.files import SCRATCH_PREFIX, write_whole
from grader.errors import InputError
from grader.intake.model import HandedFile
from grader.settings import Settings, parse_settings, settings_text

_WAIT_SECONDS = 600


@dataclass(frozen=True)
class AssignmentFolder:
    root: Path

    @property
    def assignment_file(self) -> Path:
        return self.root / "assignment.json"

    @property
    def settings_file(self) -> Path:
        return self.root / "settings.toml"

    @property
    def courses(self) -> Path:
        return self.root / "courses"

    @property
    def students(self) -> Path:
        return self.root / "students"

    @property
    def all_sheets(self) -> Path:
        return self.root / "print.pdf"

    @property
    def instructor(self) -> Path:
        return self.root / "instructor"

    @property
    def key(self) -> Path:
        return self.instructor / "key.xlsx"

    @cached_property
    def submissions(self) -> Path:
        return self.root / "submissions"

    @property
    def ledger_file(self) -> Path:
        return self.submissions / "ledger.json"

    @property
    def _ledger_lock(self) -> Path:
        return self.root / ".ledger.lock"

    @property
    def gradebook(self) -> Path:
        return self.root / "gradebook.xlsx"

    @property
    def feedbacks(self) -> Path:
        return self.root / "feedback"

    @property
    def moodle(self) -> Path:
        return self.root / "moodle"

    def sheet(self, student: Student) -> Path:
        return self.students / f"{student.stem}.pdf"

    def form(self, student: Student) -> Path:
        return self.students / f"{student.stem}.xlsx"

    def self_check(self, student: Student) -> Path:
        return self.students / f"{student.stem}.html"

    def feedback(self, student: Student) -> Path:
        return self.feedbacks / f"{student.stem}.pdf"

    def handed_out(self, student: Student) -> tuple[Path, Path, Path]:
        """The sheet, the form and the self-check page, whether or not they exist."""
        return self.sheet(student), self.form(student), self.self_check(student)

    def named_after(self, student: Student) -> tuple[Path, ...]:
        """All the files that may bear this student's name."""
        solution = self.instructor / "solutions" / f"{student.stem}.pdf"
        return (*self.handed_out(student), self.feedback(student), solution)

    def is_own(self, path: Path) -> bool:
        """Whether the program wrote this, so that a search for returned files should pass it by."""
        is_named = path.name.startswith((".", "gradebook")) or path.name in self._own_names
        return is_named and path.parent.resolve() == self.root.resolve()

    @cached_property
    def _own_names(self) -> set[str]:
        own = (
            self.assignment_file, self.settings_file, self.courses, self.students, self.all_sheets,
            self.instructor, self.submissions, self.gradebook, self.feedbacks, self.moodle,
        )  # fmt: skip
        return {path.name for path in own}

    def check_exists(self) -> None:
        if not self.assignment_file.is_file():
            mend = "Укажите папку, которую создала команда rgr generate."
            raise InputError("в папке нет файла assignment.json", mend, self.root)

    def read_assignment(self) -> Assignment:
        self.check_exists()
        assignment = read_stored(self.assignment_file, Assignment, _with_made_up_numbers_marked)
        names = [*assignment.sources, *(student.stem for student in assignment.students)]
        if any(re.search(r"[/\\:]|^\.*$", name) for name in names):
            raise damaged(self.assignment_file, "имена файлов")
        return assignment

    def issue_time(self) -> float:
        """In seconds since the epoch. Where it was not stored, the last change of the roster."""
        with suppress(InputError):
            issued = read_fields(self.assignment_file).get("issued")
            if issued and isinstance(issued, float):
                return issued
        return self.assignment_file.stat().st_mtime

    def write_assignment(self, assignment: Assignment) -> None:
        is_old = self.assignment_file.is_file()
        if is_old and not self.settings_file.is_file():
            # Its defaults follow the format, which is about to be raised.
            self.write_settings(self.read_settings())
        if not assignment.issued:
            assignment = replace(assignment, issued=self.issue_time() if is_old else time.time())
        write_whole(self.assignment_file, stored_bytes(assignment))

    def read_settings(self) -> Settings:
        """With no file, the defaults of the release that issued the assignment."""
        is_issued = self.assignment_file.is_file()
        if self.settings_file.is_file():
            content = self.settings_file.read_bytes()
            return parse_settings(content, str(self.settings_file), is_issued)
        if is_issued and read_fields(self.assignment_file)["format"] == 1:
            return Settings(solved_share=0)
        return Settings()

    def write_settings(self, settings: Settings) -> None:
        write_whole(self.settings_file, settings_text(settings).encode("utf-8-sig"))

    def read_ledger(self) -> Ledger:
        return read_stored(self.ledger_file, Ledger) if self.ledger_file.is_file() else Ledger()

    def settled_ledger(self) -> Ledger:
        """Read between changes, since Windows can't replace a file that is being read."""
        with locked(self._ledger_lock):
            return self.read_ledger()

    @contextmanager
    def changing_ledger(self) -> Iterator[Ledger]:
        """Its own short lock lets students hand work in during a long run."""
        self.submissions.mkdir(exist_ok=True)
        with locked(self._ledger_lock):
            ledger = self.read_ledger()
            before = stored_bytes(ledger)
            yield ledger
            if (after := stored_bytes(ledger)) != before:
                write_whole(self.ledger_file, after)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """One long run at a time. The scratch files of a killed one are swept away."""
        with locked(self.root / ".lock"):
            for scratch in self.root.glob(f"{SCRATCH_PREFIX}*"):
                shutil.rmtree(scratch) if scratch.is_dir() else scratch.unlink()
            yield

    def keep(self, file: HandedFile, sender: int | None = None) -> Handed:
        """Store a copy under the hash of its content."""
        digest = hashlib.sha256(file.content).hexdigest()
        suffix = PurePosixPath(file.name).suffix.lower()
        stored = digest + (suffix if re.fullmatch(r"\.[a-z0-9]{1,7}", suffix) else "")
        copy = self.submissions / stored
        if not copy.is_file() or copy.stat().st_size != len(file.content):
            self.submissions.mkdir(exist_ok=True)
            write_whole(copy, file.content, durable=sender is not None)
        return Handed(file.name, digest, f"submissions/{stored}", file.modified, sender=sender)

    def copy_of(self, handed: Handed) -> Path:
        return self.submissions / PurePosixPath(handed.stored).name


@contextmanager
def locked(lock_file: Path) -> Iterator[None]:
    """Waits its turn among processes and threads."""
    try:
        with FileLock(lock_file, _WAIT_SECONDS).acquire(poll_interval=0.005):
            yield
    except Timeout:
        mend = "Дождитесь, когда он закончится, и повторите."
        raise InputError("с папкой работает другой запуск rgr", mend, lock_file.parent) from None


def _with_made_up_numbers_marked(assignment: Assignment) -> Assignment:
    """Format 1 did not note that a roster had no record books: the serials stood in for them."""
    students = assignment.students
    if not students or students[0].record_book != "1":
        return assignment
    marked = (
        replace(each, has_record_book=each.record_book.removesuffix("н") != str(each.serial))
        for each in students
    )
    return replace(assignment, students=tuple(marked))

"""An assignment's folder: where each thing lies, and how it is read and written."""

import hashlib
import json
import re
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path, PurePosixPath
from typing import Any, TypeVar

from filelock import FileLock, Timeout
from pydantic import TypeAdapter, ValidationError

from grader.assignment.ledger import Handed, Ledger
from grader.assignment.model import Assignment, Student
from grader.common.files import SCRATCH_PREFIX, write_whole
from grader.errors import InputError
from grader.intake.model import HandedFile
from grader.settings import Settings, parse_settings, settings_text

FOLDER_FORMAT = 1
Stored = TypeVar("Stored")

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

    @property
    def submissions(self) -> Path:
        return self.root / "submissions"

    @property
    def ledger_file(self) -> Path:
        return self.submissions / "ledger.json"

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

    def feedback(self, student: Student) -> Path:
        return self.feedbacks / f"{student.stem}.pdf"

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
        assignment = _read(self.assignment_file, Assignment)
        names = [*assignment.sources, *(student.stem for student in assignment.students)]
        if any(re.search(r"[/\\:]|^\.*$", name) for name in names):
            raise _damaged(self.assignment_file, "имена файлов")
        return assignment

    def write_assignment(self, assignment: Assignment) -> None:
        write_whole(self.assignment_file, _dumped(assignment))

    def read_settings(self) -> Settings:
        if not self.settings_file.is_file():
            return Settings()
        return parse_settings(self.settings_file.read_bytes(), str(self.settings_file))

    def write_settings(self, settings: Settings) -> None:
        write_whole(self.settings_file, settings_text(settings).encode("utf-8-sig"))

    def read_ledger(self) -> Ledger:
        return _read(self.ledger_file, Ledger) if self.ledger_file.is_file() else Ledger()

    @contextmanager
    def changing_ledger(self) -> Iterator[Ledger]:
        """Its own short lock lets students hand work in during a long run."""
        self.submissions.mkdir(exist_ok=True)
        with self._lock(".ledger.lock"):
            ledger = self.read_ledger()
            before = _dumped(ledger)
            yield ledger
            if (after := _dumped(ledger)) != before:
                write_whole(self.ledger_file, after)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """One long run at a time. The scratch files of a killed one are swept away."""
        with self._lock(".lock"):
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
    def _lock(self, name: str) -> Iterator[None]:
        try:
            with FileLock(self.root / name, _WAIT_SECONDS).acquire(poll_interval=0.005):
                yield
        except Timeout:
            mend = "Дождитесь, когда он закончится, и повторите."
            raise InputError("с папкой работает другой запуск rgr", mend, self.root) from None


_adapter: Callable[[type], TypeAdapter[Any]] = cache(TypeAdapter)


def _dumped(value: Assignment | Ledger) -> bytes:
    body = _adapter(type(value)).dump_json(value, indent=1)
    return b'{\n "format": %d,%s\n' % (FOLDER_FORMAT, body[1:])


def _read(path: Path, kind: type[Stored]) -> Stored:
    try:
        fields = json.loads(path.read_bytes())
        version = fields["format"]
        if version > FOLDER_FORMAT:
            raise InputError("папка записана в более новом формате", "Обновите rgr-grader.", path)
        value: Stored = _adapter(kind).validate_python(fields)
    except ValidationError as error:
        raise _damaged(path, "поле " + ".".join(map(str, error.errors()[0]["loc"]))) from None
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise _damaged(path, f"строка {getattr(error, 'lineno', 1)}") from None
    return value


def _damaged(path: Path, place: str) -> InputError:
    return InputError("файл повреждён", "Восстановите его из резервной копии.", path, place)

"""A workbook that is being marked up, kept on disk until it is saved as a course."""

import hashlib
import re
import secrets
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from pydantic import BaseModel, ConfigDict, ValidationError

from grader.authoring.importing.model import Markup
from grader.authoring.importing.record import RECORD_FILE, Record
from grader.authoring.importing.survey import survey_of
from grader.authoring.importing.texts import BARE_STATEMENT
from grader.common.files import file_errors, write_whole
from grader.course.course import Course, load_course
from grader.course.model import Problem
from grader.errors import InputError
from grader.intake.files.course_folder import CourseFolder
from grader.quantities.notation import prose_text
from grader.records.semester import OWN_COURSES
from grader.workflows.importing import ImportedCourse, moved_markup, stored_import
from grader.workflows.pages.course_files import add_course, update_course
from grader.workflows.pages.courses import own_courses
from grader.workflows.pages.files import Upload

_MOST_UNDONE = 50
_KEY = re.compile("[0-9a-f]{12}")
_changing = threading.Lock()


class MarkupDraft(BaseModel):
    """A workbook, and what the instructor has said of its cells so far."""

    model_config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")

    name: str
    """The name of the workbook's file."""
    content: bytes
    markup: Markup = Markup()
    earlier: list[Markup] = []
    """The markup before each of the last changes, the latest last."""

    @property
    def title(self) -> str:
        return PurePosixPath(self.name).stem

    def change(self, markup: Markup) -> None:
        if markup != self.markup:
            self.earlier, self.markup = [*self.earlier, self.markup][-_MOST_UNDONE:], markup

    def undo(self) -> None:
        if self.earlier:
            self.markup = self.earlier.pop()

    def take_mended(self, upload: Upload) -> None:
        """Go on with a mended workbook. The marks follow their cells into it."""
        check_readable(upload)
        markup = moved_markup(self.markup, self.content, upload[1])
        (self.name, self.content), self.markup, self.earlier = upload, markup, []


@dataclass(frozen=True)
class MarkupDrafts:
    """The drafts in a semester's folder, each under a key.

    The key becomes the id of the saved course. A course's draft starts as its own workbook.
    """

    home: Path

    def start(self, upload: Upload, course: Course | None = None) -> str:
        """Begin with an uploaded workbook, as a new course or a known one. Returns the key."""
        check_readable(upload)
        key = self.key_of(course) if course else self._begun_with(upload) or secrets.token_hex(6)
        with _changing:
            if draft := self._found(key):
                draft.take_mended(upload)
            self._write(key, draft or MarkupDraft(name=upload[0], content=upload[1]))
        return key

    def get(self, key: str) -> MarkupDraft:
        if draft := self._found(key):
            return draft
        mend = "Откройте задачу на странице «Задачи» или загрузите книгу снова."
        raise InputError("эта разметка уже сохранена или удалена", mend)

    def key_of(self, course: Course) -> str:
        """The course's id, unless that is unfit for a file's name or another course has it too."""
        own = course.spec.id
        if _KEY.fullmatch(own) and sum(x.spec.id == own for x in own_courses(self.home)) == 1:
            return own
        return hashlib.sha256(ascii((course.name, own)).encode()).hexdigest()[:12]

    def course(self, key: str) -> Course | None:
        """The course whose workbook this is; None for a workbook that is no course yet."""
        return next((each for each in own_courses(self.home) if self.key_of(each) == key), None)

    def saved_problems(self, key: str) -> dict[str, Problem]:
        """The problems that this workbook has already given, as edited since, by their sheets."""
        with suppress(InputError):
            if course := self.course(key):
                ids = Record.read(course.folder.read(RECORD_FILE)).problems
                listed = course.spec.problems
                return {sheet: course.problem(x) for sheet, x in ids.items() if x in listed}
        return {}

    def unsaved(self) -> dict[str, MarkupDraft]:
        """The drafts that hold something not yet saved, by key."""
        files = sorted(self._folder.glob("*.json"))
        return {file.stem: draft for file in files if (draft := _read(file))}

    def is_unsaved(self, key: str) -> bool:
        return self._file(key).is_file()

    @contextmanager
    def changing(self, key: str) -> Iterator[MarkupDraft]:
        """The draft as it is now, which is stored after the block. So two tabs' changes add up."""
        with _changing:
            before = (draft := self.get(key)).model_copy(deep=True)
            yield draft
            if draft != before:
                self._write(key, draft)

    def save(self, key: str, folder: Path) -> ImportedCourse:
        """Make the draft the next version of its course, or else a new course in `folder`."""
        draft, course = self.get(key), self.course(key)
        upload = draft.name, draft.content
        if course:
            imported = update_course(course, upload, draft.markup)
        else:
            imported = add_course(self.home, upload, folder, draft.markup)
            CourseFolder(folder).set_id(key)
        self.drop(key, draft)
        untold = [
            f"У задачи «{prose_text(each.spec.title)}» нет условия: впишите его в редакторе."
            for each in load_course(imported.folder).problems
            if each.spec.statement.strip() == BARE_STATEMENT
        ]
        return replace(imported, notes=(*untold, *imported.notes))

    @file_errors()
    def drop(self, key: str, saved: MarkupDraft | None = None) -> None:
        """Forget a draft. With `saved`, only if it has not been changed since."""
        with _changing:
            if saved is None or saved == _read(self._file(key)):
                self._file(key).unlink(missing_ok=True)

    def _begun_with(self, upload: Upload) -> str | None:
        """The key of a new course's draft that has this file's name, and loses no mark by it."""
        for key, draft in self.unsaved().items():
            if draft.name == upload[0] and not self.course(key):
                moved = moved_markup(draft.markup, draft.content, upload[1])
                if len(moved.cells) == len(draft.markup.cells):
                    return key
        return None

    def _found(self, key: str) -> MarkupDraft | None:
        if draft := _read(self._file(key)):
            return draft
        if (course := self.course(key)) and (stored := stored_import(course.folder.root)):
            return MarkupDraft(name=stored[0], content=stored[1], markup=stored[2])
        return None

    @file_errors()
    def _write(self, key: str, draft: MarkupDraft) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        write_whole(self._file(key), draft.model_dump_json(exclude_defaults=True).encode())

    @property
    def _folder(self) -> Path:
        return self.home / OWN_COURSES / ".markup"

    def _file(self, key: str) -> Path:
        return self._folder / f"{key if _KEY.fullmatch(key) else '-'}.json"


def check_readable(upload: Upload) -> None:
    """Raises InputError, naming the file, if its sheets can't even be shown."""
    try:
        survey_of(upload[1])
    except InputError as error:
        raise error.at(upload[0]) from None


def _read(file: Path) -> MarkupDraft | None:
    with suppress(OSError, ValidationError):
        return MarkupDraft.model_validate_json(file.read_bytes())
    return None

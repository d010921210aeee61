"""Reading and marking stored files. Many are marked in parallel, and none is marked twice."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from grader.common.cache import recall, remember
from grader.common.files import file_version
from grader.common.parallel import Progress, map_in_chunks, no_progress
from grader.errors import InputError
from grader.intake.files.attachments import attachment_kind
from grader.intake.forms.reading import read_shared_form
from grader.intake.model import FilledForm
from grader.marking import Marks, mark_form
from grader.marking.model import PackedMarks, packed, unpacked
from grader.records.events import Content, Copy
from grader.records.folder import intact_content
from grader.records.loaded import OpenAssignment
from grader.records.model import Paper, Student
from grader.results.copying import answered_problems
from grader.results.identity import StudentIndex, issued_to
from grader.results.written_reports import attachment_content
from grader.settings import Settings

NO_ANSWERS = (
    "В бланке нет ни одного ответа, поэтому попыткой он не считается. "
    "Возможно, отправлен не тот файл или он не был сохранён."
)
_LOST_COPY = (
    "Сохранённая копия файла в папке submissions пропала или испорчена. Передайте файл ещё раз."
)
_STAGE, _CACHE_KIND = "Проверка работ", "marks"
_FILES_PER_TASK, _MANY_FILES = 15, 200

FormAndSerial = tuple[Copy, int]
"""A form, and the serial of the student against whose data it is to be marked."""


def mark_paper(paper: Paper, form: FilledForm, settings: Settings) -> Marks:
    """The form's marks against what was issued, whatever givens the form holds."""
    problems = [solution.problem for solution in paper.solutions]
    codes = [
        code
        for each in problems
        for code in (*map(each.code, paper.to_measure(each)), *each.asked_codes)
    ]
    answers, points = form.answers_to(codes), form.points if paper.diagrams else None
    return mark_form(paper.solutions, answers, settings, paper.stamp.measured, points)


def form_content(form: FilledForm, owner: Student | None) -> Content:
    """What the record keeps of a form that was issued to `owner`."""
    return Content(
        name=form.name,
        record_book=form.record_book,
        issued_to=owner.serial if owner else None,
        problems=answered_problems(form),
    )


class Marker:
    """Gives the marks of an assignment's stored files. It keeps them in memory and on disk."""

    def __init__(self, opened: OpenAssignment) -> None:
        self.opened = opened
        self._reader = _FileReader(opened)
        self._known: dict[tuple[str, int], Marks] = {}

    def examine(self, copies: Sequence[Copy], progress: Progress = no_progress) -> list[Content]:
        """Read each file and say what it is. A form is also marked, for the student it names."""
        distinct = list({copy.digest: copy for copy in copies}.values())
        read = map_in_chunks(
            self._reader.examine, distinct, _FILES_PER_TASK, _STAGE, progress, _MANY_FILES
        )
        contents, fresh = {}, {}
        for copy, (content, marks) in zip(distinct, read, strict=True):
            contents[copy.digest] = content
            if marks and content.named:
                self._keep(copy, content.named, marks)
                fresh[self._cache_key(copy, content.named)] = marks
        remember(_CACHE_KIND, fresh)
        return [contents[copy.digest] for copy in copies]

    def prepare(self, wanted: Iterable[FormAndSerial], progress: Progress = no_progress) -> None:
        """Mark many forms at once, ahead of the calls of `marks`."""
        unknown = ((c, serial) for c, serial in wanted if (c.digest, serial) not in self._known)
        if not (by_key := {self._cache_key(*each): each for each in unknown}):
            return
        found: dict[str, PackedMarks] = recall(_CACHE_KIND, by_key)
        left = [key for key in by_key if key not in found]
        forms = [by_key[key] for key in left]
        marked = map_in_chunks(
            self._reader.try_marking, forms, _FILES_PER_TASK, _STAGE, progress, _MANY_FILES
        )
        fresh = {key: marks for key, marks in zip(left, marked, strict=True) if marks}
        remember(_CACHE_KIND, fresh)
        for key, marks in (found | fresh).items():
            self._keep(*by_key[key], marks)

    def marks(self, copy: Copy, serial: int) -> Marks:
        """A form's marks against this student's data.

        Raises InputError if its copy is unreadable.
        """
        if (copy.digest, serial) not in self._known:
            self._known[copy.digest, serial] = self._reader.mark(self._reader.form(copy), serial)
        return self._known[copy.digest, serial]

    def _keep(self, copy: Copy, serial: int, marks: PackedMarks) -> None:
        solutions = self.opened.papers[serial - 1].solutions
        self._known[copy.digest, serial] = unpacked(marks, solutions)

    def _cache_key(self, copy: Copy, serial: int) -> str:
        """The key has the stored file's time and size, so a lost or changed file is noticed."""
        version = file_version(self.opened.folder.path_of(copy))
        return repr((self.opened.digest, copy.digest, serial, version and version[:2]))


@dataclass(frozen=True)
class _FileReader:
    """Reads and marks single files. It is the part of `Marker` that is sent to worker processes."""

    opened: OpenAssignment

    @cached_property
    def _index(self) -> StudentIndex:
        return StudentIndex(self.opened.assignment)

    def examine(self, copy: Copy) -> tuple[Content, PackedMarks | None]:
        try:
            if kind := attachment_kind(stored := self._bytes(copy)):
                return attachment_content(self.opened, kind, stored), None
            form = self.form(copy)
        except InputError as error:
            return Content(error.reason), None
        try:
            owner = issued_to(self.opened.assignment, form)
        except InputError as error:
            return Content(error.reason, is_foreign=True), None
        content = form_content(form, owner)
        try:
            named = self._index.author(form).serial
        except InputError as error:
            return replace(
                content, fault="" if form.has_answers else NO_ANSWERS, doubt=error.fault
            ), None
        marks = self.mark(form, named)
        return replace(content, fault="" if marks.answered else NO_ANSWERS, named=named), packed(
            marks
        )

    def try_marking(self, wanted: FormAndSerial) -> PackedMarks | None:
        try:
            return packed(self.mark(self.form(wanted[0]), wanted[1]))
        except InputError:
            return None

    def mark(self, form: FilledForm, serial: int) -> Marks:
        return mark_paper(self.opened.papers[serial - 1], form, self.opened.settings)

    def form(self, copy: Copy) -> FilledForm:
        return read_shared_form(self._bytes(copy))

    def _bytes(self, copy: Copy) -> bytes:
        content = intact_content(self.opened.folder.path_of(copy), copy.digest)
        if content is None:
            raise InputError(_LOST_COPY)
        return content

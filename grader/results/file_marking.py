"""Each stored file read, given to its author and marked, on every core."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from grader.assignment.ledger import Handed
from grader.assignment.loaded import OpenAssignment
from grader.assignment.model import Paper, Student
from grader.common.parallel import Progress, map_chunks
from grader.errors import InputError
from grader.intake.attachments import attachment_kind
from grader.intake.forms import read_shared_form
from grader.intake.model import FilledForm, Rejection
from grader.intake.moodle import participant
from grader.marking import Marks, mark_form
from grader.marking.packing import PackedMarks, packed
from grader.results.identity import Register, check_has_tasks, is_name_of, issued_to
from grader.results.reading_ahead import ReadSoFar, form_in
from grader.settings import Settings

_FILES_PER_TASK = 25
_LOST_COPY = "Сохранённая копия файла пропала из папки submissions. Передайте файл ещё раз."

Stored = tuple[Handed, Path]


class MarkedFile(NamedTuple):
    serial: int
    """The author's."""
    flags: list[str]
    marks: PackedMarks


class AttachedFile(NamedTuple):
    """A drawing or a report, which is kept and not marked."""

    media_type: str


Outcome = MarkedFile | AttachedFile | Rejection


class _ReadFile(NamedTuple):
    handed: Handed
    form: FilledForm
    owner: Student | None
    candidates: list[Student]


def mark_files(
    opened: OpenAssignment,
    files: Sequence[Stored],
    progress: Progress,
    tied: Mapping[str, int] | None = None,
    with_attachments: bool = False,
    read_so_far: ReadSoFar = list,
) -> Iterator[Outcome]:
    """What each file is, in order. `tied` has students' serials by Moodle's participant id."""
    marker = _Marker(opened, tied or {}, with_attachments, dict(read_so_far()))
    return map_chunks(marker, files, _FILES_PER_TASK, "Проверка работ", progress, worth_from=200)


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


@dataclass(frozen=True)
class _Marker:
    opened: OpenAssignment
    tied: Mapping[str, int]
    with_attachments: bool
    read_ahead: Mapping[str, bytes]

    @cached_property
    def _register(self) -> Register:
        return Register(self.opened.assignment)

    def __call__(self, files: Sequence[Stored]) -> list[Outcome]:
        # Reading all, then marking all, is 7 % quicker: the processor's caches stay warm.
        read = list(map(self._read, files))
        return [self._marked(each) if isinstance(each, _ReadFile) else each for each in read]

    def _read(self, file: Stored) -> _ReadFile | AttachedFile | Rejection:
        handed, path = file
        try:
            content = path.read_bytes()
            if self.with_attachments and (kind := attachment_kind(content)):
                return AttachedFile(kind.media_type)
            pickled = self.read_ahead.get(handed.digest)
            form = form_in(pickled) if pickled else read_shared_form(content)
            owner = issued_to(self.opened.assignment, form)
            return _ReadFile(handed, form, owner, self._candidates(handed, form, owner))
        except InputError as error:
            return Rejection(handed.name, error.reason)
        except OSError:
            return Rejection(handed.name, _LOST_COPY)

    def _marked(self, file: _ReadFile) -> MarkedFile:
        handed, form, owner, candidates = file
        marked = ((each, self._mark(each, form)) for each in candidates)
        author, marks = max(marked, key=lambda each: each[1].score)
        flags = list(_origin_flags(handed, form, author, owner, self._register))
        return MarkedFile(author.serial, flags, packed(marks))

    def _mark(self, student: Student, form: FilledForm) -> Marks:
        paper = self.opened.papers[student.serial - 1]
        return mark_paper(paper, form, self.opened.settings)

    def _candidates(self, handed: Handed, form: FilledForm, owner: Student | None) -> list[Student]:
        """A Moodle upload under another's name is the uploader's work if it fits them better."""
        students, who = self.opened.assignment.students, participant(handed.name)
        if handed.sender:
            return [students[handed.sender - 1]]
        if not who or who.id not in self.tied:
            return [self._register.author(form)]
        uploader = students[self.tied[who.id] - 1]
        try:
            named = self._register.author(form)
        except InputError:
            named = owner or check_has_tasks(uploader, form)
        return [named] if named is uploader else [named, uploader]


def _origin_flags(
    handed: Handed, form: FilledForm, author: Student, owner: Student | None, register: Register
) -> Iterator[str]:
    if owner and owner is not author:
        whose = filter(None, (owner.name, owner.printed_record_book, f"вариант {owner.variant}"))
        yield f"Файл «{handed.name}» — это бланк, выданный другому студенту ({', '.join(whose)})."
    elif form.name and not is_name_of(form.name, author):
        yield f"В файле «{handed.name}» стоит другое имя: {form.name}."
    if form.record_book and not register.with_number(form.record_book):
        yield f"В файле «{handed.name}» стоит другой номер зачётки: {form.record_book}."

"""Each stored file read, given to its author and marked, on every core."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from grader.assignment.ledger import Handed
from grader.assignment.loaded import OpenAssignment
from grader.assignment.model import Paper, Student
from grader.common.parallel import Progress, map_in_chunks
from grader.errors import InputError
from grader.intake.forms import read_form
from grader.intake.model import FilledForm, Rejection
from grader.intake.moodle import participant
from grader.marking import Marks, mark_form
from grader.marking.packing import PackedMarks, packed
from grader.results.identity import Register, could_be, issued_to
from grader.settings import Settings

_FILES_PER_TASK = 25
_LOST_COPY = "Сохранённая копия файла пропала из папки submissions. Передайте файл ещё раз."

Stored = tuple[Handed, Path]


class MarkedFile(NamedTuple):
    serial: int
    """The author's."""
    flags: list[str]
    marks: PackedMarks


def mark_files(
    opened: OpenAssignment, files: Sequence[Stored], progress: Progress
) -> Iterator[MarkedFile | Rejection]:
    marker = _Marker(opened)
    return map_in_chunks(marker, files, _FILES_PER_TASK, "Проверка работ", progress, worth_from=200)


def mark_paper(paper: Paper, form: FilledForm, settings: Settings) -> Marks:
    """Against what was issued, whatever givens the form holds."""
    return mark_form(paper.solutions, form.answers, settings, paper.stamp.measured)


@dataclass(frozen=True)
class _Marker:
    opened: OpenAssignment

    @cached_property
    def _register(self) -> Register:
        return Register(self.opened.assignment)

    def __call__(self, file: Stored) -> MarkedFile | Rejection:
        (handed, path), papers, register = file, self.opened.papers, self._register
        try:
            form = read_form(path.read_bytes())
            owner = issued_to(self.opened.assignment, form)
            author = papers[handed.sender - 1].student if handed.sender else register.author(form)
        except InputError as error:
            return Rejection(handed.name, error.reason)
        except OSError:
            return Rejection(handed.name, _LOST_COPY)
        marks = mark_paper(papers[author.serial - 1], form, self.opened.settings)
        flags = list(_origin_flags(handed, form, author, owner, register))
        return MarkedFile(author.serial, flags, packed(marks))


def _origin_flags(
    handed: Handed, form: FilledForm, author: Student, owner: Student | None, register: Register
) -> Iterator[str]:
    if owner and owner is not author:
        yield (
            f"Файл «{handed.name}» — это бланк, выданный другому студенту "
            f"({owner.name}, {owner.record_book}, вариант {owner.variant})."
        )
    if form.record_book and not register.with_number(form.record_book):
        yield f"В файле «{handed.name}» стоит другой номер зачётки: {form.record_book}."
    uploader = participant(handed.name)
    if uploader and not could_be(uploader.name, author.name) and register.named(uploader.name):
        yield f"Файл с именем этого студента загрузил в Moodle другой: {uploader.name}."

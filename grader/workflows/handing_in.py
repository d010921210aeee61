"""One student's files, arriving through their personal link."""

import time
from collections.abc import Sequence
from dataclasses import dataclass

from grader.assignment.deadlines import check_may_hand_in
from grader.assignment.loaded import OpenAssignment
from grader.assignment.model import Paper
from grader.common.files import file_errors
from grader.errors import InputError
from grader.intake.attachments import attachment_kind
from grader.intake.forms import read_shared_form
from grader.intake.limits import check_file_size
from grader.intake.model import FilledForm, HandedFile
from grader.intake.names import safe_name
from grader.results.identity import issued_to
from grader.results.model import receipt_of


@dataclass(frozen=True)
class Receipt:
    number: str
    """The start of the stored copy's name, which is the SHA-256 of its content."""
    file: str
    time: float


def read_upload(opened: OpenAssignment, paper: Paper, name: str, content: bytes) -> FilledForm:
    """The form in this file. If it can't be marked, an InputError that is fit for the student."""
    try:
        check_file_size(len(content))
        form = read_shared_form(content)
        issued_to(opened.assignment, form)
        own = {task.problem for task in paper.student.tasks}
        if not own & {code.partition(".")[0] for code in form.answers}:
            raise InputError("в бланке нет ваших задач", "Скачайте свой бланк и заполните его.")
    except InputError as error:
        raise error.at(safe_name(name)) from None
    return form


@file_errors()
def hand_in(opened: OpenAssignment, paper: Paper, name: str, content: bytes) -> Receipt:
    """Store the file as this student's latest attempt. It is on disk before this returns."""
    if not read_upload(opened, paper, name, content).has_answers:
        raise InputError("нет ни одного ответа", "Впишите их и сохраните файл.", safe_name(name))
    return store(opened, paper, name, content)


def store(opened: OpenAssignment, paper: Paper, name: str, content: bytes) -> Receipt:
    """`hand_in` for a file that `read_upload` has already passed."""
    return _stored(opened, paper, [(name, content)])[0]


def attach(
    opened: OpenAssignment, paper: Paper, files: Sequence[tuple[str, bytes]]
) -> list[Receipt]:
    """Store drawings and reports, each a name and a content. If one is refused, none is stored."""
    for name, content in files:
        try:
            if not attachment_kind(content):
                mend = "Приложить можно снимок (JPEG, PNG), файл PDF или документ Word (.docx)."
                raise InputError("это не чертёж и не записка", mend)
        except InputError as error:
            raise error.at(safe_name(name)) from None
    return _stored(opened, paper, files)


@file_errors()
def _stored(
    opened: OpenAssignment, paper: Paper, files: Sequence[tuple[str, bytes]]
) -> list[Receipt]:
    serial, now = paper.student.serial, time.time()
    check_may_hand_in(opened, serial)
    kept = [
        opened.folder.keep(HandedFile(safe_name(name), content, now), serial)
        for name, content in files
    ]
    with opened.folder.changing_ledger() as ledger:
        ledger.add_wave(kept, [])
    return [Receipt(receipt_of(each.digest), each.name, now) for each in kept]

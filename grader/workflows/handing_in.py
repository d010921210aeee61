"""One student's file, arriving through their personal link."""

import time
from dataclasses import dataclass

from grader.assignment.loaded import OpenAssignment
from grader.assignment.model import Paper
from grader.common.files import file_errors
from grader.errors import InputError
from grader.intake.forms import read_form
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
    """Raises InputError, fit to show the student, unless this is a form that can be marked."""
    try:
        check_file_size(len(content))
        form = read_form(content)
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
    read_upload(opened, paper, name, content)
    return store(opened, paper, name, content)


@file_errors()
def store(opened: OpenAssignment, paper: Paper, name: str, content: bytes) -> Receipt:
    """`hand_in` for a file that `read_upload` has already passed."""
    file = HandedFile(safe_name(name), content, time.time())
    handed = opened.folder.keep(file, paper.student.serial)
    with opened.folder.changing_ledger() as ledger:
        ledger.add_wave([handed], [])
    return Receipt(receipt_of(handed.digest), file.name, file.modified)

"""One student's files, arriving through their personal link."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from grader.common.files import file_errors
from grader.errors import InputError, located
from grader.intake.files.attachments import attachment_kind
from grader.intake.files.collect import safe_name
from grader.intake.files.limits import check_file_size
from grader.intake.forms.reading import read_shared_form
from grader.intake.model import FilledForm, HandedFile
from grader.records.events import Arrived, Content, Place, Placed, Resent
from grader.records.folder import keep_snapshot
from grader.records.ledger import File
from grader.records.loaded import OpenAssignment, check_may_hand_in, day_of
from grader.records.model import Paper
from grader.records.record import Action
from grader.results.file_marking import Marker, form_content
from grader.results.grading import is_lower, student_result
from grader.results.identity import issued_to
from grader.results.model import receipt_of
from grader.results.placing import result_with, trial_file
from grader.results.written_reports import attachment_content

Outcome = Literal["taken", "known", "held"]
"""What became of a file: `taken`, `held` for the instructor, or `known` from an earlier hand-in."""

_ANOTHERS_FORM = "По ссылке студента пришёл чужой бланк, который снизил бы его результат."
SOURCE = "Это исходный файл студента; его ответы идут в зачёт другим файлом."
WITHDRAWN = "Студент сам отозвал это приложение."


@dataclass(frozen=True)
class Receipt:
    """What a student is told once their file is stored."""

    number: str
    """The start of the stored copy's name, which is the SHA-256 of its content."""
    file: str
    time: float
    outcome: Outcome


class _Sent(NamedTuple):
    """A file from a student, and what reading it showed."""

    name: str
    content: bytes
    read: Content
    is_source: bool = False
    """Whether it is a workbook that is only kept, since its answers count through another file."""
    repeats: int = 0
    """The id of the earlier attempt that has the same answers, if any."""


def read_upload(opened: OpenAssignment, paper: Paper, name: str, content: bytes) -> FilledForm:
    """The form in a student's file. Raises InputError, worded for them, if it can't be marked."""
    with located(safe_name(name)):
        check_file_size(len(content))
        form = read_shared_form(content)
        issued_to(opened.assignment, form)
        own = {task.problem for task in paper.student.tasks}
        if not own & {code.partition(".")[0] for code in form.answers}:
            raise InputError("в бланке нет ваших задач", "Скачайте свой бланк и заполните его.")
    return form


@file_errors()
def hand_in(
    marker: Marker,
    paper: Paper,
    name: str,
    content: bytes,
    moment: float | None = None,
    source: tuple[str, bytes] | None = None,
) -> Receipt:
    """Store the form as this student's latest attempt. It is on disk before this returns.

    `moment` is when it reached the server, by default now. The deadline is judged by it. `source`
    is the student's own workbook, where the form was made from it and from what they typed.
    """
    files = [_form(marker.opened, paper, name, content)]
    if source:
        own = _form(marker.opened, paper, *source)
        files = [own._replace(is_source=True), files[0]._replace(read=own.read)]
    return _store(marker, paper, files, moment)[-1]


@file_errors()
def keep_source(
    marker: Marker, paper: Paper, file: tuple[str, bytes], moment: float, attempt: int
) -> None:
    """Store a workbook with the answers of the attempt that has this id. It is no new attempt."""
    sent = _form(marker.opened, paper, *file)._replace(is_source=True, repeats=attempt)
    _store(marker, paper, [sent], moment)


@file_errors()
def withdraw(opened: OpenAssignment, paper: Paper, file_id: int, moment: float) -> None:
    """Take back an attachment that the student sent. The instructor can still open it."""
    serial = paper.student.serial
    check_may_hand_in(opened, serial, day_of(moment))
    with opened.folder.record.action("link") as action:
        for file in action.ledger.sent_by(serial):
            if file.id == file_id and file.content.media_type and file.place.owner == serial:
                action.add(Placed(file.id, Place("aside", serial, WITHDRAWN)))


@file_errors()
def attach(
    marker: Marker, paper: Paper, files: Sequence[tuple[str, bytes]], moment: float | None = None
) -> list[Receipt]:
    """Store drawings and reports, given as names and contents.

    If one is refused, none is stored.
    """
    read = []
    for name, content in files:
        with located(safe_name(name)):
            if not (kind := attachment_kind(content)):
                mend = "Приложить можно снимок, файл PDF или документ Word (.docx)."
                raise InputError("это не чертёж и не записка", mend)
        read.append(_Sent(name, content, attachment_content(marker.opened, kind, content)))
    return _store(marker, paper, read, moment)


def _form(opened: OpenAssignment, paper: Paper, name: str, content: bytes) -> _Sent:
    form = read_upload(opened, paper, name, content)
    read = form_content(form, issued_to(opened.assignment, form))
    return _Sent(name, content, replace(read, named=paper.student.serial))


def _store(
    marker: Marker, paper: Paper, files: Sequence[_Sent], moment: float | None
) -> list[Receipt]:
    folder, serial = marker.opened.folder, paper.student.serial
    moment, receipts = moment or time.time(), []
    check_may_hand_in(marker.opened, serial, day_of(moment))
    # Files are stored under the record's lock, so nobody meets one that the record lacks.
    with folder.record.action("link") as action:
        for name, content, read, is_source, repeats in files:
            copy = folder.keep(HandedFile(safe_name(name), content, moment), durable=True)
            arrival = Arrived(copy, read, Place("given", serial), day_of(moment), sender=serial)
            if is_source:
                _record_source(action, arrival, repeats)
            outcome = "known" if is_source else _record(marker, action, serial, arrival)
            receipts.append(Receipt(receipt_of(copy.digest), copy.name, moment, outcome))
    keep_snapshot(folder, once_a_day=True)
    return receipts


def _resent(twin: File, arrival: Arrived, is_newest: bool = False) -> Resent:
    return Resent(twin.id, arrival.copy, is_newest, None if twin.arrival.sender else arrival)


def _record_source(action: Action, arrival: Arrived, repeats: int) -> None:
    copy, serial, ledger = arrival.copy, arrival.sender or 0, action.ledger
    known = (*ledger.work(serial).files, *ledger.sent_by(serial))
    if twin := next((each for each in known if each.copy.digest == copy.digest), None):
        is_attempt = twin.id == repeats
        action.add(
            _resent(twin, arrival) if is_attempt else Resent(twin.id, copy, False), copy.saved
        )
        return
    action.add(replace(arrival, place=Place("aside", serial, SOURCE)), copy.saved)
    if (attempt := ledger.files.get(repeats)) and not attempt.arrival.sender:
        action.add(_resent(attempt, arrival), copy.saved)


def _record(marker: Marker, action: Action, serial: int, arrival: Arrived) -> Outcome:
    """Add the event for one file. A classmate's form that would lower the result is held."""
    copy, content = arrival.copy, arrival.content
    ledger = action.ledger
    own = ledger.work(serial).files
    held = [each for each in ledger.sent_by(serial) if each.place.status == "held"]
    if twin := next((each for each in (*own, *held) if each.copy.digest == copy.digest), None):
        is_replaced = any(each.content.is_form and each.came > twin.came for each in own)
        is_newest = (
            twin in own and content.is_form and (is_replaced or twin.place.status == "spare")
        )
        action.add(_resent(twin, arrival, is_newest), copy.saved)
        return "held" if twin in held else "taken" if is_newest else "known"
    if content.issued_to not in (None, serial):
        after = result_with(marker, ledger, trial_file(action, arrival), arrival.place)
        if is_lower(after, student_result(marker, ledger, serial)):
            arrival = replace(arrival, place=Place("held", serial, _ANOTHERS_FORM))
    action.add(arrival, copy.saved)
    return "taken" if arrival.place.owner else "held"

"""What a student does on their page: check answers, find them again, and hand them in."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import NamedTuple

from grader.assignment.deadlines import check_may_hand_in
from grader.assignment.ledger import Handed
from grader.assignment.model import Paper
from grader.assignment.tries import Allowance, Kept, KeptAnswers, Purpose
from grader.errors import InputError
from grader.intake.forms import read_shared_form
from grader.marking import Marks
from grader.marking.passing import shortfalls
from grader.results.file_marking import mark_paper
from grader.results.identity import issued_to
from grader.results.model import Attachment, Attempt, StudentResult
from grader.workbooks.form import form_bytes
from grader.workflows import handing_in
from grader.workflows.diagram_pages import Table, student_tables
from grader.workflows.pages.answers import Answers
from grader.workflows.pages.served import Served
from grader.workflows.pages.uploads import Upload

_TYPED_NAME = "Ответы с сайта.xlsx"


class Sent(NamedTuple):
    """Answers as they came from the page: in a chosen form, or else typed."""

    answers: Answers
    file: Upload | None

    @property
    def ticket(self) -> str:
        """Names these very answers, so that a confirmation can't hand in any others."""
        content = self.file[1] if self.file else repr(self.answers.texts).encode()
        return hashlib.sha256(content).hexdigest()[:20]


@dataclass(frozen=True)
class StudentWork:
    served: Served
    paper: Paper

    @property
    def allowance(self) -> Allowance:
        return Allowance(self.served.opened, self.paper.student.serial)

    @property
    def sent(self) -> list[Handed]:
        """The files that came through the personal link."""
        return self.served.sent_by(self.paper)

    @property
    def result(self) -> StudentResult:
        """It holds the marks, which are not the student's to see until `is_released`."""
        return self.served.result(self.paper)

    @property
    def refusal(self) -> str:
        """Why work can't be handed in now; empty if it can."""
        try:
            check_may_hand_in(self.served.opened, self.paper.student.serial)
        except InputError as error:
            return error.reason
        return ""

    def read(self, typed: Mapping[str, str], file: Upload | None) -> Sent:
        """A chosen file stands in place of the typed answers. One that is no form is refused."""
        if not file:
            return Sent(Answers.typed(self.paper, typed), None)
        form = handing_in.read_upload(self.served.opened, self.paper, *file)
        return Sent(Answers(self.paper, form), file)

    def may_check(self, answers: Answers) -> bool:
        """Whether their marks may be shown. This spends a self-check, if they tell of the key."""
        return not answers.has_values or self.allowance.spend(answers.fingerprint)

    def marks(self, answers: Answers) -> Marks:
        return mark_paper(self.paper, answers.form, self.served.opened.settings)

    def shortfalls(self, marks: Marks) -> Sequence[str]:
        """Why work with these marks would go back; empty if it would pass."""
        return shortfalls(marks, self.served.opened.settings)

    def tables(self, answers: Answers, marks: Marks | None = None) -> dict[str, list[Table]]:
        """The diagrams' tables by problem id, for the macro in diagrams.html."""
        tables = student_tables(self.paper, answers.form, marks)
        return {problem: own for problem, own in tables.items() if own}

    def earlier_marks(self, answers: Answers) -> Marks | None:
        """The marks of answers that a self-check was already spent on; else None."""
        return self.marks(answers) if self.allowance.has_checked(answers.fingerprint) else None

    def keep(self, purpose: Purpose, sent: Sent, ticket: str = "") -> None:
        """Only one who holds the ticket gets these answers back."""
        name, content = sent.file or ("", b"")
        typed = {} if sent.file else sent.answers.texts
        self._kept(purpose).write(KeptAnswers(typed, name, content.hex(), ticket))

    def kept(self, purpose: Purpose, ticket: str = "") -> Sent | None:
        if (kept := self._kept(purpose).read()) is None or kept.ticket != ticket:
            return None
        try:
            return self.read(
                kept.typed, (kept.file, bytes.fromhex(kept.hex)) if kept.file else None
            )
        except (InputError, ValueError):
            return None

    def answers_in(self, arrived: Attempt | Attachment) -> Answers:
        """Blank for an attachment, and where the stored copy is gone."""
        copy = self.served.opened.folder.submissions / PurePosixPath(arrived.stored).name
        try:
            return Answers(self.paper, read_shared_form(copy.read_bytes()))
        except (OSError, InputError):
            return Answers(self.paper)

    def handed_in(self) -> Answers:
        """The answers of the latest attempt, however it came; blank if there is none."""
        attempts = self.result.attempts
        return self.answers_in(attempts[-1]) if attempts else Answers(self.paper)

    def is_new(self, sent: Sent) -> bool:
        """False for fields that are empty, or that only repeat the latest attempt."""
        if sent.file or sent.answers.is_blank:
            return sent.file is not None
        return sent.answers.texts != self.handed_in().texts

    def is_foreign(self, answers: Answers) -> bool:
        """Whether the answers are in a form that was issued to another student."""
        owner = issued_to(self.served.opened.assignment, answers.form)
        return owner is not None and owner.serial != self.paper.student.serial

    def doubts(self, sent: Sent, typed: Answers) -> list[str]:
        """What to ask the student before taking this as their attempt; empty if nothing."""
        check_may_hand_in(self.served.opened, self.paper.student.serial)
        doubts, now = [], sent.answers.filled
        if self.is_foreign(sent.answers):
            doubts.append(
                "Этот бланк выдан другому студенту. Работа будет проверена по вашим данным, "
                "а преподаватель увидит, чей это бланк."
            )
        if now < (before := self.handed_in().filled):
            doubts.append(f"Сейчас ответов: {now}, а в уже сданной работе: {before}.")
        elif now < typed.filled:
            doubts.append(f"В файле ответов: {now}, а вписано на странице: {typed.filled}.")
        return doubts

    def attach(self, files: Sequence[Upload]) -> str:
        """Store drawings and reports; returns the last one's receipt number."""
        return handing_in.attach(self.served.opened, self.paper, files)[-1].number

    def hand_in(self, sent: Sent) -> str:
        """Store the answers as the latest attempt; returns the receipt's number."""
        opened = self.served.opened
        file = sent.file or (
            _TYPED_NAME,
            form_bytes(self.paper, opened.settings, sent.answers.texts),
        )
        receipt = handing_in.store(opened, self.paper, *file)
        # From now on the page shows what was handed in.
        self._kept("checked").forget()
        self._kept("unconfirmed").forget()
        # The receipt needs the new result at once, and the next self-check should not wait for it.
        self.served.result(self.paper)
        return receipt.number

    def _kept(self, purpose: Purpose) -> Kept:
        return Kept(self.served.opened, self.paper.student.serial, purpose)


def access_code_in(name: str, content: bytes) -> str:
    """The access code that stands in this form; empty if it was erased."""
    try:
        return read_shared_form(content).access_code
    except InputError as error:
        raise error.at(name) from None

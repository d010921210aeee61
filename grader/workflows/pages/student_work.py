"""What a student does on their page: keep a draft, check it, and hand it in."""

import hashlib
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field
from functools import cached_property

from grader.errors import InputError, located
from grader.intake.forms.reading import read_shared_form
from grader.marking import Marks
from grader.marking.passing import shortfalls
from grader.records.drafts import Allowance, DraftFile, StoredDraft
from grader.records.events import Copy
from grader.records.loaded import check_may_hand_in, day_of
from grader.records.model import Paper
from grader.results.file_marking import mark_paper
from grader.results.identity import issued_to
from grader.results.model import Attempt, StudentResult, receipt_of
from grader.workbooks.form import form_bytes
from grader.workflows import handing_in
from grader.workflows.pages.answers import Answers, Draft, changed_texts
from grader.workflows.pages.diagrams import DiagramTable, student_tables
from grader.workflows.pages.files import Upload
from grader.workflows.pages.served import ServedAssignment

MOST_HAND_INS = 50
_TYPED_NAME = "Ответы с сайта.xlsx"
# Two tabs may save one draft at once. Students share these locks by their serials.
_DRAFT_LOCKS = [threading.RLock() for _ in range(64)]


@dataclass(frozen=True)
class StudentWork:
    """One request of one student to their page in one assignment."""

    served: ServedAssignment
    paper: Paper
    moment: float = field(default_factory=time.time, kw_only=True)
    """When the student's request reached the server. The deadline is judged by it."""
    ticket: str = field(default="", kw_only=True)
    """Identifies the browser on a visit by access code, which classmates may know; else empty."""

    @property
    def allowance(self) -> Allowance:
        return Allowance(self.served.opened, self.paper.student.serial, bool(self.ticket))

    @cached_property
    def result(self) -> StudentResult:
        """The student's result. Its marks must not be shown to them until `is_released`."""
        return self.served.result(self.paper)

    @property
    def is_overdue(self) -> bool:
        return self.result.due is not None and day_of(self.moment) > self.result.due

    @property
    def refusal(self) -> str:
        """Why work can't be handed in now; empty if it can."""
        try:
            self._check_may_send(0)
        except InputError as error:
            return error.reason
        return ""

    @property
    def last_attempt(self) -> Attempt | None:
        """The student's latest attempt, however it came. None on a visit by access code."""
        attempts = () if self.ticket else self.result.attempts
        return next((each for each in reversed(attempts) if not each.is_spare), None)

    @cached_property
    def handed_in(self) -> Answers:
        """The answers of the last attempt; blank if there is none."""
        last = self.last_attempt
        return self.answers_in(last.stored) if last else Answers(self.paper)

    def answers_in(self, stored: str) -> Answers:
        """The answers in the stored copy at this path; blank if the copy is gone."""
        with suppress(OSError, InputError):
            content = self.served.opened.folder.path_of(Copy("", "", stored)).read_bytes()
            return Answers(self.paper, read_shared_form(content))
        return Answers(self.paper)

    def draft(self) -> Draft:
        """The student's saved draft or, if there is none, the answers that they last handed in."""
        if (stored := self._draft_file.read()) and stored.ticket == self.ticket:
            with suppress(InputError, ValueError):
                file = (stored.file, bytes.fromhex(stored.hex)) if stored.file else None
                return Draft(self._read(file), file).retyped(stored.typed)
        return Draft(Answers(self.paper)).retyped(self.handed_in.texts)

    def type_in(self, posted: Mapping[str, str], shown: Mapping[str, str] | None) -> Draft:
        """Save what was retyped on a page whose fields first held `shown`.

        So a page left open undoes nothing typed elsewhere. With no `shown`, the posted fields are
        the whole draft.
        """
        with self._draft_lock:
            before = self.draft()
            if shown is not None:
                after = before.retyped(changed_texts(shown, posted))
            elif before.texts.keys() & posted.keys():
                after = before.retyped(dict.fromkeys(before.texts, "") | dict(posted.items()))
            else:
                return before
            return before if after == before else self._saved(after)

    def choose(self, file: Upload, may_be_blank: bool = False) -> Draft:
        """Fill the draft from a workbook. Raises InputError if it is no form for their problems."""
        in_file = self._read(file)
        if not (in_file.filled or may_be_blank):
            raise InputError("нет ни одного ответа", "Впишите ответы и сохраните файл.", file[0])
        with self._draft_lock:
            return self._saved(self.draft().filled_from(file, in_file))

    def discard_draft(self) -> None:
        if (stored := self._draft_file.read()) and stored.ticket == self.ticket:
            self._draft_file.forget()

    def changes_in(self, draft: Draft) -> list[str]:
        """The names of the fields in which the draft differs from the last attempt."""
        return draft.answers.differences_from(self.handed_in)

    def version_of(self, draft: Draft) -> str:
        """A hash that changes with the draft's workbook and each attempt, but not by typing."""
        last = self.last_attempt
        return _digest(draft.file[1] if draft.file else b"", last and (last.id, last.came))

    def seal_of(self, draft: Draft) -> str:
        """A hash of all that the student is shown, so that their «yes» can hand in nothing else."""
        return _digest(self.version_of(draft).encode(), (draft.typed, self.is_overdue))

    def may_check(self, answers: Answers) -> bool:
        """Whether these answers' marks may be shown. New readable answers use up a self-check."""
        return not answers.has_values or self.allowance.spend(answers.fingerprint)

    def marks(self, answers: Answers) -> Marks:
        return mark_paper(self.paper, answers.form, self.served.opened.settings)

    def shortfalls(self, marks: Marks) -> Sequence[str]:
        """Why work with these marks would not pass; empty if it would."""
        return shortfalls(marks, self.served.opened.settings)

    def tables(self, answers: Answers, marks: Marks | None = None) -> dict[str, list[DiagramTable]]:
        """The diagrams' tables by problem id, for the macro in diagrams.html."""
        tables = student_tables(self.paper, answers.form, marks)
        return {problem: own for problem, own in tables.items() if own}

    def earlier_marks(self, answers: Answers) -> Marks | None:
        """The marks of answers that a self-check was already spent on; else None."""
        return self.marks(answers) if self.allowance.has_checked(answers.fingerprint) else None

    def is_foreign(self, draft: Draft) -> bool:
        """Whether the draft's workbook is a form that was issued to another student."""
        owner = issued_to(self.served.opened.assignment, draft.in_file.form)
        return owner is not None and owner.serial != self.paper.student.serial

    def doubts(self, draft: Draft) -> list[str]:
        """The warnings that the student must confirm before the draft is taken as their attempt."""
        doubts = []
        if self.is_foreign(draft):
            doubts.append(
                "Этот бланк выдан другому студенту. Работа будет проверена по вашим данным, "
                "а преподаватель увидит, чей это бланк."
            )
        if (now := draft.answers.filled) < (before := self.handed_in.filled):
            doubts.append(f"Сейчас ответов: {now}, а в уже сданной работе: {before}.")
        return doubts

    def is_handed_in(self, draft: Draft) -> bool:
        """Whether the draft only repeats the last attempt."""
        return self.last_attempt is not None and not self.changes_in(draft)

    def hand_in(self, draft: Draft) -> tuple[str, handing_in.Outcome]:
        """Store the draft as the latest attempt. Returns the receipt's number and the outcome."""
        marker, paper = self.served.marker, self.paper
        if (last := self.last_attempt) and self.is_handed_in(draft):
            if draft.file:
                with suppress(InputError):  # Their answers are in, whatever becomes of this copy.
                    self._check_may_send(1)
                    handing_in.keep_source(marker, paper, draft.file, self.moment, last.id)
            self.discard_draft()
            return receipt_of(last.digest), "known"
        check_filled(draft)
        self._check_may_send(1)
        if draft.file and not draft.typed:
            receipt = handing_in.hand_in(marker, paper, *draft.file, self.moment)
        else:
            form = form_bytes(paper, marker.opened.settings, draft.texts)
            receipt = handing_in.hand_in(marker, paper, _TYPED_NAME, form, self.moment, draft.file)
        with self._draft_lock:
            # What was typed in another tab meanwhile stays.
            if receipt.outcome != "held" and self.draft().texts == draft.texts:
                self.discard_draft()
        return receipt.number, receipt.outcome

    def attach(self, files: Sequence[Upload]) -> str:
        """Store drawings and reports; returns the last one's receipt number."""
        self._check_may_send(len(files))
        return handing_in.attach(self.served.marker, self.paper, files, self.moment)[-1].number

    def withdraw(self, file_id: int) -> None:
        handing_in.withdraw(self.served.opened, self.paper, file_id, self.moment)

    @property
    def _draft_file(self) -> DraftFile:
        return DraftFile(self.served.opened, self.paper.student.serial, bool(self.ticket))

    @property
    def _draft_lock(self) -> AbstractContextManager[object]:
        return _DRAFT_LOCKS[self.paper.student.serial % len(_DRAFT_LOCKS)]

    def _saved(self, draft: Draft) -> Draft:
        name, content = draft.file or ("", b"")
        self._draft_file.write(StoredDraft(draft.typed, name, content.hex(), self.ticket))
        return draft

    def _read(self, file: Upload | None) -> Answers:
        form = handing_in.read_upload(self.served.opened, self.paper, *file) if file else None
        return Answers(self.paper, form)

    def _check_may_send(self, files: int) -> None:
        serial = self.paper.student.serial
        check_may_hand_in(self.served.opened, serial, day_of(self.moment))
        sent = sum(1 + len(each.resent) for each in self.served.ledger().sent_by(serial))
        if sent + files > MOST_HAND_INS:
            raise InputError("слишком много попыток", "Передайте файл преподавателю.")


def check_filled(draft: Draft) -> None:
    if not draft.answers.filled:
        raise InputError("нет ни одного ответа", "Впишите их или загрузите бланк.")


def access_code_in(name: str, content: bytes) -> str:
    """The access code that stands in this form; empty if it was erased."""
    with located(name):
        return read_shared_form(content).access_code


def _digest(content: bytes, details: object) -> str:
    return hashlib.sha256(content + ascii(details).encode()).hexdigest()[:20]

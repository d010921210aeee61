"""A student's page: /s/<token> gives all of it, and /c/<access code> the self-check alone."""

from dataclasses import dataclass
from pathlib import Path

from flask import Blueprint, Response, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.assignment.ledger import Handed
from grader.assignment.model import Paper
from grader.assignment.tries import Allowance
from grader.errors import InputError
from grader.intake.forms import read_form
from grader.marking import Marks
from grader.results.file_marking import mark_paper
from grader.results.model import receipt_of
from grader.web.answers import Answers
from grader.web.desk import Served, desk
from grader.web.uploads import attachment, uploaded
from grader.workbooks.form import form_bytes
from grader.workflows import handing_in

pages = Blueprint("student", __name__)

BY_LINK, BY_CODE = "s", "c"
MOST_HAND_INS = 50
_TYPED_NAME = "Ответы с сайта.xlsx"
_NO_CHECKS = "Самопроверок не осталось. Сдать работу по-прежнему можно."


@dataclass(frozen=True)
class Visit:
    served: Served
    paper: Paper
    door: str
    secret: str

    @property
    def is_personal(self) -> bool:
        return self.door == BY_LINK

    @property
    def allowance(self) -> Allowance:
        return Allowance(self.served.opened, self.paper.student.serial)

    @property
    def sent(self) -> list[Handed]:
        return self.served.sent_by(self.paper) if self.is_personal else []

    def page(self, answers: Answers, marks: Marks | None = None, fault: str = "") -> str:
        return render_template(
            "student.html",
            visit=self,
            paper=self.paper,
            settings=self.served.opened.settings,
            balance=self.allowance.balance(),
            sent=self.sent,
            problems=answers.fields(marks),
            marks=marks,
            fault=fault,
        )

    def answers_in(self, handed: Handed) -> Answers:
        try:
            content = self.served.opened.folder.copy_of(handed).read_bytes()
            return Answers(self.paper, read_form(content))
        except (OSError, InputError):
            return Answers(self.paper)


@pages.get("/<any(s, c):door>/<secret>")
def page(door: str, secret: str) -> str:
    visit = _visit(door, secret)
    sent = visit.sent
    return visit.page(visit.answers_in(sent[-1]) if sent else Answers(visit.paper))


@pages.post("/<any(s, c):door>/<secret>")
def check(door: str, secret: str) -> ResponseReturnValue:
    visit = _visit(door, secret)
    try:
        answers, _ = _posted(visit)
    except InputError as error:
        return visit.page(Answers(visit.paper), fault=str(error)), 400
    # Where no number was read, the marks say nothing of the key.
    if answers.numbers and not visit.allowance.spend(answers.fingerprint):
        return visit.page(answers, fault=_NO_CHECKS), 429
    return visit.page(answers, mark_paper(visit.paper, answers.form, visit.served.opened.settings))


@pages.post("/s/<secret>/hand-in")
def hand_in(secret: str) -> ResponseReturnValue:
    visit = _visit(BY_LINK, secret)
    opened, paper, answers = visit.served.opened, visit.paper, Answers(visit.paper)
    try:
        answers, file = _posted(visit)
        if len(visit.sent) >= MOST_HAND_INS:
            raise InputError("слишком много попыток", "Передайте файл преподавателю.")
        if file:
            number = handing_in.store(opened, paper, *file).number
        else:
            typed = form_bytes(paper, opened.settings, answers.texts)
            number = handing_in.hand_in(opened, paper, _TYPED_NAME, typed).number
    except InputError as error:
        # A fault of the disk names the server's own path.
        fault = error.reason if Path(error.file).is_absolute() else error
        return visit.page(answers, fault=f"Работа не принята. {fault}"), 400
    return redirect(url_for(".receipt", secret=secret, number=number), 303)


@pages.get("/s/<secret>/receipt/<number>")
def receipt(secret: str, number: str) -> str:
    """It shows no verdict, or handing in would be a free check."""
    visit = _visit(BY_LINK, secret)
    sent = {receipt_of(each.digest): each for each in visit.sent}
    handed = sent.get(number) or abort(404)
    return render_template(
        "receipt.html",
        visit=visit,
        paper=visit.paper,
        settings=visit.served.opened.settings,
        handed=handed,
        answers=visit.answers_in(handed),
    )


@pages.get("/s/<secret>/sheet")
def sheet(secret: str) -> Response:
    """Not by the access code: the sheet carries the personal link."""
    visit = _visit(BY_LINK, secret)
    return attachment(visit.served.opened.folder.sheet(visit.paper.student))


@pages.get("/<any(s, c):door>/<secret>/form")
def form(door: str, secret: str) -> Response:
    visit = _visit(door, secret)
    return attachment(visit.served.opened.folder.form(visit.paper.student))


def _visit(door: str, secret: str) -> Visit:
    served = desk().served() or abort(503)
    paper = served.with_token(secret) if door == BY_LINK else served.with_access_code(secret)
    return Visit(served, paper or abort(404), door, secret)


def _posted(visit: Visit) -> tuple[Answers, tuple[str, bytes] | None]:
    """With the file, unless the answers were typed."""
    if file := uploaded("file"):
        form = handing_in.read_upload(visit.served.opened, visit.paper, *file)
        answers = Answers(visit.paper, form)
    else:
        answers = Answers.typed(visit.paper, request.form)
    if answers.is_blank:
        mend = "Впишите ответы и сохраните файл." if file else "Впишите их или загрузите бланк."
        raise InputError("нет ни одного ответа", mend, file[0] if file else "")
    return answers, file

"""A student's page: /s/<token> gives all of it, and /c/<access code> the self-check alone."""

import secrets
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from flask import (
    Blueprint,
    Response,
    abort,
    make_response,
    redirect,
    render_template,
    request,
    url_for,
)
from flask.typing import ResponseReturnValue

from grader.assignment.model import Paper
from grader.errors import InputError
from grader.marking.model import Marks
from grader.results.model import Attachment, Attempt, receipt_of
from grader.web.site import site
from grader.web.uploads import all_uploaded, attachment, uploaded
from grader.workflows.pages.answers import Answers
from grader.workflows.pages.served import Served
from grader.workflows.pages.student_work import Sent, StudentWork

pages = Blueprint("student", __name__)

BY_LINK, BY_CODE = "s", "c"
MOST_HAND_INS = 50
_NO_CHECKS = "Самопроверок не осталось. Сдать работу по-прежнему можно."
_TICKET_COOKIE = "rgr-answers"
_TICKET_SECONDS = 180 * 24 * 60 * 60
_TURNS = threading.Semaphore(2)


@contextmanager
def _in_turn() -> Iterator[None]:
    """Threads that all compute take a third longer together than one after another.

    There are two turns, so that a slow file or disk does not hold everyone up.
    """
    with _TURNS:
        yield


@dataclass(frozen=True)
class Visit(StudentWork):
    door: str
    secret: str

    @property
    def is_personal(self) -> bool:
        return self.door == BY_LINK

    @property
    def url(self) -> str:
        return url_for("student.page", door=self.door, secret=self.secret)

    @property
    def enrolments(self) -> list[tuple[Served, Paper]]:
        """All the student's assignments; none by an access code, which classmates may hold."""
        return site().home.enrolments(self.served, self.paper) if self.is_personal else []

    def if_open(self) -> Self:
        """This visit; a closed assignment ends the request with a page that says so."""
        if self.served.opened.settings.closed:
            abort(make_response(render_template("closed.html", visit=self), 403))
        return self

    def page(self, answers: Answers, marks: Marks | None = None, fault: str = "") -> str:
        paper = self.paper
        return render_template(
            "student.html",
            visit=self,
            paper=paper,
            settings=self.served.opened.settings,
            balance=self.allowance.balance(),
            result=self.result if self.is_personal else None,
            answers=answers,
            tables=self.tables(answers, marks),
            marks=marks,
            fault=fault,
        )

    def last_answers(self) -> Answers:
        """Those last checked, or else those handed in. By a code, only this browser's own."""
        if self.is_personal:
            sent = self.kept("checked")
            return sent.answers if sent else self.handed_in()
        ticket = request.cookies.get(_TICKET_COOKIE, "")
        sent = self.kept("checked-by-code", ticket) if ticket else None
        return sent.answers if sent else Answers(self.paper)

    def keep_checked(self, sent: Sent, response: ResponseReturnValue) -> Response:
        """The response, once these answers are kept for `last_answers`."""
        response = make_response(response)
        if self.is_personal:
            self.keep("checked", sent)
        else:
            self.keep("checked-by-code", sent, ticket := secrets.token_hex(16))
            response.set_cookie(
                _TICKET_COOKIE,
                ticket,
                _TICKET_SECONDS,
                path=self.url,
                httponly=True,
                samesite="Lax",
            )
        return response


@pages.get("/<any(s, c):door>/<secret>")
def page(door: str, secret: str) -> str:
    visit = _visit(door, secret)
    answers = visit.last_answers()
    return visit.page(answers, visit.earlier_marks(answers))


@pages.post("/<any(s, c):door>/<secret>")
@_in_turn()
def check(door: str, secret: str) -> ResponseReturnValue:
    visit = _visit(door, secret)
    try:
        sent = _filled(visit.read(request.form, uploaded("file")))
    except InputError as error:
        return visit.page(Answers.typed(visit.paper, request.form), fault=str(error)), 400
    if not visit.may_check(sent.answers):
        return visit.page(sent.answers, fault=_NO_CHECKS), 429
    # With no script, only a redirect keeps a reload or the back button from posting again.
    if "come_back" in request.form and sent.answers.has_values:
        url = visit.url + ("?unsent=1" if request.files.get("attachments") else "")
        return visit.keep_checked(sent, redirect(url, 303))
    return visit.keep_checked(sent, visit.page(sent.answers, visit.marks(sent.answers)))


@pages.post("/s/<secret>/hand-in")
@_in_turn()
def hand_in(secret: str) -> ResponseReturnValue:
    visit = _visit(BY_LINK, secret)
    typed = Answers.typed(visit.paper, request.form)
    try:
        if len(visit.sent) >= MOST_HAND_INS:
            raise InputError("слишком много попыток", "Передайте файл преподавателю.")
        if ticket := request.form.get("confirmed"):
            number = visit.hand_in(visit.kept("unconfirmed", ticket) or abort(_outdated(visit)))
            return redirect(url_for(".receipt", secret=secret, number=number), 303)
        sent, drawings = visit.read(request.form, uploaded("file")), all_uploaded("attachments")
        is_attempt = not drawings or visit.is_new(sent)
        doubts = visit.doubts(_filled(sent), typed) if is_attempt else []
        number = visit.attach(drawings) if drawings else ""
        if doubts:
            visit.keep("unconfirmed", sent, sent.ticket)
            question = {"doubts": doubts, "ticket": sent.ticket, "attached": len(drawings)}
            return render_template("confirm.html", visit=visit, **question), 409
        number = visit.hand_in(sent) if is_attempt else number
    except InputError as error:
        # A fault of the disk names the server's own path.
        fault = error.reason if Path(error.file).is_absolute() else error
        return visit.page(typed, fault=f"Работа не принята. {fault}"), 400
    return redirect(url_for(".receipt", secret=secret, number=number), 303)


@pages.get("/s/<secret>/receipt/<number>")
def receipt(secret: str, number: str) -> str:
    """It shows no verdict, or handing in would be a free check."""
    visit = _visit(BY_LINK, secret)
    result = visit.result
    arrivals: list[Attempt | Attachment] = [*result.attempts, *result.attachments]
    arrived = {receipt_of(each.digest): each for each in arrivals}.get(number) or abort(404)
    return render_template(
        "receipt.html",
        visit=visit,
        result=result,
        arrived=arrived,
        answers=visit.answers_in(arrived) if isinstance(arrived, Attempt) else None,
    )


@pages.get("/s/<secret>/feedback")
def feedback(secret: str) -> str:
    visit = _visit(BY_LINK, secret)
    result = visit.result
    if not (result.is_released and result.counted):
        abort(404)
    answers, marks = visit.answers_in(result.counted), result.counted.marks
    return render_template(
        "feedback.html",
        visit=visit,
        result=result,
        problems=answers.fields(marks),
        tables=visit.tables(answers, marks),
    )


@pages.get("/s/<secret>/sheet")
def sheet(secret: str) -> Response:
    """Not by the access code: the sheet carries the personal link."""
    visit = _visit(BY_LINK, secret)
    return attachment(visit.served.opened.folder.sheet(visit.paper.student))


@pages.get("/s/<secret>/self-check")
def offline_check(secret: str) -> Response:
    visit = _visit(BY_LINK, secret)
    if not visit.paper.self_check:
        abort(404)
    return attachment(visit.served.opened.folder.self_check(visit.paper.student))


@pages.get("/<any(s, c):door>/<secret>/form")
def form(door: str, secret: str) -> Response:
    visit = _visit(door, secret)
    return attachment(visit.served.opened.folder.form(visit.paper.student))


def _visit(door: str, secret: str) -> Visit:
    """The secret names the assignment as well as the student."""
    home, look_up = site().home, Served.with_token if door == BY_LINK else Served.with_access_code
    served, paper = home.find(lambda each: look_up(each, secret)) or abort(
        404 if home.folders else 503
    )
    return Visit(served, paper, door, secret).if_open()


def _filled(sent: Sent) -> Sent:
    if sent.answers.is_blank:
        file = sent.file[0] if sent.file else ""
        mend = "Впишите ответы и сохраните файл." if file else "Впишите их или загрузите бланк."
        raise InputError("нет ни одного ответа", mend, file)
    return sent


def _outdated(visit: Visit) -> Response:
    fault = "Эти ответы уже сданы или заменены другими. Посмотрите ниже, что принято."
    return make_response(visit.page(visit.last_answers(), fault=fault), 409)

"""A student's page: /s/<token> gives all of it, and /c/<access code> the self-check alone."""

import json
import secrets
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from flask import (
    Blueprint,
    Response,
    abort,
    after_this_request,
    make_response,
    redirect,
    render_template,
    request,
    url_for,
)
from flask.typing import ResponseReturnValue

from grader.errors import InputError
from grader.marking.model import Marks
from grader.records.model import Paper
from grader.web.guards import ARRIVED
from grader.web.site import site
from grader.web.uploads import all_uploaded, attachment, uploaded
from grader.workflows.pages import standing
from grader.workflows.pages.answers import Draft
from grader.workflows.pages.served import ServedAssignment
from grader.workflows.pages.student_work import StudentWork, check_filled

pages = Blueprint("student", __name__)

BY_LINK, BY_CODE = "s", "c"
_NO_CHECKS = "Самопроверок не осталось. Сдать работу по-прежнему можно."
_OUTDATED = "Ничего не сдано: с тех пор изменились ответы или истёк срок. Посмотрите ещё раз."
_TICKET_COOKIE = "rgr-answers"
_TICKET_SECONDS = 180 * 24 * 60 * 60
_TURNS = threading.Semaphore(2)


@contextmanager
def _in_turn() -> Iterator[None]:
    """Let only two requests compute at once: many together take a third longer in all.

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
    def enrolments(self) -> list[tuple[ServedAssignment, Paper, standing.Standing]]:
        """All the student's assignments; none by an access code, which classmates may hold."""
        own = site().home.enrolments(self.served, self.paper) if self.is_personal else []
        return [(*each, standing.state_of(*each, self.moment)) for each in own]

    @property
    def arrivals(self) -> list[standing.Arrival]:
        return standing.arrivals(self.served, self.result) if self.is_personal else []

    def check_open(self, fault: str = "") -> None:
        """If the assignment is closed, end the request with a page that says so."""
        if self.served.opened.settings.closed:
            abort(make_response(render_template("closed.html", visit=self, fault=fault), 403))

    def posted_draft(self, if_closed: str = "") -> Draft:
        """The draft, with the page's fields and its chosen workbook saved into it.

        What was typed is saved even if the workbook is refused or the assignment is closed.
        """
        shown = None
        with suppress(KeyError, ValueError, AttributeError, RecursionError):
            shown = {name: str(text) for name, text in json.loads(request.form["shown"]).items()}
        draft = self.type_in(request.form, shown)
        self.check_open(if_closed)
        return self.choose(file) if (file := uploaded("file")) else draft

    def page(self, draft: Draft, marks: Marks | None = None, fault: str = "") -> str:
        paper = self.paper
        return render_template(
            "student.html",
            visit=self,
            paper=paper,
            settings=self.served.opened.settings,
            balance=self.allowance.balance(),
            result=self.result if self.is_personal else None,
            draft=draft,
            answers=draft.answers,
            tables=self.tables(draft.answers, marks),
            marks=marks,
            fault=fault,
        )

    def refusing(self, error: InputError, lead: str = "") -> tuple[str, int]:
        # A fault of the disk names the server's own path.
        fault = error.reason if Path(error.file).is_absolute() else error
        return self.page(self.draft(), fault=f"{lead} {fault}".strip()), 400

    def review(self, draft: Draft, fault: str = "") -> str:
        settings = self.served.opened.settings
        return render_template(
            "review.html", visit=self, draft=draft, settings=settings, fault=fault
        )


def visit_by(door: str, secret: str) -> Visit | None:
    """The visit of the student who has this token or access code; None if nobody has it."""
    look_up = ServedAssignment.with_token if door == BY_LINK else ServedAssignment.with_access_code
    if not (found := site().home.find(lambda served: look_up(served, secret))):
        return None
    ticket = "" if door == BY_LINK else request.cookies.get(_TICKET_COOKIE) or secrets.token_hex(16)
    visit = Visit(*found, door, secret, moment=request.environ[ARRIVED], ticket=ticket)

    @after_this_request
    def remember_browser(response: Response) -> Response:
        if ticket and request.method == "POST":
            kept = _TICKET_COOKIE, ticket, _TICKET_SECONDS
            response.set_cookie(*kept, path=visit.url, httponly=True, samesite="Lax")
        return response

    return visit


@pages.get("/<any(s, c):door>/<secret>")
def page(door: str, secret: str) -> str:
    visit = _open_visit(door, secret)
    draft = visit.draft()
    return visit.page(draft, visit.earlier_marks(draft.answers))


@pages.post("/<any(s, c):door>/<secret>")
@_in_turn()
def check(door: str, secret: str) -> ResponseReturnValue:
    visit = _visit(door, secret)
    try:
        check_filled(draft := visit.posted_draft())
    except InputError as error:
        return visit.refusing(error)
    if not visit.may_check(draft.answers):
        return visit.page(draft, fault=_NO_CHECKS), 429
    # With no script, only a redirect keeps a reload or the back button from posting again.
    if "come_back" in request.form and draft.answers.has_values:
        return _back_to(visit)
    return visit.page(draft, visit.marks(draft.answers))


@pages.post("/<any(s, c):door>/<secret>/draft")
@_in_turn()
def save_draft(door: str, secret: str) -> ResponseReturnValue:
    """Save the draft, or with `discard` return it to what was handed in. A script gets JSON."""
    visit = _visit(door, secret)
    try:
        draft = visit.posted_draft()
    except InputError as error:
        return visit.refusing(error)
    if "discard" in request.form:
        visit.discard_draft()
    if request.accept_mimetypes.best != "application/json":
        return _back_to(visit, "#draft")
    points = {name: (field.text, *field.as_read) for name, field in draft.answers.points.items()}
    return {
        "state": render_template("draft_state.html", visit=visit, draft=draft),
        "points": points,
    }


@pages.get("/s/<secret>/review")
def review(secret: str) -> str:
    visit = _open_visit(BY_LINK, secret)
    return visit.review(visit.draft())


@pages.post("/s/<secret>/hand-in")
@_in_turn()
def hand_in(secret: str) -> ResponseReturnValue:
    """Hand in the draft. The page's form is first sent to the review, which posts `confirmed`.

    A program that posts answers or a file alone is asked only where there is a doubt.
    """
    visit, lead = _visit(BY_LINK, secret), "Работа не принята."
    try:
        draft, drawings = visit.posted_draft(lead), all_uploaded("attachments")
        number = visit.attach(drawings) if drawings else ""
        is_known, seal = visit.is_handed_in(draft), request.form.get("confirmed")
        has_answers = uploaded("file") or draft.texts.keys() & request.form.keys()
        if number and (is_known or not (has_answers and draft.answers.filled)):
            return redirect(url_for(".receipt", secret=secret, number=number), 303)
        if not is_known:
            if seal and seal != visit.seal_of(draft):
                return visit.review(draft, _OUTDATED), 409
            check_filled(draft)
            if not seal and ("shown" in request.form or not has_answers):
                return redirect(url_for(".review", secret=secret), 303)
            if not seal and visit.doubts(draft) and not visit.refusal:
                return visit.review(draft), 409
        number, outcome = visit.hand_in(draft)
    except InputError as error:
        return visit.refusing(error, lead)
    known = 1 if outcome == "known" else None
    return redirect(url_for(".receipt", secret=secret, number=number, known=known), 303)


@pages.post("/s/<secret>/attachments")
@_in_turn()
def attach(secret: str) -> ResponseReturnValue:
    """Sends the chosen files, or takes back the one in `withdraw`. No answer is handed in."""
    visit, lead = _visit(BY_LINK, secret), "Приложения не изменены."
    try:
        visit.posted_draft(lead)
        if file_id := request.form.get("withdraw", type=int):
            visit.withdraw(file_id)
            return _back_to(visit, "#arrived")
        if not (drawings := all_uploaded("attachments")):
            raise InputError("файлы не выбраны", "Выберите снимки, PDF или документ Word.")
        return redirect(url_for(".receipt", secret=secret, number=visit.attach(drawings)), 303)
    except InputError as error:
        return visit.refusing(error, lead)


@pages.get("/s/<secret>/receipt/<number>")
def receipt(secret: str, number: str) -> str:
    """The receipt for one file. It shows no verdict, or handing in would be a free check."""
    visit = _visit(BY_LINK, secret)
    arrival = standing.with_receipt(visit.served, visit.result, number) or abort(404)
    file = arrival.file
    answers = visit.answers_in(file.copy.stored) if file.content.is_form else None
    return render_template("receipt.html", visit=visit, arrival=arrival, answers=answers)


@pages.get("/s/<secret>/feedback")
def feedback(secret: str) -> str:
    visit = _open_visit(BY_LINK, secret)
    result = visit.result
    if not (result.is_released and result.counted):
        abort(404)
    answers, marks = visit.answers_in(result.counted.stored), result.counted.marks
    return render_template(
        "feedback.html",
        visit=visit,
        result=result,
        answers=answers,
        problems=answers.fields(marks),
        tables=visit.tables(answers, marks),
    )


@pages.get("/s/<secret>/sheet")
def sheet(secret: str) -> Response:
    """The task sheet. It carries the personal link, so the access code does not open it."""
    visit = _download_visit(BY_LINK, secret)
    return attachment(visit.served.opened.folder.sheet(visit.paper.student))


@pages.get("/s/<secret>/self-check")
def offline_check(secret: str) -> Response:
    visit = _download_visit(BY_LINK, secret)
    if not visit.paper.self_check:
        abort(404)
    return attachment(visit.served.opened.folder.self_check(visit.paper.student))


@pages.get("/<any(s, c):door>/<secret>/form")
def form(door: str, secret: str) -> Response:
    visit = _download_visit(door, secret)
    return attachment(visit.served.opened.folder.form(visit.paper.student))


@pages.get("/<any(s, c):door>/<secret>/report")
def report(door: str, secret: str) -> Response:
    """The Word file to write the report in."""
    visit = _open_visit(door, secret)
    if not visit.paper.report:
        abort(404)
    return attachment(visit.served.opened.folder.report(visit.paper.student))


def _visit(door: str, secret: str) -> Visit:
    return visit_by(door, secret) or abort(404 if site().home.folders else 503)


def _open_visit(door: str, secret: str) -> Visit:
    (visit := _visit(door, secret)).check_open()
    return visit


def _download_visit(door: str, secret: str) -> Visit:
    site().wait_for_files((visit := _open_visit(door, secret)).served)
    return visit


def _back_to(visit: Visit, anchor: str = "") -> ResponseReturnValue:
    is_unsent = request.files.get("attachments")
    return redirect(visit.url + ("?unsent=1" if is_unsent else anchor), 303)

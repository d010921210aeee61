"""The instructor's decisions on one student, posted from that student's page.

All its fields are one form, so whichever button is pressed, what was typed is saved too.
"""

from collections.abc import Callable, Iterator
from datetime import date
from functools import wraps
from typing import Any, cast

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from grader.common.parallel import Progress
from grader.errors import InputError
from grader.records.events import Cells, Defence, Event
from grader.web import group
from grader.web.forms import AcceptanceForm, FileForm, ListingForm
from grader.web.jobs import Link, Outcome
from grader.web.progress import start
from grader.web.site import named_assignment, paper_of, site
from grader.workflows import decisions, students, undoing
from grader.workflows.pages.student_work import StudentWork

pages = Blueprint("review", __name__)

_Decision = Callable[[int], ResponseReturnValue]


def _decision(path: str) -> Callable[[_Decision], _Decision]:
    """Routes a post about one student, and saves what was typed. A fault is shown on their page."""

    def register(decide: _Decision) -> _Decision:
        @pages.post(f"/students/<int:serial>{path}")
        @wraps(decide)
        def view(serial: int) -> ResponseReturnValue:
            try:
                _save_typed(serial)
                return decide(serial)
            except InputError as error:
                return group.work(serial, str(error)), 400

        return view

    return register


@_decision("")
def override(serial: int) -> ResponseReturnValue:
    return _saved(request.form.get("then", serial, int))


@_decision("/extension")
def extend(serial: int) -> ResponseReturnValue:
    return _saved(serial)


@_decision("/defence")
def record_defence(serial: int) -> ResponseReturnValue:
    return _saved(serial)


@_decision("/report")
def review_report(serial: int) -> ResponseReturnValue:
    return _saved(serial)


@_decision("/accept")
def accept(serial: int) -> ResponseReturnValue:
    served, given = named_assignment(), AcceptanceForm(request.values).checked()
    raw = given["raw"] if "raw" in request.values or not given["withdraw"] else None
    work, is_accepted = served.ledger().work(serial), not given["withdraw"]
    events = decisions.accepted(work, serial, given["code"], raw, is_accepted)
    decisions.decide(served.opened, *events)
    return _saved(serial, given["code"])


@_decision("/file")
def settle_file(serial: int) -> ResponseReturnValue:
    """Makes the file count, or sets it aside. A move and a date are saved as what was typed."""
    file_id, action = request.values.get("file", 0, int), request.values.get("do", "")
    if action in ("count", "aside"):
        owner = serial if action == "count" else None
        decisions.settle_files(named_assignment().opened, {file_id: owner})
    elif not any(request.form.get(f"file-{file_id}-{name}") for name in ("to", "day")):
        raise InputError("ничего не выбрано", "Выберите студента или дату.")
    return _saved(serial)


@_decision("/undo")
def undo(serial: int) -> ResponseReturnValue:
    root = named_assignment().opened.folder.root
    site().jobs.check_idle()
    undoing.undo(root, request.values.get("event", 0, int), "page")
    return _saved(serial)


@_decision("/checks")
def grant_checks(serial: int) -> ResponseReturnValue:
    StudentWork(named_assignment(), paper_of(serial)).allowance.grant(group.CHECKS_GRANTED)
    return _saved(serial, "access")


@_decision("/expelled")
def expel(serial: int) -> ResponseReturnValue:
    folder, change = named_assignment().opened.folder, {"expelled": "restore" not in request.form}
    site().jobs.check_idle()
    students.correct_student(folder, serial, change)
    return _saved(serial)


@_decision("/details")
def correct(serial: int) -> ResponseReturnValue:
    folder, changes = named_assignment().opened.folder, group.forms_on(serial).details.changes()

    def work(progress: Progress) -> Outcome:
        notices = students.correct_student(folder, serial, changes, progress=progress)
        return Outcome("Исправлено во всех работах студента. Его данные и ссылки прежние.", notices)

    return start("Исправление данных студента", work, Link("К студенту", _url(serial)))


@_decision("/link")
def replace_link(serial: int) -> ResponseReturnValue:
    folder = named_assignment().opened.folder

    def work(progress: Progress) -> Outcome:
        students.replace_student_link(folder, serial, progress)
        return Outcome(
            "Прежние ссылки и коды доступа не работают. Передайте студенту новую ссылку."
        )

    return start("Замена ссылки", work, Link("К студенту", _url(serial, _anchor="access")))


def _save_typed(serial: int) -> None:
    opened, forms = named_assignment().opened, group.forms_on(serial)
    details = forms.details.changes()
    if events := list(_typed_events(serial, forms)):
        decisions.decide(opened, *events)
    for file in named_assignment().ledger().work(serial).files:
        form = FileForm(request.form, prefix=f"file-{file.id}").offer(opened.assignment.students)
        if (given := form.checked())["to"]:
            decisions.settle_files(opened, {file.id: int(given["to"])}, given["day"])
        elif given["day"]:
            decisions.date_file(opened, file.id, given["day"])
    if details and request.endpoint != "review.correct":
        site().jobs.check_idle()
        students.correct_student(opened.folder, serial, details)


def _typed_events(serial: int, forms: group.WorkForms) -> Iterator[Event]:
    served = named_assignment()
    result = served.result(paper_of(serial))
    cells = cast(Cells, forms.override.changes())
    if request.endpoint == "review.override" and result.is_override_stale:
        # Saving again says that the score stands for the latest attempt too.
        cells = {"score": result.override.score, **cells}
    seen = request.form.get("seen", served.ledger().last_id, int)
    if cells:
        yield decisions.graded(serial, cells, seen)
    if result.report and (changed := forms.report.changes()):
        outcome, remark = forms.report.outcome.data, forms.report.remark.data or ""
        if outcome == "accepted" and "remark" not in changed:
            remark = ""  # It is the one with which the report was sent back.
        # A remark alone can only mean that the report goes back.
        is_returned = remark and not outcome and "outcome" not in changed
        yield decisions.reviewed(serial, "returned" if is_returned else outcome, remark, seen)
    if changed := forms.defence.changes():
        given = forms.defence.data
        defence = Defence(given["day"] or date.today(), given["outcome"] == "passed", given["note"])
        if given["outcome"] or "outcome" in changed:
            yield decisions.defended(serial, defence if given["outcome"] else None)
        elif given["note"]:
            raise InputError("у заметки о защите нет итога", "Выберите итог или сотрите заметку.")
    if changed := forms.extension.changes():
        yield decisions.extended(served.opened.settings, serial, changed["due"])


def _url(serial: int, **values: Any) -> str:
    """The student's page, within the same listing."""
    return url_for("group.work", serial=serial, **ListingForm.asked().query | values)


def _saved(serial: int, anchor: str | None = None) -> ResponseReturnValue:
    return redirect(_url(serial, saved="1", _anchor=anchor), 303)

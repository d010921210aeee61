"""The instructor's decisions on one student, posted from that student's page."""

from collections.abc import Callable
from datetime import date
from functools import wraps
from typing import Any

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from grader.assignment.ledger import Defence
from grader.assignment.overrides import Override
from grader.common.parallel import Progress
from grader.errors import InputError
from grader.web import group
from grader.web.forms import (
    AcceptanceForm,
    DefenceForm,
    ExtensionForm,
    ListingForm,
    OverrideForm,
    StudentForm,
)
from grader.web.jobs import Link, Outcome
from grader.web.progress import start
from grader.web.site import named_assignment, paper_of, site
from grader.workflows import overrides, students
from grader.workflows.pages.student_work import StudentWork

pages = Blueprint("review", __name__)

_Decision = Callable[[int], ResponseReturnValue]


def _decision(path: str) -> Callable[[_Decision], _Decision]:
    """Routes a post about one student. A fault is shown on their page."""

    def register(decide: _Decision) -> _Decision:
        @pages.post(f"/students/<int:serial>{path}")
        @wraps(decide)
        def view(serial: int) -> ResponseReturnValue:
            paper_of(serial)
            try:
                return decide(serial)
            except InputError as error:
                return group.work(serial, str(error)), 400

        return view

    return register


@_decision("")
def override(serial: int) -> ResponseReturnValue:
    served = named_assignment()
    before = served.result(paper_of(serial)).override
    form = OverrideForm.of().offer(served.opened.settings.grades, before.grade)
    overrides.set_override(served.opened, serial, Override(**form.checked()))
    return _saved(request.form.get("then", serial, int))


@_decision("/accept")
def accept(serial: int) -> ResponseReturnValue:
    opened, given = named_assignment().opened, AcceptanceForm.of().checked()
    if given["withdraw"]:
        overrides.withdraw_acceptance(opened, serial, given["code"])
    else:
        overrides.accept_answer(opened, serial, given["code"], given["raw"])
    return _saved(serial, given["code"])


@_decision("/extension")
def extend(serial: int) -> ResponseReturnValue:
    opened, day = named_assignment().opened, ExtensionForm.of().checked()["due"]
    if day and not (opened.settings.due and day > opened.settings.due):
        raise InputError("это не позже общего срока", "Выберите более позднюю дату.")
    overrides.set_extension(opened, serial, day)
    return _saved(serial)


@_decision("/defence")
def record_defence(serial: int) -> ResponseReturnValue:
    given = DefenceForm.of().checked()
    defence = Defence(given["day"] or date.today(), given["outcome"] == "passed", given["note"])
    opened = named_assignment().opened
    overrides.record_defence(opened, serial, defence if given["outcome"] else None)
    return _saved(serial)


@_decision("/checks")
def grant_checks(serial: int) -> ResponseReturnValue:
    StudentWork(named_assignment(), paper_of(serial)).allowance.grant(group.CHECKS_GRANTED)
    return _saved(serial, "access")


@_decision("/expelled")
def expel(serial: int) -> ResponseReturnValue:
    assignment, expelled = named_assignment().opened.assignment, "restore" not in request.form
    with site().jobs.alone():
        students.set_expelled(site().home.folders, assignment.id, serial, expelled)
    return _saved(serial)


@_decision("/details")
def correct(serial: int) -> ResponseReturnValue:
    folders, assignment = site().home.folders, named_assignment().opened.assignment
    given = StudentForm.of(paper_of(serial).student).checked()

    def work(progress: Progress) -> Outcome:
        students.correct_student(folders, assignment.id, serial, progress=progress, **given)
        return Outcome("Исправлено во всех работах студента. Его данные и ссылки прежние.")

    return start("Исправление данных студента", work, Link("К студенту", _url(serial)))


@_decision("/link")
def replace_link(serial: int) -> ResponseReturnValue:
    folders, assignment = site().home.folders, named_assignment().opened.assignment

    def work(progress: Progress) -> Outcome:
        students.replace_student_link(folders, assignment.id, serial, progress)
        return Outcome(
            "Прежние ссылки и коды доступа не работают. Передайте студенту новую ссылку."
        )

    return start("Замена ссылки", work, Link("К студенту", _url(serial, _anchor="access")))


def _url(serial: int, **values: Any) -> str:
    """The student's page, within the same listing."""
    return url_for("group.work", serial=serial, **ListingForm.asked().query | values)


def _saved(serial: int, anchor: str | None = None) -> ResponseReturnValue:
    return redirect(_url(serial, saved="1", _anchor=anchor), 303)

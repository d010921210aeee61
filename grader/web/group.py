"""The group as a table, and one student's work beside the key."""

from dataclasses import fields

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.assignment.overrides import Override
from grader.assignment.tries import Allowance
from grader.errors import InputError
from grader.web.desk import current, paper_of
from grader.web.downloads import personal_link
from grader.workflows.overrides import set_override

pages = Blueprint("group", __name__)

_STEPS_IN_CHART = 6
_CHECKS_GRANTED = 3


@pages.get("/")
def table() -> str:
    report = current().report()
    return render_template(
        "group.html",
        report=report,
        tallies=[each for each in report.step_tallies() if each.failing][:_STEPS_IN_CHART],
    )


@pages.get("/students/<int:serial>")
def work(serial: int, fault: str = "") -> str:
    served, paper = current(), paper_of(serial)
    result = served.report().students[serial - 1]
    attempt = result.counted
    if digest := request.args.get("attempt"):
        attempt = {each.digest: each for each in result.attempts}.get(digest) or abort(404)
    return render_template(
        "work.html",
        result=result,
        paper=paper,
        attempt=attempt,
        override=_posted_override() if fault else result.override,
        link=personal_link(served.opened, paper),
        balance=Allowance(served.opened, serial).balance(),
        granted=_CHECKS_GRANTED,
        fault=fault,
    )


@pages.post("/students/<int:serial>")
def override(serial: int) -> ResponseReturnValue:
    try:
        set_override(current().opened, paper_of(serial).student.serial, _posted_override())
    except InputError as error:
        return work(serial, str(error)), 400
    return redirect(url_for(".work", serial=serial, saved=1), 303)


@pages.post("/students/<int:serial>/checks")
def grant_checks(serial: int) -> ResponseReturnValue:
    Allowance(current().opened, paper_of(serial).student.serial).grant(_CHECKS_GRANTED)
    return redirect(url_for(".work", serial=serial, _anchor="access"), 303)


def _posted_override() -> Override:
    typed = (request.form.get(field.name, "") for field in fields(Override))
    return Override(*(text.strip().replace("\r\n", "\n") for text in typed))

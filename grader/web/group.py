"""One assignment's students: the table, one student's work beside the key, and the drawings."""

from datetime import date
from typing import NamedTuple

from flask import Blueprint, abort, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.web.downloads import personal_link
from grader.web.forms import (
    DefenceForm,
    ExtensionForm,
    FileForm,
    LatecomersForm,
    ListingForm,
    OverrideForm,
    ReportForm,
    StudentForm,
)
from grader.web.issuing import roster_page
from grader.web.site import named_assignment, paper_of, site
from grader.workflows.decisions import change_settings, release_marks
from grader.workflows.pages.diagrams import drawn_problems, group_drawings, overlays
from grader.workflows.pages.issuing import latecomers
from grader.workflows.pages.listing import Listing, reviewed_steps
from grader.workflows.pages.student_work import StudentWork

pages = Blueprint("group", __name__)

CHECKS_GRANTED = 3
_STEPS_IN_CHART = 6


class WorkForms(NamedTuple):
    """The fields on one student's page."""

    override: OverrideForm
    defence: DefenceForm
    extension: ExtensionForm
    details: StudentForm
    report: ReportForm


def forms_on(serial: int) -> WorkForms:
    served, paper = named_assignment(), paper_of(serial)
    result = served.result(paper)
    outcome = "" if not result.defence else "passed" if result.defence.passed else "failed"
    # Once a mended report has come, the earlier remark is no longer the decision to edit.
    is_decided = result.report and result.report.state != "received"
    review = served.ledger().work(serial).review if is_decided else None
    return WorkForms(
        OverrideForm.of(result.override).offer(served.opened.settings.grades),
        DefenceForm.of(result.defence, outcome=outcome, day=date.today()),
        ExtensionForm.of(due=served.ledger().work(serial).extension),
        StudentForm.of(paper.student.details),
        ReportForm.of(review, prefix="report"),
    )


@pages.get("/")
def table() -> str:
    followed = named_assignment().follow_courses()
    g.pop("served")  # A course may just have been taken.
    served = named_assignment()
    if served.opened.assignment.unprinted:
        site().catch_up()
    report, form = served.report(), ListingForm.asked(served.groups)
    if not served.opened.assignment.options.report:
        form.without_filter("unreported")
    return render_template(
        "group.html",
        report=report,
        followed=followed,
        form=form,
        listed=form.listing.of(report),
        flagged=len(Listing(show="flagged").of(report)),
        tallies=[each for each in report.step_tallies() if each.failing][:_STEPS_IN_CHART],
    )


@pages.get("/students/<int:serial>")
def work(serial: int, fault: str = "") -> str:
    """One student's page for the instructor. Shown with a `fault`, it keeps what was typed."""
    served, paper = named_assignment(), paper_of(serial)
    report, listing = served.report(), ListingForm.asked(served.groups)
    result = report.students[serial - 1]
    attempt, students = result.counted, served.opened.assignment.students
    if digest := request.args.get("attempt"):
        attempt = {each.digest: each for each in result.attempts}.get(digest) or abort(404)
    return render_template(
        "work.html",
        result=result,
        paper=paper,
        settings=report.settings,
        attempt=attempt,
        query=listing.query,
        neighbours=listing.listing.neighbours(report, result),
        reviewed_steps=reviewed_steps,
        overlays=overlays,
        forms=forms_on(serial),
        file_form=lambda file: FileForm(prefix=f"file-{file.id}").offer(
            each for each in students if each.serial != serial
        ),
        seen=request.form.get("seen", report.last_event, int),
        held=[each for each in report.held if each.likely is result],
        history=served.history(serial),
        link=personal_link(served.opened, paper),
        balance=StudentWork(served, paper).allowance.balance(),
        granted=CHECKS_GRANTED,
        fault=fault,
    )


@pages.get("/drawings")
def drawings() -> str:
    served = named_assignment()
    report, form = served.report(), ListingForm.asked(served.groups)
    listed = form.listing.applied_to(report)
    problems = {problem.id: problem for problem in drawn_problems(listed)}
    problem = problems.get(request.args.get("problem", "")) or next(iter(problems.values()), None)
    students = group_drawings(listed, problem.id) if problem else []
    shown = {"problems": problems.values(), "problem": problem, "students": students}
    return render_template("drawings.html", form=form, **shown)


@pages.route("/add", methods=["GET", "POST"])
def add() -> ResponseReturnValue:
    opened, form = named_assignment().opened, LatecomersForm.of()
    return roster_page("add.html", form, lambda each: latecomers(opened, each, form.update.data))


@pages.post("/release")
def release() -> ResponseReturnValue:
    release_marks(named_assignment().opened, "hide" not in request.form)
    return redirect(url_for(".table"), 303)


@pages.post("/close")
def close() -> ResponseReturnValue:
    opened, closed = named_assignment().opened, "reopen" not in request.form
    change_settings(opened, opened.settings.model_copy(update={"closed": closed}))
    return redirect(url_for(".table"), 303)

"""From a course and a roster to an issued assignment; and latecomers to one."""

from collections.abc import Callable, Collection
from dataclasses import replace

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.common.parallel import Progress
from grader.errors import InputError
from grader.intake.model import Roster
from grader.records.model import Options
from grader.settings import Settings
from grader.web.courses import check_may_issue
from grader.web.downloads import issue_links
from grader.web.forms import IssueForm, RosterForm, SettingsForm
from grader.web.jobs import Link, Outcome
from grader.web.progress import start
from grader.web.site import site
from grader.web.uploads import uploaded
from grader.workflows import keys
from grader.workflows.pages import issuing
from grader.workflows.pages.courses import (
    SELF_CHECK_WARNING,
    course_named,
    has_diagrams,
    own_courses,
    own_rule,
    problem_cards,
)
from grader.workflows.pages.issuing import PendingIssue
from grader.workflows.written_reports import checked_title_page, set_title_page

pages = Blueprint("issuing", __name__)


@pages.route("/new", methods=["GET", "POST"])
def new() -> ResponseReturnValue:
    check_may_issue()
    name = request.args["course"].strip('" ')
    course = course_named(name)
    known = [*own_courses(site().home.root), *keys.courses()]
    form = IssueForm.of().offer(course)
    form.self_check.description = SELF_CHECK_WARNING
    return roster_page(
        "issue.html",
        form,
        lambda roster: issuing.new_assignment(site().home, name, roster, form.options),
        course=course,
        own_rule=own_rule(course),
        has_diagrams=has_diagrams(course),
        others=[each for each in known if each.folder != course.folder],
        cards_of=problem_cards,
    )


@pages.route("/draft/<draft_id>", methods=["GET", "POST"])
def review(draft_id: str) -> ResponseReturnValue:
    if (draft := site().drafts.get(draft_id)) is None:
        raise InputError("этот список уже выдан или устарел", "Загрузите его снова.")
    home, fault = site().home, ""
    before = home.new_settings().model_copy(update={"title": issuing.first_title(home, draft)})
    form = SettingsForm.of(before)
    if request.method == "POST":
        try:
            return _start_issue(draft_id, None if draft.joins else form.applied_to(before))
        except InputError as error:
            fault = str(error)
    page = render_template(
        "draft.html", draft=draft, form=form, fault=fault, ticked=ticked_differences(draft.ticked)
    )
    return page, 400 if fault else 200


def roster_page(
    template: str, form: RosterForm, draft_of: Callable[[Roster], PendingIssue], **shown: object
) -> ResponseReturnValue:
    """A page that takes a roster, and goes on to show how it was read."""
    fault = ""
    if request.method == "POST":
        try:
            draft_id = site().drafts.add(draft_of(posted_roster(form)))
            return redirect(url_for("issuing.review", draft_id=draft_id), 303)
        except InputError as error:
            fault = str(error)
    return render_template(template, form=form, fault=fault, **shown), 400 if fault else 200


def posted_roster(form: RosterForm) -> Roster:
    home = site().home
    form.take_from(home.groups)
    given = form.checked()
    saved, pasted = given["saved"] or (), given["pasted"] or ""
    return issuing.roster_from(home, saved, uploaded("file"), pasted, given["group"])


def posted_title_page(options: Options) -> bytes:
    """The department's title page that was chosen beside the settings; empty if none was."""
    return checked_title_page(options, *file) if (file := uploaded("title_page")) else b""


def ticked_differences(usual: Collection[str] = ()) -> Collection[str]:
    """The keys of the roster's differences that were ticked; `usual` if the post had no ticks."""
    return request.form.getlist("take") if "differences" in request.form else usual


def _start_issue(draft_id: str, settings: Settings | None) -> ResponseReturnValue:
    home, drafts = site().home, site().drafts
    draft = drafts[draft_id]
    if "data" in request.form and not draft.joins:
        options = replace(draft.options, unique=request.form["data"] == "own")
        draft = replace(draft, options=options)
    taken, own_title = ticked_differences(draft.ticked), posted_title_page(draft.options)
    out = draft.joins or home.place_for(course_named(str(draft.course)).name)
    links, onward = issue_links(out.name), url_for("group.table", assignment=out.name)

    def work(progress: Progress) -> Outcome:
        issue = issuing.issue(home, draft, out, settings, taken, progress)
        drafts.pop(draft_id, None)
        if own_title:
            set_title_page(out, own_title, progress)
        summary = f"Выдано заданий: {len(issue.added)}. Всего студентов: {len(issue.students)}."
        notices = [*issue.changes, *issue.notices]
        return Outcome(summary, notices, downloads=links, onward=Link("К группе", onward))

    return start("Выдача заданий", work, Link("К списку", request.path))

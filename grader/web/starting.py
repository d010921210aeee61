"""From a course and a roster to an issued assignment."""

from pathlib import Path
from tempfile import TemporaryDirectory

from flask import Blueprint, Response, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.assignment import drafts
from grader.assignment.model import Options
from grader.common.parallel import Progress
from grader.course.course import Course, load_course
from grader.course.schema import AssignRule
from grader.errors import InputError
from grader.intake.model import Roster
from grader.intake.roster import read_roster
from grader.settings import Settings
from grader.web.desk import current, desk
from grader.web.downloads import issue_links
from grader.web.jobs import Outcome
from grader.web.preferences import posted_settings, settings_texts
from grader.web.uploads import attachment, uploaded
from grader.web.working import start
from grader.workflows import keys
from grader.workflows.generate import generate
from grader.workflows.preview import preview

pages = Blueprint("starting", __name__)

_RULES: dict[AssignRule, str] = {
    "list": "по месту в списке",
    "last_digit": "по последней цифре зачётки",
    "last_two_digits": "по двум последним цифрам зачётки",
}


@pages.get("/courses")
def courses() -> str:
    _check_may_choose()
    return render_template("courses.html", courses=keys.courses(), existing=desk().existing())


@pages.post("/open")
def reopen() -> ResponseReturnValue:
    folders = {folder.root.name: folder for folder in desk().existing()}
    with desk().jobs.alone():
        desk().turn_to(folders.get(request.form["name"]) or abort(404))
        desk().jobs.latest = None
    return redirect(url_for("group.table"), 303)


@pages.get("/sample")
def sample() -> Response:
    with desk().jobs.alone(), TemporaryDirectory(prefix="rgr-") as scratch:
        sheet, solution = preview(
            _named_course(), problems=request.args.getlist("problem"), out=Path(scratch)
        )
        return attachment(solution if "solved" in request.args else sheet)


@pages.route("/new", methods=["GET", "POST"])
def new() -> ResponseReturnValue:
    _check_may_choose()
    return _roster_page(load_course(_named_course()), is_new=True)


@pages.route("/add", methods=["GET", "POST"])
def add() -> ResponseReturnValue:
    return _roster_page(current().opened.course, is_new=False)


@pages.route("/draft/<draft_id>", methods=["GET", "POST"])
def review(draft_id: str) -> ResponseReturnValue:
    draft, fault = desk().draft, ""
    if draft is None or draft.id != draft_id:
        raise InputError("этот список уже выдан или заменён другим", "Загрузите его снова.")
    if request.method == "POST":
        try:
            return _issue(draft, None if draft.joins else posted_settings(Settings()))
        except InputError as error:
            fault = str(error)
    page = render_template("draft.html", draft=draft, texts=settings_texts(Settings()), fault=fault)
    return page, 400 if fault else 200


def _check_may_choose() -> None:
    if not desk().may_choose:
        abort(redirect(url_for("group.table"), 303))


def _named_course() -> str:
    """Windows puts quotes around a copied path."""
    return request.args["course"].strip('" ')


def _roster_page(course: Course, is_new: bool) -> ResponseReturnValue:
    fault = ""
    if request.method == "POST":
        try:
            desk().draft = draft = (
                drafts.new_assignment(_named_course(), _posted_roster(), _posted_options())
                if is_new
                else drafts.latecomers(current().opened, _posted_roster())
            )
            return redirect(url_for(".review", draft_id=draft.id), 303)
        except InputError as error:
            fault = str(error)
    page = render_template("roster.html", course=course, is_new=is_new, rules=_RULES, fault=fault)
    return page, 400 if fault else 200


def _posted_roster() -> Roster:
    if file := uploaded("file"):
        return read_roster(file[1], file[0])
    if not (pasted := request.form.get("pasted", "")).strip():
        raise InputError("списка нет", "Выберите файл или вставьте список в поле.")
    return read_roster(pasted.encode("utf-8-sig", "replace"), "Вставленный список")


def _posted_options() -> Options:
    form = request.form
    rule = next((rule for rule in _RULES if rule == form.get("assign")), None)
    return Options("unique" in form, "measured" in form, rule, tuple(form.getlist("problem")))


def _issue(draft: drafts.Draft, settings: Settings | None) -> ResponseReturnValue:
    own_desk, links = desk(), issue_links()
    out = draft.joins or own_desk.place_for(load_course(draft.course).name)

    def work(progress: Progress) -> Outcome:
        issue = generate(draft.course, draft.roster, out, draft.options, settings, progress)
        own_desk.turn_to(issue.folder)
        if own_desk.draft is draft:
            own_desk.draft = None
        summary = f"Выдано заданий: {len(issue.added)}. Всего студентов: {len(issue.students)}."
        return Outcome(summary, issue.notices, downloads=links)

    return start("Выдача заданий", work)

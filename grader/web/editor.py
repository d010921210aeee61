"""The editor of a problem: its page, the requests of its fields and buttons, and its versions."""

import json

from flask import Blueprint, Response, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.common import resources
from grader.course.course import Course
from grader.errors import InputError
from grader.web.courses import check_may_issue
from grader.web.site import site
from grader.web.uploads import uploaded
from grader.workflows import drafting
from grader.workflows.drafting import Draft
from grader.workflows.own_courses import audited
from grader.workflows.pages import courses
from grader.workflows.pages.editor import EditorView
from grader.workflows.pages.editor_findings import in_editors_words

pages = Blueprint("editor", __name__)
pages.before_request(check_may_issue)

_PROBLEM = "/courses/<course>/<problem>"


@pages.post("/courses/new")
def new() -> ResponseReturnValue:
    course = _own(name) if (name := request.form.get("course")) else None
    place = drafting.new_problem(site().home.root, course)
    return redirect(url_for(".page", **place._asdict()), 303)


@pages.post("/courses/copy")
def copy() -> ResponseReturnValue:
    home, course = site().home.root, courses.course_named(request.args["course"])
    if not (problem := request.args.get("problem")):
        return redirect(url_for("courses.page", _anchor=drafting.copy_course(home, course)), 303)
    place = drafting.copy_problem(home, course, problem)
    return redirect(url_for(".page", **place._asdict()), 303)


@pages.post("/courses/<course>/title")
def rename(course: str) -> ResponseReturnValue:
    drafting.rename_course(root := _own(course).folder.root, request.form["title"])
    site().pass_edit_on(root)
    return redirect(url_for("courses.page", _anchor=course), 303)


@pages.get(_PROBLEM)
def page(course: str, problem: str) -> str:
    own = _own(course)
    with drafting.open_draft(own.folder.root, problem) as draft:
        pass
    return _shown("editor/page.html", own, draft)


@pages.post(_PROBLEM)
def edit(course: str, problem: str) -> ResponseReturnValue:
    """Takes the retyped fields into the draft, and then does what the pressed button says."""
    own, button = _own(course), request.form.get("do", "")
    fault = added = ""
    with drafting.open_draft(own.folder.root, problem) as draft:
        is_stale = request.form.get("revision") != draft.revision
        if homeless := draft.editing.retype(_retyped()):
            fault = f"Эту часть задачи убрали в другой вкладке. Вы набрали: {'; '.join(homeless)}"
        draft.keep()
        try:
            if is_stale and button.startswith(("remove", "draw", "fix")):
                raise InputError("задачу изменили в другой вкладке", "Посмотрите и повторите.")
            if figure := uploaded("figure"):
                draft.put_figure(*figure)
            if button == "save":
                draft.save()
            else:
                added = draft.press(button) if button else ""
                draft.keep()
        except InputError as error:
            fault = in_editors_words(draft.editing.problem, f"{error.fault}. {error.mend}")
        if fault or button == "save":
            draft = Draft(own.folder.root, problem)
    template = "editor/body.html" if "live" in request.form else "editor/page.html"
    return _shown(template, _own(course), draft, fault, added)


@pages.get(f"{_PROBLEM}/audit")
def audit(course: str, problem: str) -> ResponseReturnValue:
    """Answers when the draft's audit is done, so that the page's next request finds it ready."""
    with drafting.open_draft(_own(course).folder.root, problem) as draft:
        edited = draft.course
    audited(edited, problem)
    return "", 204


@pages.post(f"{_PROBLEM}/version")
def restore(course: str, problem: str) -> ResponseReturnValue:
    """Brings back the version with this number; with no number, the saved one."""
    own = _own(course)
    if number := request.form.get("number", type=int):
        drafting.restore_version(own.folder.root, problem, number)
        return redirect(url_for(".page", course=course, problem=problem, saved=1), 303)
    drafting.discard_draft(own.folder.root, problem)
    if own.folder.has(f"{problem}.toml"):
        return redirect(url_for(".page", course=course, problem=problem), 303)
    if own.spec.problems == (problem,):
        courses.remove_course(site().home.root, course)
    return redirect(url_for("courses.page"), 303)


@pages.get("/courses/paper.css")
def paper_style() -> Response:
    """The printed sheet's styles, for the preview."""
    return Response((resources.TEMPLATES / "print/style.css").read_bytes(), mimetype="text/css")


def _own(name: str) -> Course:
    return courses.own_course(site().home.root, name)


def _retyped() -> dict[str, tuple[str, str]]:
    """The old and the new text of each field that was typed into. `shown` has the old ones."""
    try:
        shown = json.loads(request.form.get("shown", "{}"))
        texts = {key: (str(old), request.form.get(key, "")) for key, old in shown.items()}
    except (ValueError, AttributeError):
        abort(400)
    return {key: (old, new) for key, (old, new) in texts.items() if old != new.replace("\r", "")}


def _shown(template: str, course: Course, draft: Draft, refusal: str = "", added: str = "") -> str:
    asked = request.values
    tab = asked.get("open") or asked.get("tab", "")
    view = EditorView(draft, asked.get("variant", ""), tab, asked, site().home.new_settings())
    said = {"refusal": refusal, "added": added, "button_pressed": asked.get("do", "")}
    return render_template(template, view=view, course=course, **said)

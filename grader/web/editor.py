"""The editor of a problem: its page, the requests of its fields and buttons, and its versions."""

import json
import threading

from flask import Blueprint, Response, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.common import resources
from grader.common.parallel import Progress
from grader.course.course import Course
from grader.errors import InputError
from grader.web.courses import check_may_issue
from grader.web.jobs import Job, Outcome
from grader.web.site import site
from grader.web.uploads import uploaded
from grader.workflows import arranging, drafting
from grader.workflows.drafting import Draft, Undoable
from grader.workflows.own_courses import audited, remove_course
from grader.workflows.pages import courses
from grader.workflows.pages.editor import EditorView
from grader.workflows.pages.editor_findings import in_editors_words

pages = Blueprint("editor", __name__)
pages.before_request(check_may_issue)

_PROBLEM = "/courses/<course>/<problem>"
# The buttons that can be undone, each with the words for what it has done.
_DONE = {
    "remove": "Убрано.",
    "add table": "Таблица вставлена.",
    "draw": "Таблица составлена заново.",
    "turn": "Эпюра отложена от другой оси.",
    "fix": "Величина стала постоянной.",
    **dict.fromkeys(("formula", "cases", "equation", "choose"), "Способ расчёта заменён."),
}


@pages.post("/courses/new")
def new() -> ResponseReturnValue:
    course = _own(name) if (name := request.form.get("course")) else None
    place = arranging.new_problem(site().home.root, course)
    return redirect(url_for(".page", **place._asdict()), 303)


@pages.post("/courses/copy")
def copy() -> ResponseReturnValue:
    home, course = site().home.root, courses.course_named(request.args["course"])
    if not (problem := request.args.get("problem")):
        return redirect(url_for("courses.page", _anchor=arranging.copy_course(home, course)), 303)
    place = arranging.copy_problem(home, course, problem)
    return redirect(url_for(".page", **place._asdict()), 303)


@pages.post("/courses/<course>/title")
def rename(course: str) -> ResponseReturnValue:
    arranging.rename_course(root := _own(course).folder.root, request.form["title"])
    site().pass_edit_on(root)
    return redirect(url_for("courses.page", _anchor=course), 303)


@pages.post(f"{_PROBLEM}/remove")
def remove(course: str, problem: str) -> ResponseReturnValue:
    arranging.remove_problem(site().home.root, _own(course), problem)
    return redirect(url_for("courses.page", _anchor=course), 303)


@pages.get(_PROBLEM)
def page(course: str, problem: str) -> str:
    own = _own(course)
    try:
        with drafting.open_draft(own.folder.root, problem) as draft:
            pass
    except InputError as error:
        versions = drafting.versions_of(own.folder.root, problem)
        return render_template("editor/damaged.html", fault=str(error), versions=versions)
    return _shown("editor/page.html", own, draft)


@pages.post(_PROBLEM)
def edit(course: str, problem: str) -> ResponseReturnValue:
    """Takes the retyped fields into the draft, and then does what the pressed button says."""
    own, button = _own(course), request.form.get("do", "")
    fault, added, retyped = "", "", _retyped()
    # The audit of the draft as it was would only slow the answer down.
    if (retyped or button not in ("", "save")) and (job := site().audits.get((course, problem))):
        job.cancellation.cancel()
    with drafting.open_draft(own.folder.root, problem) as draft:
        is_stale = request.form.get("revision") != draft.revision
        if homeless := draft.editing.retype(retyped):
            fault = f"Эту часть задачи убрали в другой вкладке. Вы набрали: {'; '.join(homeless)}"
        try:
            draft.keep()
            if is_stale and button.startswith(("remove", "draw", "fix")):
                raise InputError("задачу изменили в другой вкладке", "Посмотрите и повторите.")
            added = _press(draft, button)
        except InputError as error:
            fault = in_editors_words(draft.editing.problem, error.reason)
        if fault or button in ("save", "undo"):
            draft = Draft(own.folder.root, problem)
    template = "editor/body.html" if "live" in request.form else "editor/page.html"
    return _shown(template, _own(course), draft, fault, added)


@pages.get(f"{_PROBLEM}/audit")
def audit(course: str, problem: str) -> ResponseReturnValue:
    """Answers when the draft's audit is done, so that the page's next request finds it ready."""
    with drafting.open_draft(_own(course).folder.root, problem) as draft:
        edited, audits = draft.course, site().audits

        def work(_: Progress) -> Outcome:
            audited(edited, problem)
            return Outcome("")

        if not (job := audits.get((course, problem))) or job.finished.is_set():
            job = audits[course, problem] = Job("Проверка задачи")
            threading.Thread(target=job.run, args=(work,), daemon=True).start()
    job.finished.wait()
    return (job.failure, 500) if job.failure else ("", 204)


@pages.post(f"{_PROBLEM}/version")
def restore(course: str, problem: str) -> ResponseReturnValue:
    """Brings back the version with this number; with no number, the saved one."""
    own = _own(course)
    if number := request.form.get("number", type=int):
        drafting.restore_version(own.folder.root, problem, number)
        return redirect(url_for(".page", course=course, problem=problem, saved=1), 303)
    is_saved = own.folder.has(f"{problem}.toml")
    if is_saved or own.spec.problems != (problem,):
        drafting.discard_draft(own.folder.root, problem)
    else:
        remove_course(site().home.root, course)
    here = url_for(".page", course=course, problem=problem)
    return redirect(here if is_saved else url_for("courses.page"), 303)


@pages.get("/courses/paper.css")
def paper_style() -> Response:
    """The printed sheet's styles, for the preview."""
    return Response((resources.TEMPLATES / "print/style.css").read_bytes(), mimetype="text/css")


def _own(name: str) -> Course:
    return courses.own_course(site().home.root, name)


def _press(draft: Draft, button: str) -> str:
    """Do what the button says, and return the key of what it has added."""
    before, figure, added = draft.snapshot(), uploaded("figure"), ""
    if button == "save":
        draft.save()
    elif button == "undo":
        if not (undoable := _undoable(draft)):
            raise InputError("с тех пор задачу уже правили", "Прежнее есть в «Версиях».")
        draft.keep(undoable.before)
    elif button or figure:
        if figure:
            draft.put_figure(*figure)
        added = draft.press(button) if button else ""
        draft.keep()
        if said := _DONE.get(button) or _DONE.get(button.partition(" ")[0]):
            site().undoable[draft.root.name, draft.id] = Undoable(said, before, draft.snapshot())
    return added


def _undoable(draft: Draft) -> Undoable | None:
    last = site().undoable.get((draft.root.name, draft.id))
    return last if last and last.after == draft.snapshot() else None


def _retyped() -> dict[str, tuple[str, str]]:
    """The old and the new text of each field that was typed into. `shown` has the old ones."""
    try:
        shown = json.loads(request.form.get("shown", "{}"))
        texts = {key: (str(old), request.form.get(key, "")) for key, old in shown.items()}
    except (ValueError, AttributeError):
        abort(400)
    plain = {key: (old, new.replace("\r", "")) for key, (old, new) in texts.items()}
    return {key: (old, new) for key, (old, new) in plain.items() if old != new}


def _shown(template: str, course: Course, draft: Draft, refusal: str = "", added: str = "") -> str:
    asked = request.values
    tab = asked.get("open") or asked.get("tab", "")
    view = EditorView(draft, asked.get("variant", ""), tab, asked, site().home.new_settings())
    said = {"refusal": refusal, "added": added, "button_pressed": asked.get("do", "")}
    said["undoable"] = last.said if (last := _undoable(draft)) else ""
    versions = drafting.versions_of(course.folder.root, draft.id)
    return render_template(template, view=view, course=course, versions=versions, **said)

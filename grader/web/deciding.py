"""An assignment's doubtful files, its history with the undo, its recovery and its removal."""

from flask import Blueprint, abort, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.common.parallel import Progress
from grader.errors import InputError
from grader.web.jobs import Link, Outcome
from grader.web.progress import start
from grader.web.site import named_assignment, site
from grader.workflows import recovery, undoing
from grader.workflows.course_changes import decline_course
from grader.workflows.decisions import settle_files
from grader.workflows.semester import move_to_bin

pages = Blueprint("deciding", __name__)

_HISTORY_LINES = 300


@pages.get("/held")
def held(fault: str = "") -> str:
    served = named_assignment()
    return render_template(
        "held.html",
        report=served.report(),
        set_aside=served.files_set_aside(),
        students=sorted(served.opened.assignment.students, key=lambda student: student.name),
        fault=fault,
    )


@pages.post("/held")
def settle() -> ResponseReturnValue:
    """Give each posted `file` to the student in the matching `to`, or set them `aside`."""
    served, files = named_assignment(), request.form.getlist("file", int)
    serials = [None] * len(files) if "aside" in request.form else request.form.getlist("to", int)
    try:
        if not files or len(serials) != len(files):
            raise InputError("не выбран студент", "Выберите, чей это файл.")
        # A tab left open must not bring back a file that was decided on since.
        if any((known := served.ledger().files.get(n)) and known.place.owner for n in files):
            raise InputError("этот файл уже у студента", "Передать его можно на его странице.")
        decision = settle_files(served.opened, dict(zip(files, serials, strict=True)))
    except InputError as error:
        return held(str(error)), 400
    return redirect(url_for(".held", done=decision), 303)


@pages.get("/history")
def history() -> str:
    lines = named_assignment().history()
    is_whole = "all" in request.args or len(lines) <= _HISTORY_LINES
    first = 0 if is_whole else lines[-_HISTORY_LINES].action - 1
    return render_template("history.html", lines=lines[first:], is_cut=first > 0)


@pages.post("/undo")
def undo() -> ResponseReturnValue:
    served, event = named_assignment(), request.values.get("event", type=int) or abort(400)
    site().jobs.check_idle()
    undoing.undo(served.opened.folder.root, event, "page")
    return redirect(url_for(".history", done=served.ledger().entries[-1].action), 303)


@pages.post("/course")
def change_course() -> ResponseReturnValue:
    served, fingerprint = named_assignment(), request.form["fingerprint"]
    if "decline" in request.form:
        decline_course(served.opened, request.form["name"], fingerprint)
    else:
        served.follow_courses(fingerprint)
    return redirect(url_for("group.table"), 303)


@pages.post("/recover")
def recover() -> ResponseReturnValue:
    home = site().home
    name = g.assignment_name or home.root.name
    folder = home.folder_named(name) or abort(404)

    def work(progress: Progress) -> Outcome:
        said = recovery.recover(folder.root)
        return Outcome("Работа восстановлена." if said else "Все файлы целы.", said)

    return start("Восстановление", work, Link("К группе", url_for("group.table", assignment=name)))


@pages.post("/remove")
def remove() -> ResponseReturnValue:
    if not site().home.is_semester:
        abort(404)
    site().jobs.check_idle(named_assignment().name)
    move_to_bin(named_assignment().opened.folder)
    return redirect(url_for("semester.overview", _anchor="bin"), 303)

"""The list of problems: picking a course, and bringing one's own."""

from collections.abc import Callable, Sequence

from flask import Blueprint, Response, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.common.parallel import Progress
from grader.errors import InputError
from grader.web.jobs import Link, Outcome
from grader.web.progress import start
from grader.web.site import site
from grader.web.uploads import attachment, uploaded
from grader.workflows import keys
from grader.workflows.importing import starter_workbook
from grader.workflows.own_courses import may_be_chosen
from grader.workflows.pages import courses

pages = Blueprint("courses", __name__)


@pages.get("/courses")
def page() -> str:
    check_may_issue()
    own = courses.own_courses(site().home.root)
    return render_template(
        "courses.html", bundled=keys.courses(), own=own, cards_of=courses.problem_cards
    )


@pages.get("/courses/<course>/<problem>/state")
def state(course: str, problem: str) -> str:
    """What a problem's card says of its audit, which is run now if need be."""
    own = courses.own_course(site().home.root, course)
    may_be_chosen(own, problem)
    card = next((each for each in courses.problem_cards(own) if each.id == problem), None)
    return render_template("problem_state.html", card=card or abort(404))


@pages.get("/sample")
def sample() -> Response:
    asked = request.args
    with site().jobs.alone():
        name, content = courses.sample(asked["course"], asked.getlist("problem"), "solved" in asked)
    return attachment(content, name)


@pages.get("/courses/starter.xlsx")
def starter() -> Response:
    return attachment(starter_workbook(), "Образец задачи.xlsx")


@pages.post("/courses")
def upload() -> ResponseReturnValue:
    check_may_issue()
    if not (file := uploaded("file")):
        raise InputError("файл не выбран", "Выберите книгу Excel или архив с курсом.")
    folder = courses.own_course_folder(site().home.root, file)
    return _start_audit(str(folder), lambda: courses.add_course(file, folder).notes)


@pages.post("/courses/audit")
def audit() -> ResponseReturnValue:
    return _start_audit(request.form["course"], list)


@pages.post("/courses/remove")
def remove() -> ResponseReturnValue:
    check_may_issue()
    with site().jobs.alone():
        courses.remove_course(site().home.root, request.form["name"])
    return redirect(url_for(".page"), 303)


def check_may_issue() -> None:
    if not site().home.may_issue:
        abort(redirect(url_for("group.table"), 303))


def _start_audit(course: str, prepare: Callable[[], Sequence[str]]) -> ResponseReturnValue:
    """Start the job that audits a course. `prepare` runs first, and its notes are shown too."""
    samples = {
        "Образец задания": url_for(".sample", course=course),
        "Решение": url_for(".sample", course=course, solved=1),
    }
    issue = Link("Выдать группе", url_for("issuing.new", course=course))

    def work(progress: Progress) -> Outcome:
        notes = prepare()
        summary, faults, warnings = courses.audit_course(course, progress)
        onward = None if faults else issue
        return Outcome(summary, [*notes, *warnings], None, samples, faults, onward)

    return start("Проверка курса", work, Link("К задачам", url_for(".page")))

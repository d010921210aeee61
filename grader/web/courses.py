"""The list of problems: picking a course, and bringing one's own."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from flask import Blueprint, Response, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.common.parallel import Progress
from grader.course.course import Course
from grader.errors import InputError
from grader.web.forms import IssueForm
from grader.web.jobs import Link, Outcome
from grader.web.progress import start
from grader.web.site import site
from grader.web.uploads import attachment, download, uploaded
from grader.workflows import keys, own_courses
from grader.workflows.importing import ImportedCourse, starter_workbook
from grader.workflows.pages import course_files, courses
from grader.workflows.pages.files import Upload
from grader.workflows.pages.markup_view import MarkupView, for_page
from grader.workflows.printouts import book_pdf

pages = Blueprint("courses", __name__)


@pages.get("/courses")
def page() -> str:
    check_may_issue()
    own = courses.own_courses(site().home.root)
    return render_template(
        "courses.html",
        bundled=keys.courses(),
        own=own,
        cards_of=courses.problem_cards,
        removed=courses.removed_courses(site().home.root),
    )


@pages.get("/courses/<course>/<problem>/state")
def state(course: str, problem: str) -> str:
    """What a problem's card says of its audit, which is run now if need be."""
    own = courses.own_course(site().home.root, course)
    own_courses.may_be_chosen(own, problem)
    card = next((each for each in courses.problem_cards(own) if each.id == problem), None)
    return render_template("problem_state.html", card=card or abort(404))


@pages.get("/sample")
def sample() -> Response:
    asked = request.args
    name, content = courses.sample(asked["course"], asked.getlist("problem"), "solved" in asked)
    return attachment(content, name)


@pages.route("/courses/book", methods=["GET", "POST"])
def book() -> ResponseReturnValue:
    """Asks how variants are dealt, and starts the job that prints the course's guide."""
    held, course = site(), courses.course_named(request.args["course"])
    form = IssueForm.of().offer(course)
    if request.method == "GET":
        is_fixed = course.spec.assign == "problem_table" or courses.own_rule(course)
        return render_template("book.html", course=course, form=form, may_choose_rule=not is_fixed)
    rule, link = form.options.assign, url_for(".printed_book")

    def work(progress: Progress) -> Outcome:
        held.book = book_pdf(course, rule, held.home.details, progress)
        return Outcome("Методичка готова.", downloads={"Скачать методичку": link})

    return start("Печать методички", work, Link("К задачам", url_for(".page")))


@pages.get("/courses/book.pdf")
def printed_book() -> Response:
    name, content = site().book or abort(404)
    return download(content, name, "application/pdf")


@pages.get("/courses/starter.xlsx")
def starter() -> Response:
    return attachment(starter_workbook(), "Образец задачи.xlsx")


@pages.post("/courses")
def upload() -> ResponseReturnValue:
    check_may_issue()
    if not (file := uploaded("file")):
        raise InputError("файл не выбран", "Выберите книгу Excel или архив с курсом.")
    if course_files.same_courses(site().home.root, file):
        return redirect(url_for(".same", key=site().uploads.add(file)), 303)
    return _take(file, None)


@pages.route("/courses/same/<key>", methods=["GET", "POST"])
def same(key: str) -> ResponseReturnValue:
    """Asks whether an upload is a new version of a known course, or a course of its own."""
    home, file = site().home.root, site().uploads.get(key)
    if not file:
        raise InputError("этот файл уже загружен или устарел", "Выберите его снова.")
    if request.method == "GET":
        same = course_files.same_courses(home, file)
        return render_template("same_course.html", name=file[0], same=same)
    name = request.form.get("course")
    started = _take(file, courses.own_course(home, name) if name else None)
    site().uploads.pop(key, None)
    return started


@pages.get("/courses/course.zip")
def archive() -> Response:
    course = courses.course_named(request.args["course"])
    with course_files.course_zip(course) as packed:
        return download(packed.read(), f"{course.name}.zip", "application/zip")


@pages.post("/courses/audit")
def audit() -> ResponseReturnValue:
    return _start_audit(request.form["course"], list)


@pages.post("/courses/remove")
def remove() -> ResponseReturnValue:
    check_may_issue()
    site().jobs.check_idle()
    own_courses.remove_course(site().home.root, request.form["name"])
    return redirect(url_for(".page"), 303)


@pages.post("/courses/back")
def bring_back() -> ResponseReturnValue:
    check_may_issue()
    own_courses.bring_course_back(site().home.root, request.form["name"])
    return redirect(url_for(".page"), 303)


def check_may_issue() -> None:
    if not site().home.may_issue:
        abort(redirect(url_for("group.table"), 303))


def save_workbook(key: str) -> ResponseReturnValue:
    """Start the job that saves a marked-up workbook as a course, and audits it."""
    markups = site().markups
    draft, known = markups.get(key), markups.course(key)
    folder = _folder_for((draft.name, draft.content), known)
    to_markup = Link("Разметка книги", url_for("markup.sheet", key=key))
    return _start_audit(
        str(folder), _passing_on(partial(markups.save, key, folder), folder), to_markup
    )


def _take(file: Upload, known: Course | None) -> ResponseReturnValue:
    """Make the upload a new course, or the next version of a known one.

    A workbook that is refused, or that raises questions, is first shown for marking up.
    """
    if not course_files.is_archive(file):
        view = MarkupView(site().markups.get(key := site().markups.start(file, known)))
        if view.refusal or view.questions:
            return redirect(url_for("markup.sheet", key=key), 303)
        return save_workbook(key)
    folder = _folder_for(file, known)
    if known:
        take = partial(course_files.update_course, known, file)
    else:
        take = partial(course_files.add_course, site().home.root, file, folder)
    return _start_audit(str(folder), _passing_on(take, folder))


def _folder_for(file: Upload, known: Course | None) -> Path:
    return known.folder.root if known else course_files.new_course_folder(site().home.root, file)


def _passing_on(take: Callable[[], ImportedCourse], folder: Path) -> Callable[[], Sequence[str]]:
    """Work that takes a course in, and tells what that did to the assignments issued from it."""
    held = site()

    def work() -> Sequence[str]:
        try:
            notes = take().notes
        except InputError as error:
            raise InputError(error.fault, for_page(error.mend), error.file, error.place) from None
        return [*(each.sentence for each in held.pass_edit_on(folder)), *map(for_page, notes)]

    return work


def _start_audit(
    course: str, prepare: Callable[[], Sequence[str]], to_markup: Link | None = None
) -> ResponseReturnValue:
    """Start the job that audits a course. `prepare` runs first, and its notes are shown too."""
    samples = {
        "Образец задания": url_for("courses.sample", course=course),
        "Решение": url_for("courses.sample", course=course, solved=1),
    }
    to_list = Link("К задачам", url_for("courses.page"))
    issue = Link("Выдать группе", url_for("issuing.new", course=course))
    editor = url_for("editor.page", course=Path(course).name, problem="-").removesuffix("-")

    def work(progress: Progress) -> Outcome:
        notes = prepare()
        summary, faults, warnings = courses.audit_course(course, progress)
        onward = to_list if faults else issue
        links = dict(samples)
        if to_markup:
            links[to_markup.label] = to_markup.url
            links["Изменить условие и варианты"] = (
                editor + courses.course_named(course).spec.problems[0]
            )
        said = [*notes, *warnings]
        return Outcome(summary, said, None, links, list(map(for_page, faults)), onward)

    return start("Проверка курса", work, to_markup or to_list)

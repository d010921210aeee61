"""The files that the instructor takes away."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from flask import Blueprint, Response, abort, render_template, request, send_file, url_for

from grader.records.loaded import OpenAssignment
from grader.records.model import Paper
from grader.web.site import named_assignment, paper_of, site
from grader.web.student import BY_LINK
from grader.web.uploads import attachment, download
from grader.workflows.pages import files
from grader.workflows.pages.listing import Listing
from grader.workflows.printouts import defence_cards

pages = Blueprint("downloads", __name__)


def issue_links(assignment: str = "") -> dict[str, str]:
    """The download buttons shown after issuing, as URLs by label. By default, this assignment's."""
    name = assignment or named_assignment().name
    return {
        "Скачать все файлы": url_for("downloads.everything", assignment=name),
        "Задания для печати": url_for("downloads.all_sheets", assignment=name),
    }


def personal_link(opened: OpenAssignment, paper: Paper) -> str:
    """A student's link. Until the server's address is set, it has the one in this request."""
    token = opened.assignment.token(paper.student)
    return paper.link or url_for("student.page", door=BY_LINK, secret=token, _external=True)


@pages.before_request
def wait_for_files() -> None:
    site().wait_for_files(named_assignment())


@pages.get("/files")
def page() -> str:
    return render_template("files.html", opened=named_assignment().opened)


@pages.get("/files/all.zip")
def everything() -> Response:
    served = named_assignment()
    folder = served.opened.folder
    fresh = {folder.gradebook.name: files.current_gradebook(served.report())}
    paths = [*files.students_files(served), folder.all_sheets, folder.instructor]
    return _zipped("Задание.zip", paths, fresh)


@pages.get("/files/students.zip")
def for_students() -> Response:
    return _zipped("Задания и бланки.zip", files.students_files(named_assignment()))


@pages.get("/files/feedback.zip")
def feedback() -> Response:
    return _zipped("Отзывы.zip", [named_assignment().opened.folder.feedbacks])


@pages.get("/files/print.pdf")
def all_sheets() -> Response:
    return attachment(named_assignment().opened.folder.all_sheets, "Все задания.pdf")


@pages.get("/files/key.xlsx")
def key() -> Response:
    return attachment(named_assignment().opened.folder.key, "Ключ.xlsx")


@pages.get("/files/gradebook.xlsx")
def gradebook() -> Response:
    return attachment(files.current_gradebook(named_assignment().report()), "Журнал.xlsx")


@pages.get("/files/links.xlsx")
def links() -> Response:
    opened = named_assignment().opened
    listed = (
        (p.student, personal_link(opened, p)) for p in opened.papers if not p.student.expelled
    )
    return attachment(files.links_workbook(listed), "Личные ссылки.xlsx")


@pages.get("/files/cards.pdf")
def cards() -> Response:
    """The defence cards of one student, of one group, or of all."""
    report, with_answers = named_assignment().report(), "answers" in request.args
    if serial := request.args.get("student", type=int):
        students = [paper_of(serial).student]
    else:
        listed = Listing(group=request.args.get("group", "")).of(report)
        students = [each.paper.student for each in listed if not each.paper.student.expelled]
    content = defence_cards(report, [each.serial for each in students], with_answers)
    return attachment(content, "Карточки с ответами.pdf" if with_answers else "Карточки.pdf")


@pages.get("/files/moodle/<name>")
def moodle(name: str) -> Response:
    made = {path.name: path for path in named_assignment().opened.folder.moodle.glob("*")}
    return attachment(made.get(name) or abort(404))


@pages.get("/students/<int:serial>/<any(sheet, form, report):kind>")
def issued(serial: int, kind: str) -> Response:
    folder, paper = named_assignment().opened.folder, paper_of(serial)
    if kind == "report" and not paper.report:
        abort(404)
    path_of = {"sheet": folder.sheet, "form": folder.form, "report": folder.report}[kind]
    return attachment(path_of(paper.student))


@pages.get("/files/handed/<digest>")
def handed(digest: str) -> Response:
    """A handed-in file, always as a download: it is untrusted. An `img` can still show it."""
    file = files.handed_file(named_assignment(), digest, "view" in request.args)
    return download(*file or abort(404))


def _zipped(name: str, paths: Iterable[Path], made: Mapping[str, bytes] | None = None) -> Response:
    archive = files.zip_of(named_assignment().opened.folder.root, paths, made)
    return send_file(archive, "application/zip", as_attachment=True, download_name=name)

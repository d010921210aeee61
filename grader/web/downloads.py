"""The files that the instructor takes away."""

from collections.abc import Iterable, Mapping
from pathlib import Path, PurePosixPath
from tempfile import TemporaryFile
from zipfile import ZipFile

from flask import Blueprint, Response, abort, render_template, send_file, url_for

from grader.assignment.loaded import OpenAssignment
from grader.assignment.model import Paper
from grader.common.files import file_errors
from grader.web.desk import current, paper_of
from grader.web.student import BY_LINK
from grader.web.uploads import attachment
from grader.workbooks.book import Book
from grader.workbooks.gradebook import gradebook_bytes
from grader.workbooks.sheet import Column

pages = Blueprint("downloads", __name__)

_LINK_COLUMNS = (("ФИО", 36), ("Номер зачётки", 16), ("Группа", 12), ("Личная ссылка", 60))


def issue_links() -> dict[str, str]:
    return {
        "Скачать всё одним архивом": url_for("downloads.everything"),
        "Задания для печати": url_for("downloads.all_sheets"),
    }


def personal_link(opened: OpenAssignment, paper: Paper) -> str:
    """Until the server's address is set, it takes the one that the instructor came by."""
    token = opened.assignment.token(paper.student)
    return paper.link or url_for("student.page", door=BY_LINK, secret=token, _external=True)


@pages.get("/files")
def page() -> str:
    return render_template("files.html", opened=current().opened)


@pages.get("/files/all.zip")
def everything() -> Response:
    folder = current().opened.folder
    fresh = {folder.gradebook.name: gradebook_bytes(current().report())}
    return _zipped("Задание.zip", [folder.students, folder.all_sheets, folder.instructor], fresh)


@pages.get("/files/students.zip")
def for_students() -> Response:
    return _zipped("Задания и бланки.zip", [current().opened.folder.students])


@pages.get("/files/feedback.zip")
def feedback() -> Response:
    return _zipped("Отзывы.zip", [current().opened.folder.feedbacks])


@pages.get("/files/print.pdf")
def all_sheets() -> Response:
    return attachment(current().opened.folder.all_sheets, "Все задания.pdf")


@pages.get("/files/key.xlsx")
def key() -> Response:
    return attachment(current().opened.folder.key, "Ключ.xlsx")


@pages.get("/files/gradebook.xlsx")
def gradebook() -> Response:
    """As things stand now, even while the folder's own copy is open in Excel."""
    return attachment(gradebook_bytes(current().report()), "Журнал.xlsx")


@pages.get("/files/links.xlsx")
def links() -> Response:
    opened, book = current().opened, Book()
    book.sheet("Ссылки", [Column(*each) for each in _LINK_COLUMNS], landscape=True).table(
        (p.student.name, p.student.record_book, p.student.group, personal_link(opened, p))
        for p in opened.papers
    )
    return attachment(book.to_bytes(), "Личные ссылки.xlsx")


@pages.get("/files/moodle/<name>")
def moodle(name: str) -> Response:
    files = {path.name: path for path in current().opened.folder.moodle.glob("*")}
    return attachment(files.get(name) or abort(404))


@pages.get("/students/<int:serial>/<any(sheet, form):kind>")
def issued(serial: int, kind: str) -> Response:
    folder, student = current().opened.folder, paper_of(serial).student
    return attachment(folder.sheet(student) if kind == "sheet" else folder.form(student))


@pages.get("/files/handed/<digest>")
def handed(digest: str) -> Response:
    folder = current().opened.folder
    file = {each.digest: each for each in folder.read_ledger().files}.get(digest) or abort(404)
    return attachment(folder.copy_of(file), PurePosixPath(file.name).name)


@file_errors()
def _zipped(name: str, paths: Iterable[Path], made: Mapping[str, bytes] | None = None) -> Response:
    """Built on disk, since a faculty's sheets are large, and stored, since they are compressed."""
    spool = TemporaryFile()  # noqa: SIM115  The response closes it.
    with ZipFile(spool, "w", strict_timestamps=False) as archive:
        for path in paths:
            for file in filter(Path.is_file, [path, *sorted(path.rglob("*"))]):
                archive.write(file, file.relative_to(path.parent))
        for inner_name, content in (made or {}).items():
            archive.writestr(inner_name, content)
    spool.seek(0)
    return send_file(spool, "application/zip", as_attachment=True, download_name=name)

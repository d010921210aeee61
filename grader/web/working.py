"""The long jobs over returned work, and the page that shows any job's progress."""

import math
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.common.files import portable_name
from grader.common.parallel import Progress
from grader.errors import InputError
from grader.intake.collect import collect_upload
from grader.intake.names import safe_name
from grader.results.model import Report
from grader.web.desk import current, desk
from grader.web.jobs import Outcome
from grader.web.uploads import uploaded
from grader.workflows.grade import grade
from grader.workflows.to_moodle import to_moodle

pages = Blueprint("working", __name__)

_QUICK_SECONDS = 0.5


def start(title: str, work: Callable[[Progress], Outcome]) -> ResponseReturnValue:
    """`work` runs outside the request. If it is quick, its result is shown at once."""
    desk().jobs.start(title, work).finished.wait(_QUICK_SECONDS)
    return redirect(url_for("working.job"), 303)


@pages.get("/job")
def job() -> ResponseReturnValue:
    if (latest := desk().jobs.latest) is None:
        return redirect(url_for("group.table"), 303)
    is_done = latest.finished.is_set()
    page = render_template("job.html", job=latest, is_done=is_done)
    return page, {} if is_done else {"Refresh": "1"}


@pages.post("/returns")
def take_returns() -> ResponseReturnValue:
    root, files = current().opened.folder.root, _dropped_files()
    if not files:
        raise InputError("файлы не выбраны", "Выберите заполненные бланки или zip-архив с ними.")
    names = tuple(name for name, _, _ in files)

    def work(progress: Progress) -> Outcome:
        uploads = (item for file in files for item in collect_upload(*file))
        report = grade(root, feedback=False, progress=progress, uploads=uploads)
        rejected = [each for each in report.rejected if each.file.startswith(names)]
        return Outcome(_summary(report), report.notices, rejected)

    return start("Проверка работ", work)


@pages.post("/feedback")
def print_feedback() -> ResponseReturnValue:
    root, link = current().opened.folder.root, url_for("downloads.feedback")

    def work(progress: Progress) -> Outcome:
        report = grade(root, progress=progress)
        links = {"Скачать отзывы": link} if report.handed_in else {}
        return Outcome(_summary(report), report.notices, downloads=links)

    return start("Отзывы студентам", work)


@pages.post("/moodle")
def prepare_moodle() -> ResponseReturnValue:
    root = current().opened.folder.root
    name, content = uploaded("worksheet") or ("", b"")
    name = name and portable_name(name)
    sheet_link = url_for("downloads.moodle", name=name or "-")
    zip_link = url_for("downloads.moodle", name="feedback.zip")

    def work(progress: Progress) -> Outcome:
        with TemporaryDirectory(prefix="rgr-") as scratch:
            worksheet = Path(scratch, name) if name else None
            if worksheet:
                worksheet.write_bytes(content)
            try:
                files = to_moodle(root, worksheet, progress=progress)
            except InputError as error:
                file = name if error.file == str(worksheet) else error.file
                raise InputError(error.fault, error.mend, file, error.place) from None
        links = {"Скачать ведомость": sheet_link} if files.worksheet else {}
        links |= {"Скачать архив отзывов": zip_link} if files.feedback_zip else {}
        summary = f"Оценок в ведомости: {files.filled}." if name else "Архив отзывов готов."
        return Outcome(summary, files.notices, downloads=links)

    return start("Файлы для Moodle", work)


def _dropped_files() -> list[tuple[str, bytes, float]]:
    """With the times that the page's script reports, so that a student's later file counts."""
    files = [file for file in request.files.getlist("files") if file.filename]
    now = time.time()
    times = request.form.getlist("modified", float)
    if len(times) != len(files) or not all(map(math.isfinite, times)):
        times = [now] * len(files)
    return [
        (safe_name(file.filename or ""), file.read(), min(max(modified, 0), now))
        for file, modified in zip(files, times, strict=True)
    ]


def _summary(report: Report) -> str:
    return f"Сдали работу: {report.handed_in} из {len(report.students)}."

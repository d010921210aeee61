"""The long jobs over returned work: marking it, the gradebook's edits, feedback and Moodle."""

from collections.abc import Callable
from math import isfinite
from pathlib import Path
from tempfile import TemporaryDirectory
from time import time
from urllib.parse import quote

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.common.parallel import Progress
from grader.errors import InputError
from grader.results.model import Report
from grader.web.jobs import Link, Outcome
from grader.web.progress import start
from grader.web.site import named_assignment, site
from grader.web.uploads import uploaded
from grader.workflows import moodle
from grader.workflows.grade import grade
from grader.workflows.gradebook_edits import take_gradebook
from grader.workflows.moodle import MoodleFiles, hand_out, to_moodle, worksheet_name
from grader.workflows.pages.files import as_uploaded, take_files

pages = Blueprint("returns", __name__)

NOT_LISTED = "none"


@pages.post("/returns")
def take_returns() -> ResponseReturnValue:
    served, files = named_assignment(), _dropped_files()
    if not files:
        raise InputError("файлы не выбраны", "Выберите заполненные бланки или архив с ними.")
    held, undo = Link("Требует решения", url_for("deciding.held")), url_for("deciding.undo")

    def work(progress: Progress) -> Outcome:
        taken = take_files(served, files, progress)
        report = taken.report
        summary = _summary(report) + " Новых файлов нет: все они уже были." * (not report.upload)
        return Outcome(
            summary,
            report.notices,
            taken,
            onward=held if report.held else None,
            undo_url=f"{undo}?event={report.upload}" if report.upload else "",
        )

    return start("Проверка работ", work)


@pages.post("/gradebook")
def take_edits() -> ResponseReturnValue:
    opened = named_assignment().opened
    if not (file := uploaded("gradebook")):
        raise InputError("файл не выбран", "Выберите журнал, скачанный с этой страницы.")

    def work(progress: Progress) -> Outcome:
        changed, outdated = take_gradebook(opened, *file)
        return Outcome(
            " ".join([f"Студентов с новыми правками: {len(changed)}.", *changed]), outdated
        )

    return start("Правки из журнала", work)


@pages.post("/feedback")
def print_feedback() -> ResponseReturnValue:
    root, link = named_assignment().opened.folder.root, url_for("downloads.feedback")

    def work(progress: Progress) -> Outcome:
        report = grade(root, progress=progress, channel="page")
        links = {"Скачать отзывы": link} if report.handed_in else {}
        return Outcome(_summary(report), report.notices, downloads=links)

    return start("Отзывы студентам", work)


@pages.post("/moodle")
def prepare_moodle() -> ResponseReturnValue:
    def summary(files: MoodleFiles) -> str:
        return f"Оценок в ведомости: {files.filled}." if files.worksheet else "Архив отзывов готов."

    return _start_for_moodle("Файлы для Moodle", to_moodle, summary)


@pages.post("/moodle/hand-out")
def hand_out_by_moodle() -> ResponseReturnValue:
    if not request.files.get("worksheet"):
        raise InputError("не выбрана ведомость", "Скачайте из Moodle ведомость с оценками.")
    return _start_for_moodle(
        "Раздача через Moodle", hand_out, lambda files: f"Заданий в архиве: {files.handed_out}."
    )


@pages.get("/participants")
def participants() -> str:
    opened = named_assignment().opened
    return render_template(
        "participants.html",
        participants=moodle.participants(opened),
        students=sorted(opened.assignment.students, key=lambda student: student.name),
        not_listed=NOT_LISTED,
    )


@pages.post("/participants")
def settle_participants() -> ResponseReturnValue:
    """Save the student chosen for each Moodle participant, where the choice was changed."""
    opened, chosen = named_assignment().opened, {}
    for each in moodle.participants(opened):
        choice = request.form.get(f"participant-{each.id}", "")
        serial = int(choice) if choice.isdecimal() else None
        before = each.student.serial if each.student else None
        if (serial or choice == NOT_LISTED) and (serial != before or not each.is_settled):
            chosen[each.id] = serial
    moodle.tie_participants(opened, chosen)
    return redirect(url_for(".participants", saved=1), 303)


def _start_for_moodle(
    title: str, make: Callable[..., MoodleFiles], summary: Callable[[MoodleFiles], str]
) -> ResponseReturnValue:
    root = named_assignment().opened.folder.root
    site().wait_for_files(named_assignment())
    name, content = uploaded("worksheet") or ("", b"")
    folder_url = url_for("downloads.moodle", name="-").removesuffix("-")
    options = {"other_activity": "other_activity" in request.form, "channel": "page"}
    settle = Link("Участники Moodle", url_for(".participants"))

    def work(progress: Progress) -> Outcome:
        with TemporaryDirectory(prefix="rgr-") as scratch:
            worksheet = Path(scratch, worksheet_name(name))
            worksheet.write_bytes(content)
            try:
                files = make(root, worksheet if name else None, progress=progress, **options)
            except InputError as error:
                raise as_uploaded(error, worksheet, name) from None
        # Moodle must get the worksheet before the zip.
        paths = {
            "Скачать ведомость": files.worksheet,
            "Скачать архив отзывов": files.feedback_zip,
            "Скачать архив заданий": files.tasks_zip,
        }
        links = {label: folder_url + quote(path.name) for label, path in paths.items() if path}
        onward = settle if files.unsettled else None
        return Outcome(summary(files), files.notices, downloads=links, onward=onward)

    return start(title, work)


def _dropped_files() -> list[tuple[str, bytes, float]]:
    """Each uploaded file's name, content and time. The page's script reports the times."""
    files = [file for file in request.files.getlist("files") if file.filename]
    now = time()
    times = request.form.getlist("modified", float)
    if len(times) != len(files) or not all(map(isfinite, times)):
        times = [now] * len(files)
    return [
        (file.filename or "", file.read(), min(max(modified, 0), now))
        for file, modified in zip(files, times, strict=True)
    ]


def _summary(report: Report) -> str:
    return f"Сдали работу: {report.handed_in} из {len(report.enrolled)}."

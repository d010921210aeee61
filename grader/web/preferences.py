"""The main settings as a form. The rest stay as they stand in settings.toml."""

import re

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.common.parallel import Progress
from grader.common.toml_files import validate
from grader.common.wording import format_number
from grader.errors import InputError
from grader.quantities.numbers import parse_number
from grader.settings import Settings
from grader.web.desk import current
from grader.web.downloads import issue_links
from grader.web.jobs import Outcome
from grader.web.working import start
from grader.workflows.generate import reprint

pages = Blueprint("preferences", __name__)

_TEXTS = (
    "university", "department", "instructor", "deadline", "hand_in", "server_url",
    "scale", "attempt",
)  # fmt: skip
_NUMBERS = {"pass_mark": "Проходной балл", "checks": "Самопроверок на студента"}
_ADDRESS = re.compile(r"(https?://[\w.:\[\]-]+/?)?")


@pages.get("/settings")
def page(fault: str = "") -> str:
    opened = current().opened
    texts = settings_texts(opened.settings)
    return render_template("settings.html", texts=texts, folder=opened.folder, fault=fault)


@pages.post("/settings")
def save() -> ResponseReturnValue:
    opened, links = current().opened, issue_links()
    try:
        opened.folder.write_settings(posted_settings(opened.settings))
    except InputError as error:
        return page(str(error)), 400
    if "reprint" not in request.form:
        return redirect(url_for(".page", saved=1), 303)

    def work(progress: Progress) -> Outcome:
        issue = reprint(opened.folder.root, progress)
        summary = f"Перепечатано заданий: {len(issue.students)}. Данные в них прежние."
        return Outcome(summary, issue.notices, downloads=links)

    return start("Перепечатка заданий", work)


def settings_texts(settings: Settings) -> dict[str, str]:
    """For the fields: what was just typed into them, or else what is set."""
    texts = {name: getattr(settings, name) for name in _TEXTS}
    texts |= {name: format_number(getattr(settings, name)) for name in _NUMBERS}
    return {name: request.form.get(name, text).strip() for name, text in texts.items()}


def posted_settings(before: Settings) -> Settings:
    texts = settings_texts(before)
    if texts["server_url"] != before.server_url and not _ADDRESS.fullmatch(texts["server_url"]):
        mend = "Нужен адрес вида http://192.168.1.5:8000, без пути после него."
        raise InputError(f"адрес сервера «{texts['server_url']}» не подходит", mend)
    fields = before.model_dump() | texts
    for name, label in _NUMBERS.items():
        fields[name] = number = parse_number(texts[name])
        fault = f"в поле «{label}» не может стоять «{texts[name]}»"
        if number is None:
            raise InputError(fault, "Впишите число.")
        try:
            validate(Settings, {name: number}, "")
        except InputError as error:
            raise InputError(fault, error.mend) from None
    return validate(Settings, fields, "")

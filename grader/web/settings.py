"""The page of one assignment's settings. Settings that it does not show are left unchanged."""

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.common.parallel import Progress
from grader.errors import InputError
from grader.web.downloads import issue_links
from grader.web.forms import SettingsForm
from grader.web.jobs import Outcome
from grader.web.progress import start
from grader.web.site import named_assignment
from grader.workflows.decisions import change_settings
from grader.workflows.generate import reprint

pages = Blueprint("settings", __name__)


@pages.get("/settings")
def page(fault: str = "") -> str:
    opened = named_assignment().opened
    form = SettingsForm.of(opened.settings)
    return render_template("settings.html", form=form, opened=opened, fault=fault)


@pages.post("/settings")
def save() -> ResponseReturnValue:
    opened, links = named_assignment().opened, issue_links()
    try:
        change_settings(opened, SettingsForm.of(opened.settings).applied_to(opened.settings))
    except InputError as error:
        return page(str(error)), 400
    if "reprint" not in request.form:
        return redirect(url_for(".page", saved=1), 303)

    def work(progress: Progress) -> Outcome:
        issue = reprint(opened.folder.root, progress)
        summary = f"Перепечатано заданий: {len(issue.students)}. Данные в них прежние."
        return Outcome(summary, issue.notices, downloads=links)

    return start("Перепечатка заданий", work)

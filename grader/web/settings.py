"""The page of one assignment's settings. Settings that it does not show are left unchanged."""

from flask import Blueprint, Response, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.common.parallel import Progress
from grader.errors import InputError
from grader.web.downloads import issue_links
from grader.web.forms import SettingsForm
from grader.web.issuing import posted_title_page
from grader.web.jobs import Outcome
from grader.web.progress import start
from grader.web.site import named_assignment
from grader.web.uploads import attachment
from grader.workflows.decisions import change_settings
from grader.workflows.generate import reprint
from grader.workflows.written_reports import set_title_page, title_page_of

pages = Blueprint("settings", __name__)


@pages.get("/settings")
def page(fault: str = "") -> str:
    opened = named_assignment().opened
    form = SettingsForm.of(opened.settings)
    return render_template("settings.html", form=form, opened=opened, fault=fault)


@pages.get("/settings/title-page")
def title_page() -> Response:
    return attachment(title_page_of(named_assignment().opened.folder), "Титульный лист.docx")


@pages.post("/settings")
def save() -> ResponseReturnValue:
    opened, links = named_assignment().opened, issue_links()
    try:
        own_title = posted_title_page(opened.assignment.options)
        change_settings(opened, SettingsForm.of(opened.settings).applied_to(opened.settings))
    except InputError as error:
        return page(str(error)), 400
    is_retitled = own_title or "usual_title_page" in request.form
    if "reprint" not in request.form and not is_retitled:
        return redirect(url_for(".page", saved=1), 303)

    def work(progress: Progress) -> Outcome:
        if is_retitled and opened.assignment.options.report:
            set_title_page(opened.folder.root, own_title, progress)
        issue = reprint(opened.folder.root, progress)
        summary = f"Перепечатано заданий: {len(issue.students)}. Данные в них прежние."
        return Outcome(summary, issue.notices, downloads=links)

    return start("Перепечатка заданий", work)

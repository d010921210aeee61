"""The ways in: the first page for students, and the instructor's secret link."""

import re

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.errors import InputError
from grader.web.guards import is_same
from grader.web.site import site
from grader.web.student import BY_CODE, visit_by
from grader.web.uploads import uploaded
from grader.workflows.pages.student_work import access_code_in

pages = Blueprint("entrance", __name__)

_LOOK_ALIKES = str.maketrans("авсеоo", "abce00")


@pages.get("/")
def page(fault: str = "") -> str:
    assignments, faults = site().home.assignments()
    if faults and not assignments:
        raise faults[0].error
    opened = [each.opened for each in assignments if not each.opened.settings.closed]
    return render_template("entrance.html", assignments=opened, fault=fault)


@pages.post("/")
def enter() -> ResponseReturnValue:
    if not site().home.folders:
        abort(503)
    try:
        file = uploaded("file")
        typed = access_code_in(*file) if file else request.form.get("code", "")
    except InputError as error:
        return page(str(error)), 400
    signs = re.sub(r"[\W_]", "", typed.lower().translate(_LOOK_ALIKES))
    code = "-".join(re.findall(".{1,4}", signs))
    if not (visit := visit_by(BY_CODE, code)):
        return page(
            "Код доступа не подходит. Нужны 16 знаков из строки «Код доступа» вашего бланка; "
            "номер зачётки не годится."
        ), 400
    if not file:
        return redirect(visit.url, 303)
    visit.check_open()
    try:
        draft = visit.choose(file, may_be_blank=True)
    except InputError as error:
        return page(str(error)), 400
    # The form's answers fill the page, and no check is spent on them yet.
    return visit.page(draft)


@pages.get("/t/<secret>")
def instructor(secret: str) -> ResponseReturnValue:
    """Let the instructor in by the secret link. A cookie then keeps it out of the address bar."""
    keys = site().keys
    if not is_same(secret, keys.secret):
        abort(403)
    return keys.let_in(redirect(url_for("semester.overview"), 303))

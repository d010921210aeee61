"""The semester as a whole: its assignments, its register and its saved groups."""

from flask import Blueprint, Response, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.errors import InputError
from grader.web.forms import RosterForm
from grader.web.guards import INSTRUCTOR_ROOT
from grader.web.issuing import posted_roster
from grader.web.site import OPENED_COOKIE, site
from grader.web.uploads import attachment
from grader.workflows.register import register_pdf, register_xlsx
from grader.workflows.semester import forget_group, save_groups

pages = Blueprint("semester", __name__)


@pages.get("/semester")
def overview() -> ResponseReturnValue:
    home = site().home
    if not (home.is_semester and home.folders):
        return redirect(url_for("group.table" if home.folders else "courses.page"), 303)
    assignments, faults = home.assignments()
    reports = []
    for served in assignments:
        try:
            reports.append((served, served.report()))
        except InputError as error:
            faults.append(error)
    return render_template("semester.html", reports=reports, faults=faults)


@pages.post("/open")
def reopen() -> ResponseReturnValue:
    """For programs that use the short URLs: says which assignment those mean to this client."""
    served = site().home.named(request.form["name"]) or abort(404)
    response = redirect(url_for("group.table", assignment=served.name), 303)
    response.set_cookie(OPENED_COOKIE, served.name, path=INSTRUCTOR_ROOT, httponly=True)
    return response


@pages.get("/register")
def register() -> str:
    home, group = site().home, request.args.get("group", "")
    whole, (assignments, faults) = home.register(), home.assignments()
    urls = {s.opened.assignment.id: url_for("group.table", assignment=s.name) for s in assignments}
    return render_template(
        "register.html",
        register=whole.of_group(group) if group else whole,
        groups=whole.groups,
        group=group,
        urls=urls,
        faults=faults,
    )


@pages.get("/register.<any(xlsx, pdf):suffix>")
def register_file(suffix: str) -> Response:
    home, group = site().home, request.args.get("group", "")
    name = f"Ведомость {group}".strip()
    if suffix == "xlsx":
        return attachment(register_xlsx(home.register(), home.details, group), f"{name}.xlsx")
    with site().jobs.alone():
        return attachment(register_pdf(home.register(), home.details, group), f"{name}.pdf")


@pages.route("/groups", methods=["GET", "POST"])
def groups() -> ResponseReturnValue:
    home, form, roster, fault = site().home, RosterForm.of(), None, ""
    if not home.is_semester:
        abort(404)
    if request.method == "POST":
        try:
            roster = posted_roster(form)
            if not all(row.group for row in roster.rows):
                raise InputError("в списке не указана группа", "Впишите её название в поле.")
            save_groups(home.root, roster)
            form = RosterForm()
        except InputError as error:
            roster, fault = None, str(error)
    page = render_template("groups.html", form=form, roster=roster, fault=fault)
    return page, 400 if fault else 200


@pages.post("/groups/forget")
def forget() -> ResponseReturnValue:
    if request.form["name"] in site().home.groups:
        forget_group(site().home.root, request.form["name"])
    return redirect(url_for(".groups"), 303)

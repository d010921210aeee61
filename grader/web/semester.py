"""The semester as a whole: its assignments, its register and its saved groups."""

from flask import Blueprint, Response, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.common.parallel import Progress
from grader.errors import InputError
from grader.web.forms import RosterForm
from grader.web.issuing import posted_roster, ticked_differences
from grader.web.jobs import Link, Outcome
from grader.web.progress import start
from grader.web.site import site
from grader.web.uploads import attachment
from grader.workflows.backup import settle_address
from grader.workflows.pages.home import BrokenAssignment
from grader.workflows.printouts import register_pdf, register_xlsx
from grader.workflows.semester import bring_back, dismiss_notice
from grader.workflows.students import forget_group, save_groups

pages = Blueprint("semester", __name__)


@pages.get("/semester")
def overview() -> ResponseReturnValue:
    home = site().home
    if not (home.is_semester and (home.folders or home.binned)):
        return redirect(url_for("group.table" if home.folders else "courses.page"), 303)
    assignments, faults = home.assignments()
    reports = []
    for served in assignments:
        try:
            reports.append((served, served.report()))
        except InputError as error:
            faults.append(BrokenAssignment(served.name, error))
    return render_template("semester.html", reports=reports, faults=faults)


@pages.get("/register")
def register() -> str:
    home, group = site().home, request.args.get("group", "")
    whole, assignments, faults = home.register(), home.assignments()[0], home.sure_reports()[1]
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
    return attachment(register_pdf(home.register(), home.details, group), f"{name}.pdf")


@pages.route("/groups", methods=["GET", "POST"])
def groups() -> ResponseReturnValue:
    """The saved groups. A posted roster adds its new people, and lists its differences."""
    home, form, fault = site().home, RosterForm.of(), ""
    if not home.is_semester:
        abort(404)
    roster, differences, key = None, [], ""
    if request.method == "POST":
        try:
            differences = save_groups(home.root, roster := posted_roster(form))
            form, key = RosterForm(), site().rosters.add(roster)
        except InputError as error:
            roster, fault = None, str(error)
    shown = {"roster": roster, "differences": differences, "key": key}
    return render_template("groups.html", form=form, fault=fault, **shown), 400 if fault else 200


@pages.post("/groups/take/<key>")
def take_differences(key: str) -> ResponseReturnValue:
    home, taken = site().home, ticked_differences()
    if not (roster := site().rosters.get(key)):
        raise InputError("этот список устарел", "Загрузите его снова.")

    def work(progress: Progress) -> Outcome:
        save_groups(home.root, roster, taken)
        return Outcome(f"Взято отличий: {len(taken)}.", home.catch_up(progress))

    return start("Исправление списка", work, Link("К спискам", url_for(".groups")))


@pages.post("/bin")
def take_from_bin() -> ResponseReturnValue:
    home, name = site().home, request.form["name"]
    if name in home.binned:
        site().jobs.check_idle()
        bring_back(home.root, name)
        home.catch_up()
    return redirect(url_for(".overview"), 303)


@pages.post("/notice")
def answer_notice() -> ResponseReturnValue:
    """Dismiss the semester's notice, or record whether a restored backup's address still holds."""
    home = site().home
    if not home.is_semester:
        abort(404)
    if "address" in request.form:
        settle_address(home.root, request.form["address"] == "same")
    else:
        dismiss_notice(home.root)
    return redirect(url_for("general.page" if "address" in request.form else ".overview"), 303)


@pages.post("/groups/forget")
def forget() -> ResponseReturnValue:
    if request.form["name"] in site().home.groups:
        forget_group(site().home.root, request.form["name"])
    return redirect(url_for(".groups"), 303)

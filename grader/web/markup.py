"""The page that marks up a workbook. It shows the key, so it is the instructor's alone."""

from flask import Blueprint, Response, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grader.errors import InputError
from grader.web.courses import check_may_issue, save_workbook
from grader.web.site import site
from grader.web.uploads import download, uploaded
from grader.workflows.pages.courses import own_course
from grader.workflows.pages.markup_edits import edited
from grader.workflows.pages.markup_view import AREAS, ROLES, MarkupView, for_page

pages = Blueprint("markup", __name__)
pages.before_request(check_may_issue)


@pages.get("/courses/<course>/<problem>/markup")
def page(course: str, problem: str) -> ResponseReturnValue:
    """Opens the workbook of a course on this problem's sheet."""
    key = site().markups.key_of(own_course(site().home.root, course))
    proposal = MarkupView(site().markups.get(key)).proposal
    sheets = [each.sheet for each in proposal.problems if each.id == problem] if proposal else []
    return redirect(url_for(".sheet", key=key, sheet=next(iter(sheets), None)), 303)


@pages.get("/markup/<key>")
def sheet(key: str, slip: str = "") -> str:
    """One sheet with some `cells` selected. With `panel`, only what stands beside the sheet."""
    markups, asked = site().markups, request.values
    is_panel = "panel" in request.args
    view = MarkupView(markups.get(key), {} if is_panel else markups.saved_problems(key))
    try:
        selected = view.selection(asked.get("cells", ""), asked.get("sheet", ""))
    except InputError as error:
        selected, slip = view.selection("", ""), str(error)
    return render_template(
        "markup_panel.html" if is_panel else "markup.html",
        key=key,
        view=view,
        selected=selected,
        slip=for_page(slip),
        ROLES=ROLES,
        AREAS=AREAS,
    )


@pages.post("/markup/<key>")
def change(key: str) -> ResponseReturnValue:
    """Any button first keeps what was typed beside the sheet."""
    typed, button = request.form, request.form.get("do")
    where = {name: typed.get(name, "") for name in ("sheet", "cells")}
    try:
        with site().markups.changing(key) as draft:
            view = MarkupView(draft)
            if button == "undo":
                draft.undo()
            else:
                draft.change(edited(view, view.selection(where["cells"], where["sheet"]), typed))
    except InputError as error:
        return sheet(key, str(error)), 400
    if button == "save":
        return save_workbook(key)
    return redirect(url_for(".sheet", key=key, sheet=where["sheet"], cells=where["cells"]), 303)


@pages.get("/markup/<key>/workbook")
def workbook(key: str) -> Response:
    draft = site().markups.get(key)
    return download(draft.content, draft.name)


@pages.post("/markup/<key>/workbook")
def mend(key: str) -> ResponseReturnValue:
    try:
        if not (file := uploaded("file")):
            raise InputError("файл не выбран", "Выберите исправленную книгу Excel.")
        with site().markups.changing(key) as draft:
            draft.take_mended(file)
    except InputError as error:
        return sheet(key, str(error)), 400
    return redirect(url_for(".sheet", key=key, mended=1), 303)


@pages.post("/markup/<key>/drop")
def drop(key: str) -> ResponseReturnValue:
    site().markups.drop(key)
    return redirect(url_for("courses.page"), 303)

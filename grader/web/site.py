"""What one server holds, and which of its assignments a request names."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from flask import Flask, abort, current_app, g, redirect, request, url_for

from grader.errors import InputError
from grader.intake.model import Roster
from grader.records.model import Paper
from grader.web.guards import INSTRUCTOR_ROOT, Keys
from grader.web.jobs import Jobs
from grader.web.network import LocalNetwork
from grader.workflows.pages.home import Home
from grader.workflows.pages.issuing import Pending, PendingIssue
from grader.workflows.pages.served import ServedAssignment

ASSIGNMENT_ROOT = f"{INSTRUCTOR_ROOT}/work/<assignment>"
OPENED_COOKIE = "rgr-opened"


class Site:
    def __init__(self, folder: str | Path | None) -> None:
        self.home = Home(folder)
        self.jobs = Jobs()
        self.drafts: Pending[PendingIssue] = Pending()
        self.rosters: Pending[Roster] = Pending()
        """Those for the saved groups, whose differences wait to be ticked."""
        self.network: LocalNetwork | None = None
        """Set by `serve`: under another server, the pages can't open a port."""
        self._keys = Keys(self.home.secret)

    @property
    def keys(self) -> Keys:
        # The instructor must get in to be told of a damaged file.
        with suppress(InputError):
            self._keys = Keys(self.home.secret)
        return self._keys


def site() -> Site:
    found: Site = current_app.extensions["site"]
    return found


def named_assignment() -> ServedAssignment:
    """The one in the URL of an instructor's page. With none issued, the page goes to a course."""
    if "served" not in g:
        home, name = site().home, g.get("assignment_name")
        g.served = (home.named(name) or abort(404)) if name else _implied(home)
    served: ServedAssignment = g.served
    # A tab left open must not put its grade on another group's student.
    if request.form.get("assignment", served.opened.assignment.id) != served.opened.assignment.id:
        raise InputError("по этому адресу открыто другое задание", "Откройте нужное заново.")
    return served


def paper_of(serial: int) -> Paper:
    papers = named_assignment().opened.papers
    return papers[serial - 1] if 0 < serial <= len(papers) else abort(404)


def name_assignments_in_urls(app: Flask) -> None:
    """Views neither take nor pass the assignment's name.

    Each route also answers without it. A server of one assignment uses those short URLs alone.
    """
    named = [rule for rule in app.url_map.iter_rules() if "assignment" in rule.arguments]
    endpoints = {rule.endpoint for rule in named}
    for rule in named:
        short = rule.rule.replace(ASSIGNMENT_ROOT, INSTRUCTOR_ROOT)
        app.add_url_rule(short, rule.endpoint, methods=(rule.methods or set()) - {"OPTIONS"})

    @app.url_value_preprocessor
    def take_name(endpoint: str | None, values: dict[str, Any] | None) -> None:
        g.assignment_name = values.pop("assignment", None) if values else None

    @app.url_defaults
    def add_name(endpoint: str, values: dict[str, Any]) -> None:
        if endpoint not in endpoints:
            return
        if not site().home.is_semester:
            values.pop("assignment", None)
        elif "served" in g:
            values.setdefault("assignment", g.served.name)


def _implied(home: Home) -> ServedAssignment:
    """For a short URL: the assignment of the posted form, or else the last opened or issued."""
    folders = home.folders or abort(redirect(url_for("courses.page"), 303))
    for served in home.assignments()[0] if "assignment" in request.form else ():
        if served.opened.assignment.id == request.form["assignment"]:
            return served
    return home.named(request.cookies.get(OPENED_COOKIE, "")) or home.served(folders[-1])

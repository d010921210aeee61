"""What one server holds, and which of its assignments a request names."""

import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from flask import Flask, abort, current_app, g, redirect, request, url_for

from grader.errors import InputError
from grader.intake.model import Roster
from grader.records.model import Paper
from grader.web.guards import INSTRUCTOR_ROOT, Keys
from grader.web.jobs import Job, Jobs
from grader.web.network import LocalNetwork
from grader.workflows.drafting import Undoable
from grader.workflows.pages import mending
from grader.workflows.pages.files import Upload
from grader.workflows.pages.home import Home
from grader.workflows.pages.issuing import Pending, PendingIssue
from grader.workflows.pages.markup_drafts import MarkupDrafts
from grader.workflows.pages.served import ServedAssignment

ASSIGNMENT_ROOT = f"{INSTRUCTOR_ROOT}/work/<assignment>"
_PRINTING_SECONDS = 60


class Site:
    def __init__(self, folder: str | Path | None) -> None:
        self.home = Home(folder)
        self.jobs = Jobs()
        self.markups = MarkupDrafts(self.home.root)
        self.audits: dict[tuple[str, str], Job] = {}
        """The latest audit of each draft, by its course's name and its problem's id."""
        self.undoable: dict[tuple[str, str], Undoable] = {}
        """What the last button did to each draft, by the same names as the audits."""
        self.drafts: Pending[PendingIssue] = Pending()
        self.rosters: Pending[Roster] = Pending()
        """Rosters uploaded for the saved groups, while their differences wait to be ticked."""
        self.network: LocalNetwork | None = None
        """Set by `serve`: under another server, the pages can't open a port."""
        self.uploads: Pending[Upload] = Pending()
        """Uploaded courses and workbooks, while the page asks whether they replace a known one."""
        self.book: Upload | None = None
        """The course's guide that was printed last."""
        self._keys = Keys(self.home.secret)
        self._catching_up = threading.Lock()

    @property
    def keys(self) -> Keys:
        # The instructor must get in to be told of a damaged file.
        with suppress(InputError):
            self._keys = Keys(self.home.secret)
        return self._keys

    def catch_up(self) -> threading.Thread:
        """In the background, follow the edits of courses and print whatever is out of date."""
        (thread := threading.Thread(target=self._catch_up, name="catch-up", daemon=True)).start()
        return thread

    def pass_edit_on(self, course: Path) -> list[mending.IssuedFrom]:
        """The assignments issued from the course in this folder, once they have followed it.

        Their pages change at once, and their files are printed anew in the background.
        """
        issued = mending.pass_edit_on(self.home, course)
        if any(each.is_put_off or each.served.opened.assignment.unprinted for each in issued):
            self.catch_up()
        return issued

    def wait_for_files(self, served: ServedAssignment) -> None:
        """Before a download: wait a while, if the assignment's files are to be printed anew."""
        is_busy = any(job.assignment == served.name for job in self.jobs.running)
        if served.opened.assignment.unprinted and not is_busy:
            self.catch_up().join(_PRINTING_SECONDS)

    def _catch_up(self) -> None:
        # A fault is shown where its folder is opened.
        with self._catching_up, suppress(InputError):
            self.home.mark_all()
            self.home.catch_up()


def site() -> Site:
    found: Site = current_app.extensions["site"]
    return found


def named_assignment() -> ServedAssignment:
    """The assignment that this request is about. If none is issued, redirects to the courses."""
    if "served" not in g:
        home, name = site().home, g.get("assignment_name")
        g.served = (home.named(name) or abort(404)) if name else _only_one(home)
    served: ServedAssignment = g.served
    # A tab left open must not put its grade on another group's student.
    if request.form.get("assignment", served.opened.assignment.id) != served.opened.assignment.id:
        raise InputError("по этому адресу открыто другое задание", "Откройте нужное заново.")
    return served


def paper_of(serial: int) -> Paper:
    papers = named_assignment().opened.papers
    return papers[serial - 1] if 0 < serial <= len(papers) else abort(404)


def name_assignments_in_urls(app: Flask) -> None:
    """Let views neither take nor pass the assignment's name.

    A server of one assignment also answers each route without the name, and links to it so.
    """
    is_semester = app.extensions["site"].home.is_semester
    named = [rule for rule in app.url_map.iter_rules() if "assignment" in rule.arguments]
    endpoints = {rule.endpoint for rule in named}
    for rule in () if is_semester else named:
        short = rule.rule.replace(ASSIGNMENT_ROOT, INSTRUCTOR_ROOT)
        app.add_url_rule(short, rule.endpoint, methods=(rule.methods or set()) - {"OPTIONS"})
    if is_semester:
        app.add_url_rule(
            f"{INSTRUCTOR_ROOT}/", "start", lambda: redirect(url_for("semester.overview"), 303)
        )

    @app.url_value_preprocessor
    def take_name(endpoint: str | None, values: dict[str, Any] | None) -> None:
        g.assignment_name = values.pop("assignment", None) if values else None

    @app.url_defaults
    def add_name(endpoint: str, values: dict[str, Any]) -> None:
        if endpoint not in endpoints:
            return
        if not is_semester:
            values.pop("assignment", None)
        elif "served" in g:
            values.setdefault("assignment", g.served.name)


def _only_one(home: Home) -> ServedAssignment:
    folders = home.folders or abort(redirect(url_for("courses.page"), 303))
    return home.served(folders[0])

"""Starting and cancelling a long job, and the page that shows its progress and its outcome."""

from collections.abc import Callable

from flask import Blueprint, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug import Response

from grader.common.parallel import Progress
from grader.web.jobs import Job, Link, Outcome
from grader.web.site import site

pages = Blueprint("progress", __name__)

_QUICK_SECONDS = 0.5


def start(title: str, work: Callable[[Progress], Outcome], back: Link | None = None) -> Response:
    """Run `work` in the background, and redirect to the page with its progress or outcome."""
    back = back or Link("К группе", url_for("group.table"))
    assignment = g.served.name if "served" in g else g.assignment_name or ""
    return _show(site().jobs.start(title, work, back, assignment))


@pages.get("/job")
def job() -> ResponseReturnValue:
    """The job that `id` names, or else the latest."""
    if (shown := _named()) is None:
        return redirect(url_for("semester.overview"), 303)
    is_done = shown.finished.is_set()
    page = render_template("job.html", job=shown, is_done=is_done)
    return page, {} if is_done else {"Refresh": "1"}


@pages.post("/job/cancel")
def cancel() -> Response:
    if (named := _named()) is None:
        return redirect(url_for("semester.overview"), 303)
    named.cancellation.cancel()
    return _show(named)


def _named() -> Job | None:
    jobs = site().jobs
    return jobs.with_id(request.values["id"]) if "id" in request.values else jobs.latest


def _show(shown: Job) -> Response:
    shown.finished.wait(_QUICK_SECONDS)
    return redirect(url_for("progress.job", id=shown.id), 303)

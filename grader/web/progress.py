"""Starting a long job, and the page that shows its progress and its outcome."""

from collections.abc import Callable

from flask import Blueprint, redirect, render_template, url_for
from flask.typing import ResponseReturnValue
from werkzeug import Response

from grader.common.parallel import Progress
from grader.web.jobs import Link, Outcome
from grader.web.site import site

pages = Blueprint("progress", __name__)

_QUICK_SECONDS = 0.5


def start(title: str, work: Callable[[Progress], Outcome], back: Link | None = None) -> Response:
    """Run `work` in the background, and redirect to the page with its progress or outcome."""
    back = back or Link("К группе", url_for("group.table"))
    site().jobs.start(title, work, back).finished.wait(_QUICK_SECONDS)
    return redirect(url_for("progress.job"), 303)


@pages.get("/job")
def job() -> ResponseReturnValue:
    if (latest := site().jobs.latest) is None:
        return redirect(url_for("semester.overview"), 303)
    is_done = latest.finished.is_set()
    page = render_template("job.html", job=latest, is_done=is_done)
    return page, {} if is_done else {"Refresh": "1"}

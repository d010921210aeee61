"""The Flask application: its routes, filters and error pages put together."""

from functools import cache
from mimetypes import MimeTypes
from pathlib import Path

from flask import Flask, Response, send_from_directory, url_for
from jinja2 import StrictUndefined

from grader import __version__
from grader.common import resources
from grader.web import (
    courses,
    deciding,
    downloads,
    editor,
    entrance,
    failures,
    general,
    group,
    issuing,
    markup,
    progress,
    returns,
    review,
    semester,
    settings,
    student,
)
from grader.web.forms import shown_text
from grader.web.guards import INSTRUCTOR_ROOT, MAX_STUDENT_BYTES, add_headers, is_instructor
from grader.web.site import ASSIGNMENT_ROOT, Site, name_assignments_in_urls
from grader.workflows.pages import wording
from grader.workflows.pages.wording import task_of

_PAGES = resources.TEMPLATES / "web"
_DAY = 24 * 60 * 60


def create_app(folder: str | Path | None = None) -> Flask:
    """The pages of the assignment in `folder`; with none, of every assignment in output/.

    `app.config["INSTRUCTOR_PATH"]` is the path of the instructor's secret link. For example,
    `create_app("output/spring").test_client().get("/")` gives the students' first page.
    """
    app = Flask(__name__, template_folder=_PAGES, static_folder=None)
    site = Site(folder)
    app.extensions["site"] = site
    app.config.update(
        MAX_CONTENT_LENGTH=MAX_STUDENT_BYTES,
        SEND_FILE_MAX_AGE_DEFAULT=_DAY,
        INSTRUCTOR_PATH=site.keys.path,
    )
    app.before_request(lambda: site.keys.guard())
    app.after_request(add_headers)
    app.add_url_rule("/static/<path:filename>", "static", _static)
    app.add_url_rule("/fonts/<name>.ttf", "font", _font)
    for module in (entrance, student):
        app.register_blueprint(module.pages)
    for module in (semester, general, courses, editor, markup, issuing, progress):
        app.register_blueprint(module.pages, url_prefix=INSTRUCTOR_ROOT)
    for module in (group, review, deciding, returns, settings, downloads):
        app.register_blueprint(module.pages, url_prefix=ASSIGNMENT_ROOT)
    name_assignments_in_urls(app)
    failures.explain_in(app)
    _set_up_templates(app, site)
    return app


def _static(filename: str) -> Response:
    # Python's own table of types. Windows's registry may call a script plain text.
    media_type, _ = MimeTypes().guess_type(filename)
    return send_from_directory(_PAGES / "static", filename, mimetype=media_type)


def _font(name: str) -> Response:
    return send_from_directory(resources.FONTS, f"{name}.ttf", mimetype="font/ttf")


def _set_up_templates(app: Flask, site: Site) -> None:
    app.jinja_options = {"undefined": StrictUndefined, "trim_blocks": True, "lstrip_blocks": True}
    app.jinja_env.filters.update(wording.FILTERS)
    # Browsers keep the styles and scripts for a day, but must not keep them past an update.
    changed = max(int(file.stat().st_mtime) for file in (_PAGES / "static").iterdir())
    static = cache(lambda name: url_for("static", filename=name, v=f"{__version__}-{changed}"))
    app.jinja_env.globals.update(
        wording.NAMES,
        site=site,
        is_instructor=is_instructor,
        static=static,
        task_of=task_of,
        shown_text=shown_text,
    )

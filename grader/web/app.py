"""The Flask application: its routes, filters and error pages put together."""

import time
from functools import lru_cache
from pathlib import Path

from flask import Flask, Response, send_from_directory
from jinja2 import StrictUndefined

from grader import __version__
from grader.common import resources
from grader.common.wording import count, format_number
from grader.documents.print_templates import unit_html
from grader.documents.statement import value_text
from grader.intake.limits import MAX_FILE_BYTES, MAX_UNPACKED_BYTES, megabytes
from grader.marking.model import VERDICT_NAMES
from grader.quantities.cells import MAX_ANSWER_LENGTH
from grader.quantities.notation import prose_html, prose_text, symbol_html
from grader.results.model import receipt_of
from grader.web import downloads, failures, first, group, preferences, starting, student, working
from grader.web.desk import Desk
from grader.web.guards import INSTRUCTOR_ROOT, MAX_STUDENT_BYTES, add_headers, is_instructor

_PAGES = resources.TEMPLATES / "web"
_DAY = 24 * 60 * 60


def create_app(folder: str | Path | None = None) -> Flask:
    """With no folder, the instructor starts by picking a course, and assignments go to output/.

    `app.config["INSTRUCTOR_PATH"]` is the path of the instructor's secret link.
    """
    app = Flask(
        __name__, template_folder=_PAGES, static_folder=_PAGES / "static", static_url_path="/static"
    )
    app.extensions["desk"] = desk = Desk(folder)
    app.config.update(
        MAX_CONTENT_LENGTH=MAX_STUDENT_BYTES,
        SEND_FILE_MAX_AGE_DEFAULT=_DAY,
        INSTRUCTOR_PATH=f"/t/{desk.keys.secret}",
    )
    app.before_request(desk.keys.guard)
    app.after_request(add_headers)
    app.add_url_rule("/fonts/<name>.ttf", "font", _font)
    for module in (first, student):
        app.register_blueprint(module.pages)
    for module in (starting, working, group, preferences, downloads):
        app.register_blueprint(module.pages, url_prefix=INSTRUCTOR_ROOT)
    failures.explain_in(app)
    _set_up_templates(app, desk)
    return app


def _font(name: str) -> Response:
    return send_from_directory(resources.FONTS, f"{name}.ttf")


def _set_up_templates(app: Flask, desk: Desk) -> None:
    app.jinja_options = {"undefined": StrictUndefined, "trim_blocks": True, "lstrip_blocks": True}
    # These take a course's texts, which are the same for every student.
    remembered = lru_cache(maxsize=4096)
    app.jinja_env.filters.update(
        prose=remembered(prose_html),
        plain=remembered(prose_text),
        symbol=remembered(symbol_html),
        unit=remembered(unit_html),
        valued=value_text,
        number=format_number,
        counted=count,
        megabytes=megabytes,
        moment=lambda seconds: time.strftime("%d.%m.%Y, %H:%M", time.localtime(seconds)),
        receipt=receipt_of,
    )
    app.jinja_env.globals.update(
        desk=desk,
        is_instructor=is_instructor,
        version=__version__,
        VERDICT_NAMES=VERDICT_NAMES,
        MAX_ANSWER_LENGTH=MAX_ANSWER_LENGTH,
        MAX_FILE_BYTES=MAX_FILE_BYTES,
        MAX_UNPACKED_BYTES=MAX_UNPACKED_BYTES,
    )

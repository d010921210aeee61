"""What concerns the whole server: the title page's details, the network, the link and backups."""

from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import quote

from flask import (
    Blueprint,
    Response,
    abort,
    current_app,
    redirect,
    render_template,
    request,
    url_for,
)
from flask.typing import ResponseReturnValue

from grader.common.files import file_errors
from grader.common.parallel import Progress
from grader.errors import InputError
from grader.web.forms import DetailsForm
from grader.web.jobs import Link, Outcome
from grader.web.network import qr_code
from grader.web.progress import start
from grader.web.site import site
from grader.workflows.backup import MAX_BACKUP_BYTES, restore_backup
from grader.workflows.pages.files import as_uploaded, backup_of
from grader.workflows.semester import set_open_to_network

pages = Blueprint("general", __name__)


@pages.route("/general", methods=["GET", "POST"])
def page() -> ResponseReturnValue:
    home, fault = site().home, ""
    form = DetailsForm.of(details := home.details)
    if request.method == "POST":
        try:
            home.save_details(**form.checked())
            return redirect(url_for(".page", saved=1), 303)
        except InputError as error:
            fault = str(error)
    shown = {"address": details.server_url, "qr_code": qr_code, "most_bytes": MAX_BACKUP_BYTES}
    return render_template("general.html", form=form, fault=fault, **shown), 400 if fault else 200


@pages.post("/network")
def switch_network() -> ResponseReturnValue:
    home, network, is_open = site().home, site().network or abort(404), "open" in request.form
    if not network.is_always_open:
        network.open() if is_open else network.close()
        if home.is_semester:
            set_open_to_network(home.root, is_open)
        if is_open and not home.details.server_url:
            home.save_details(server_url=network.urls[0])
    return redirect(url_for(".page", _anchor="network"), 303)


@pages.post("/link")
def replace_link() -> ResponseReturnValue:
    """Give the instructor a new secret link, which shuts out every browser but this one."""
    site().jobs.check_idle()
    site().home.replace_instructor_link()
    keys = site().keys
    current_app.config["INSTRUCTOR_PATH"] = keys.path
    return keys.let_in(redirect(url_for(".page", replaced=1, _anchor="link"), 303))


@pages.get("/backup.zip")
def backup() -> Response:
    site().jobs.check_idle()
    size, pieces = backup_of(site().home.root)
    name = quote(f"Резервная копия РГР {date.today()}.zip")
    disposition = f"attachment; filename*=UTF-8''{name}"
    headers = {"Content-Length": str(size), "Content-Disposition": disposition}
    return Response(pieces, mimetype="application/zip", headers=headers)


@pages.post("/restore")
def restore() -> ResponseReturnValue:
    home, file = site().home, request.files.get("backup")
    if not home.is_semester:
        abort(404)
    if not file:
        raise InputError("файл не выбран", "Выберите резервную копию.")
    scratch, name = TemporaryDirectory(prefix="rgr-"), file.filename or ""
    with file_errors():
        file.save(archive := Path(scratch.name, "backup.zip"))
    onward = Link("К работам", url_for("semester.overview"))

    def work(progress: Progress) -> Outcome:
        with scratch:
            try:
                restored = restore_backup(home.root, archive)
            except InputError as error:
                raise as_uploaded(error.at(archive), archive, name) from None
        titles = f": {'; '.join(restored.added)}" if restored.added else ""
        summary = f"Восстановлено работ — {len(restored.added)}{titles}."
        return Outcome(summary, [*restored.notices, *home.catch_up(progress)], onward=onward)

    return start("Восстановление из копии", work, Link("Назад", url_for(".page")))

"""Who may ask for what, and the headers that every answer carries."""

import hashlib
import hmac
import time
from dataclasses import dataclass
from urllib.parse import urlsplit

from flask import Response, abort, g, request
from werkzeug import Response as BaseResponse

from grader.workflows.backup import MAX_BACKUP_BYTES
from grader.workflows.pages.files import MAX_FILE_BYTES, MAX_UNPACKED_BYTES, MEGABYTE
from grader.workflows.pages.served import secret_hash

MAX_STUDENT_BYTES = MAX_FILE_BYTES + MEGABYTE
MAX_INSTRUCTOR_BYTES = MAX_UNPACKED_BYTES + MEGABYTE
MAX_RESTORE_BYTES = MAX_BACKUP_BYTES + MEGABYTE
INSTRUCTOR_ROOT = "/teacher"
ARRIVED = "rgr.arrived"
"""In a request's environment: when it had come in whole, in seconds since the epoch."""

_MAX_UPLOADED_FILES = 5000
_ASSETS = ("static", "font")
_OPEN_BLUEPRINTS = ("entrance", "student")
# Typeset formulas and figures give their sizes in style attributes, and hold their pictures.
_POLICY = (
    "default-src 'none'; style-src 'self'; style-src-attr 'unsafe-inline'; script-src 'self'; "
    "img-src 'self' data:; font-src 'self'; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)


@dataclass(frozen=True)
class Keys:
    """The instructor's secret, and what is derived from it for the browser to hold."""

    secret: str

    @property
    def path(self) -> str:
        """The path of the secret link."""
        return f"/t/{self.secret}"

    @property
    def cookie_name(self) -> str:
        """A name of this server's own, since servers on two ports of a host share cookies."""
        return f"rgr-{self._derived('name')[:8]}"

    @property
    def cookie(self) -> str:
        return self._derived("cookie")

    @property
    def form_token(self) -> str:
        return self._derived("form")

    def let_in(self, response: BaseResponse) -> BaseResponse:
        """The response, with the cookie that opens the instructor's pages."""
        response.set_cookie(
            self.cookie_name,
            self.cookie,
            path=INSTRUCTOR_ROOT,
            secure=request.is_secure,
            httponly=True,
            samesite="Lax",
        )
        return response

    def guard(self) -> None:
        """Runs before each request. A route is the instructor's unless it is listed as open."""
        request.environ.setdefault(ARRIVED, time.time())
        is_post = request.method == "POST"
        if is_post and _is_cross_site():
            abort(403)
        if request.endpoint in (None, *_ASSETS) or request.blueprint in _OPEN_BLUEPRINTS:
            return
        if not is_same(request.cookies.get(self.cookie_name, ""), self.cookie):
            abort(403)
        g.form_token = self.form_token
        is_restore = request.endpoint == "general.restore"
        request.max_content_length = MAX_RESTORE_BYTES if is_restore else MAX_INSTRUCTOR_BYTES
        request.max_form_memory_size = MAX_FILE_BYTES
        request.max_form_parts = _MAX_UPLOADED_FILES
        if is_post and not is_same(request.form.get("form_token", ""), self.form_token):
            abort(403)

    def _derived(self, purpose: str) -> str:
        return hmac.new(self.secret.encode(), purpose.encode(), hashlib.sha256).hexdigest()


def is_instructor() -> bool:
    """Whether this request has passed the guard of an instructor's route."""
    return "form_token" in g


def is_same(offered: str, secret: str) -> bool:
    return hmac.compare_digest(secret_hash(offered), secret_hash(secret))


def add_headers(response: Response) -> Response:
    # A browser's own PDF viewer does not start under the pages' policy.
    is_pdf = response.mimetype == "application/pdf"
    response.headers["Content-Security-Policy"] = "frame-ancestors 'none'" if is_pdf else _POLICY
    # This sends no path either, but unlike no-referrer it leaves Origin for the check below.
    response.headers["Referrer-Policy"] = "strict-origin"
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["X-Robots-Tag"] = "noindex"
    if request.endpoint not in _ASSETS:
        response.headers["Cache-Control"] = "no-store"
    return response


def _is_cross_site() -> bool:
    """Whether another site made this request. Over plain HTTP, only Origin tells."""
    if site := request.headers.get("Sec-Fetch-Site"):
        return site not in ("same-origin", "none")
    origin = request.headers.get("Origin")
    try:
        return origin is not None and urlsplit(origin).netloc != request.host
    except ValueError:
        return True

"""The choice between WeasyPrint and an installed browser."""

import io
import os
import sys
import threading
from contextlib import redirect_stdout
from functools import cache
from typing import Protocol

from grader.errors import InputError
from grader.pdf.browser import Browser, find_browser

_IMPORT_LOCK = threading.Lock()

_MENDS = {
    "win32": "Установите Microsoft Edge или Google Chrome: winget install Microsoft.Edge.",
    "darwin": "Установите Google Chrome или библиотеку Pango: brew install pango.",
    "linux": (
        "Установите Pango. В Debian и Ubuntu: "
        "sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0. "
        "В Fedora: sudo dnf install pango. Подойдёт и браузер Chromium или Chrome."
    ),
}


class Engine(Protocol):
    """Turns HTML into PDF. It must pickle, to be sent to other processes."""

    @property
    def name(self) -> str: ...

    @property
    def notice(self) -> str:
        """What the user should be told about this way of printing, if anything."""

    @property
    def batch_size(self) -> int:
        """How many characters of HTML repay one run."""

    @property
    def marks_slots(self) -> bool:
        """Whether it takes the skeletons of grader.pdf.slots."""

    def print(self, body: str) -> bytes:
        """The PDF of a page's body, with a named destination for each linked id."""


def engine() -> Engine:
    """WeasyPrint where it loads, or else a browser; RGR_PDF_ENGINE=browser forces the latter."""
    forced = os.environ.get("RGR_PDF_ENGINE") == "browser"
    if not forced:
        with _IMPORT_LOCK:
            loads = _weasyprint_loads()
        if loads:
            from grader.pdf.weasy import Weasy

            return Weasy()
    if program := find_browser():
        return Browser(program)
    elsewhere = "Если браузер уже есть, укажите путь к нему в переменной RGR_BROWSER."
    if forced:
        raise InputError(
            "задано RGR_PDF_ENGINE=browser, но браузер не найден",
            f"Установите Edge, Chrome или Chromium либо уберите эту переменную. {elsewhere}",
        )
    raise InputError(
        "нечем печатать PDF: нет ни библиотеки Pango для WeasyPrint, ни Edge, Chrome или Chromium",
        f"{_MENDS.get(sys.platform, _MENDS['linux'])} {elsewhere}",
    )


@cache
def _weasyprint_loads() -> bool:
    try:
        # Without Pango it prints a banner, which would spoil --json.
        with redirect_stdout(io.StringIO()):
            import weasyprint  # noqa: F401
    except (ImportError, OSError):
        return False
    return True

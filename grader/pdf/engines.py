"""The engines that turn HTML into PDF: WeasyPrint, and the choice between it and a browser."""

import gc
import io
import os
import re
import sys
import threading
from contextlib import redirect_stdout
from functools import cache
from importlib.util import find_spec
from multiprocessing.util import Finalize
from typing import Any

from grader.common.cache import recall, remember
from grader.common.cancelling import in_turn, interruptible
from grader.common.resources import FONTS
from grader.errors import InputError
from grader.pdf.browser import Browser, find_browser
from grader.pdf.model import STYLES, stylesheet

# Pango's font map must not be used by two threads at once.
_LOCK = threading.Lock()
_LAST_SPACE = re.compile(
    r"<svg.*?</svg>|(?<=[^\s>])([ \n]+)(?=<(?:i|b|span|img|data)\b)", re.DOTALL
)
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


class Weasy:
    """The WeasyPrint engine. The library is loaded only when there is something to lay out."""

    name = identity = "WeasyPrint"
    """The `identity` keys the cache, as another engine may lay a block out differently."""
    notice = ""
    """What the user should be told about this way of printing, if anything."""
    batch_size = 80_000
    """About how many characters of HTML to give it in one run."""

    def print(self, body: str) -> bytes:
        """The PDF of a page's body, with a named destination for each linked id."""
        from weasyprint import HTML
        from weasyprint.urls import URLFetcher

        with in_turn(_LOCK):
            fonts, styles = _setting(os.getpid())
            page = HTML(
                string=f'<!DOCTYPE html><html lang="ru"><body>{_last_spaces_apart(body)}',
                url_fetcher=URLFetcher(allowed_protocols={"data"}),
            )
            with interruptible():
                pdf: bytes = page.write_pdf(
                    font_config=fonts, stylesheets=[styles], uncompressed_pdf=True
                )
            return pdf


Engine = Weasy | Browser


def engine() -> Engine:
    """WeasyPrint where it loads, or else a browser; RGR_PDF_ENGINE=browser forces the latter."""
    forced = os.environ.get("RGR_PDF_ENGINE") == "browser"
    if not forced and _weasyprint_loads():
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


def ready_engine() -> Engine:
    """The same as `engine`, with WeasyPrint loaded now so that forked workers inherit it."""
    if isinstance(engine(), Weasy):
        _try_weasyprint()
    return engine()


def _last_spaces_apart(body: str) -> str:
    """The HTML with each space before an inline element wrapped in a span of its own.

    Otherwise, when all of a text fits a line but its last space, WeasyPrint keeps only the first
    word on that line.
    """
    return _LAST_SPACE.sub(lambda found: "<span> </span>" if found[1] else found[0], body)


@cache
def _setting(process_id: int) -> tuple[Any, Any]:
    """WeasyPrint's fonts and styles, made for each process as Pango does not survive a fork."""
    from weasyprint import CSS
    from weasyprint.text.fonts import FontConfiguration
    from weasyprint.urls import URLFetcher, URLFetcherResponse

    class FontFetcher(URLFetcher):  # type: ignore[misc]
        def fetch(self, url: str, headers: object = None) -> Any:
            return URLFetcherResponse(url, (FONTS / url.rpartition("/")[2]).read_bytes())

    Finalize(None, _release_fonts, exitpriority=0)
    fonts, base = FontConfiguration(), f"{STYLES.as_uri()}/"
    return fonts, CSS(
        string=stylesheet(), base_url=base, font_config=fonts, url_fetcher=FontFetcher()
    )


def _release_fonts() -> None:
    """Free the fonts at exit, or a worker process would leave their temporary folder behind."""
    _setting.cache_clear()
    gc.collect()


def _weasyprint_loads() -> bool:
    """Whether WeasyPrint can be imported. Trying is slow, so an earlier success is trusted."""
    place = _weasyprint_place()
    is_trusted = not _try_weasyprint.cache_info().currsize and recall("loads", [place]).get(place)
    return bool(is_trusted) or _try_weasyprint()


def _weasyprint_place() -> str:
    return str(getattr(find_spec("weasyprint"), "origin", ""))


@cache
def _try_weasyprint() -> bool:
    try:
        # Without Pango it prints a banner, which would spoil --json.
        with _IMPORT_LOCK, redirect_stdout(io.StringIO()):
            import weasyprint  # noqa: F401
        loads = True
    except (ImportError, OSError):
        loads = False
    remember("loads", {_weasyprint_place(): loads})
    return loads

"""Printing through WeasyPrint's public interface. It is loaded only when there is work for it."""

import gc
import os
import re
import threading
from functools import cache
from multiprocessing.util import Finalize
from typing import Any

from grader.common.parallel import collector_paused
from grader.common.resources import FONTS
from grader.pdf.styles import STYLES, stylesheet

# Pango's font map must not be used by two threads at once.
_LOCK = threading.Lock()
_LAST_SPACE = re.compile(
    r"<svg.*?</svg>|(?<=[^\s>])([ \n]+)(?=<(?:i|b|span|img|data)\b)", re.DOTALL
)


class Weasy:
    name = identity = "WeasyPrint"
    notice = ""
    batch_size = 80_000
    marks_slots = True

    def print(self, body: str) -> bytes:
        from weasyprint import HTML
        from weasyprint.urls import URLFetcher

        with _LOCK, collector_paused():
            fonts, styles = _setting(os.getpid())
            page = HTML(
                string=f'<!DOCTYPE html><html lang="ru"><body>{_last_spaces_apart(body)}',
                url_fetcher=URLFetcher(allowed_protocols={"data"}),
            )
            pdf: bytes = page.write_pdf(
                font_config=fonts, stylesheets=[styles], uncompressed_pdf=True
            )
            return pdf


def _last_spaces_apart(body: str) -> str:
    """When all of a text fits a line but its last space, WeasyPrint keeps just its first word."""
    return _LAST_SPACE.sub(lambda found: "<span> </span>" if found[1] else found[0], body)


@cache
def _setting(process_id: int) -> tuple[Any, Any]:
    """Fonts and styles, once for each process: Pango's threads do not survive a fork."""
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
    """A worker exits without collecting garbage, which would leave the fonts' temporary folder."""
    _setting.cache_clear()
    gc.collect()

"""Printing through WeasyPrint. Import this only once WeasyPrint is known to load."""

import gc
import os
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from multiprocessing.util import Finalize
from typing import Any

from weasyprint import CSS, HTML
from weasyprint.css.properties import INITIAL_VALUES
from weasyprint.text.ffi import ffi, gobject, pango
from weasyprint.text.fonts import FontConfiguration, get_font_description
from weasyprint.urls import URLFetcher, URLFetcherResponse

from grader.common.fonts import FACES, Face
from grader.common.resources import FONTS
from grader.pdf.ink.letters import known_letters
from grader.pdf.slots import SLOT_URL, mark
from grader.pdf.styles import FONT_FAMILY, STYLES, stylesheet

# Pango's font map must not be used by two threads at once.
_LOCK = threading.Lock()
_LAST_SPACE = re.compile(r"<svg.*?</svg>|(?<=[^\s>])([ \n]+)(?=<(?:i|b|span|img)\b)", re.DOTALL)


class Weasy:
    name = "WeasyPrint"
    notice = ""
    batch_size = 60_000
    marks_slots = True

    def print(self, body: str) -> bytes:
        with _LOCK, _collector_paused():
            fonts, styles = _setting(os.getpid())
            slots = {url: _Slot(int(number), fonts) for url, number in SLOT_URL.findall(body)}
            page = HTML(
                string=f'<!DOCTYPE html><html lang="ru"><body>{_last_spaces_apart(body)}',
                url_fetcher=URLFetcher(allowed_protocols={"data"}),
            )
            document = page.render(font_config=fonts, stylesheets=[styles], cache=slots)
            # Whole fonts are the same in every run, so a composed file needs just one copy.
            pdf: bytes = document.write_pdf(full_fonts=True, uncompressed_pdf=True)
            if any(font.family != FONT_FAMILY for font in document.fonts.values()):
                # A system font, taken for a rare character, may weigh megabytes.
                pdf = document.write_pdf(uncompressed_pdf=True)
            return pdf


def _last_spaces_apart(body: str) -> str:
    """When all of a text fits a line but its last space, WeasyPrint keeps just its first word."""
    return _LAST_SPACE.sub(lambda found: "<span> </span>" if found[1] else found[0], body)


class _Slot:
    """Stands in WeasyPrint's cache of images, and draws only the mark that ink will replace."""

    def __init__(self, number: int, fonts: Any) -> None:
        self.number, self.fonts = number, fonts

    def get_intrinsic_size(self, resolution: float, font_size: float) -> tuple[None, None, None]:
        return None, None, None

    def draw(self, stream: Any, width: float, height: float, style: Any) -> None:
        stream.transform(a=width, d=width)
        stream.set_color(style["color"])
        stream.stream.append(mark(self.number, [self._embed(stream, face) for face in FACES]))

    def _embed(self, stream: Any, face: Face) -> str:
        """The ink may need any letter, so all count as used."""
        font, _ = stream.add_font(_pango_font(self.fonts, face))
        if len(font.widths) < len(known_letters(face)):
            for letter, (glyph, width) in known_letters(face).items():
                font.widths[glyph], font.to_unicode[glyph] = width, letter
        return str(font.hash)


@cache
def _pango_font(fonts: Any, face: Face) -> Any:
    style = {**INITIAL_VALUES, "font_family": [FONT_FAMILY]}
    style["font_style"] = "italic" if face == "italic" else "normal"
    style["font_weight"] = 700 if face == "bold" else 400
    context = ffi.gc(pango.pango_font_map_create_context(fonts.font_map), gobject.g_object_unref)
    return pango.pango_font_map_load_font(fonts.font_map, context, get_font_description(style))


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Nearly all that a run allocates lives until its end, so collecting sooner is wasted."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


class _FontFetcher(URLFetcher):  # type: ignore[misc]
    def fetch(self, url: str, headers: object = None) -> Any:
        bundled = {file.name: file for file in FONTS.glob("*.ttf")}
        return URLFetcherResponse(url, bundled[url.rpartition("/")[2]].read_bytes())


@cache
def _setting(process_id: int) -> tuple[Any, Any]:
    """Fonts and styles, once for each process: Pango's threads do not survive a fork."""
    fonts = FontConfiguration()
    # A worker exits without collecting garbage, which would leave the fonts' temporary folder.
    Finalize(None, fonts.__del__, exitpriority=0)
    styles = CSS(
        string=stylesheet(),
        base_url=f"{STYLES.as_uri()}/",
        font_config=fonts,
        url_fetcher=_FontFetcher(),
    )
    return fonts, styles

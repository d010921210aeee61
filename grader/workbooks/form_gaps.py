"""A student's own lines and numbers, put into a form written once for all with those problems."""

import io
import re
from collections.abc import Mapping
from html import escape
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo
from zlib import crc32

from grader.workbooks.sheet import storable

_EXCEL_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_FIRST_NUMBER_GAP = 731_942_857_000_000
_GAP = re.compile(rb"gap-[0-9a-f]{8}|731942857[0-9]{6}")


def text_gap(label: str) -> str:
    """A cell's text that `filled_in` replaces. It is ASCII, so XML spells it in one way."""
    return f"gap-{crc32(label.encode()):08x}"


def words_gap(code: str, words: str) -> str:
    """A gap for a given's words, or the words themselves where they may make the row taller."""
    gap = text_gap(code)
    return gap if len(words) <= len(gap) and "\n" not in words else words


def number_gap(place: int) -> int:
    """A cell's number that `filled_in` replaces."""
    return _FIRST_NUMBER_GAP + place


def filled_in(parts: Mapping[str, bytes], fillings: Mapping[str | float, str | float]) -> bytes:
    """The .xlsx file with each gap replaced by its filling, and with no clock in its zip."""
    by_gap = {
        str(gap).encode(): (escape(spelt(own)) if isinstance(own, str) else f"{own:.16g}").encode()
        for gap, own in fillings.items()
    }
    buffer = io.BytesIO()
    with ZipFile(buffer, "w") as archive:
        for name, part in parts.items():
            filled = _GAP.sub(lambda gap: by_gap.get(gap[0], gap[0]), part)
            archive.writestr(ZipInfo(name), filled, ZIP_DEFLATED, compresslevel=1)
    return buffer.getvalue()


def spelt(text: str) -> str:
    """The text as a form's cell stores it: Excel would read `_x0041_` as the letter A."""
    return _EXCEL_ESCAPE.sub("_x005F_", storable(text))

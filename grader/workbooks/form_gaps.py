"""A student's own lines, put into a form that was written once for all who share its data."""

import io
import re
from collections.abc import Mapping
from html import escape
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo
from zlib import crc32

from grader.workbooks.rows import storable

_EXCEL_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")


def gap_for(label: str) -> str:
    """A cell's text that `filled_in` replaces. It is ASCII, so XML spells it in one way."""
    return f"rgr-gap-{crc32(label.encode()):08x}"


def filled_in(parts: Mapping[str, bytes], texts: Mapping[str, str]) -> bytes:
    """The .xlsx file with these texts, by label, in its gaps, and with no clock in its zip."""
    by_gap = {
        gap_for(label).encode(): escape(spelt(text)).encode() for label, text in texts.items()
    }
    gaps = re.compile(b"|".join(by_gap))
    buffer = io.BytesIO()
    with ZipFile(buffer, "w") as archive:
        for name, part in parts.items():
            filled = gaps.sub(lambda gap: by_gap[gap[0]], part)
            archive.writestr(ZipInfo(name), filled, ZIP_DEFLATED, compresslevel=1)
    return buffer.getvalue()


def spelt(text: str) -> str:
    """The text as a form's cell stores it: Excel would read `_x0041_` as the letter A."""
    return _EXCEL_ESCAPE.sub("_x005F_", storable(text))

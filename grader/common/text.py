"""Plain text: users' input cleaned for storing and comparing, and numbers written in Russian."""

import math
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache

NO_BREAK_SPACE = "\u00a0"
SUPERSCRIPTS = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
FROM_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")

INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff]")

NOTEPAD_ENCODINGS = (
    "ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1251",
)  # fmt: skip
"""The encodings in which an editor on a Russian Windows saves a text file."""

WORD_GROUP = re.compile(r"^(?:группа |гр\. ?)", re.IGNORECASE)
"""The word «группа» before a group's name."""

_CYRILLIC = str.maketrans("ABCEHKMOPTXYaceopxy", "АВСЕНКМОРТХУасеорху")
_UNPRINTABLE = re.compile("[\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\xad\ud800-\udfff\ufffe\uffff]")


def encoding_of(content: bytes, encodings: Sequence[str]) -> str | None:
    """The one of `encodings` that the bytes are most likely in; None if they are not text."""
    # chardet would add a tenth to each run, and a course's own files are nearly always UTF-8.
    with suppress(UnicodeDecodeError):
        if "utf-8" in encodings and "\0" not in (text := content.decode()):
            return "utf-8-sig" if text.startswith("\ufeff") else "utf-8"
    import chardet

    return chardet.detect(
        content,
        include_encodings=encodings,
        max_bytes=len(content) + 1,
        no_match_encoding=None,
        compat_names=False,
    )["encoding"]


def decoded(content: bytes, encodings: Sequence[str] = NOTEPAD_ENCODINGS) -> str:
    """The bytes as text. A byte that the likeliest encoding cannot read becomes U+FFFD.

    >>> decoded("Расход".encode("cp1251")), decoded("Расход".encode("utf-16"))
    ('Расход', 'Расход')
    """
    return content.decode(encoding_of(content, encodings) or "utf-8", "replace")


def clean_text(text: str) -> str:
    """The text with its letters composed (NFC), its spaces single and nothing invisible in it."""
    if not text.isprintable():
        text = _UNPRINTABLE.sub("", INVISIBLE.sub("", text))
    return " ".join(unicodedata.normalize("NFC", text).split())


def label_key(text: str) -> str:
    """A header or a name reduced for comparing: no case, «ё», spaces or punctuation.

    >>> label_key("Ф. И. О.")
    'фио'
    """
    return "".join(filter(str.isalnum, clean_text(text).casefold().replace("ё", "е")))


def in_cyrillic(text: str) -> str:
    """The text with each Latin letter that looks like a Cyrillic one replaced by that letter."""
    return text.translate(_CYRILLIC)


def group_key(group: str) -> str:
    """A key that is the same for all spellings of a group. «СТ-2-11» and «СТ-21-1» differ."""
    name = in_cyrillic(WORD_GROUP.sub("", group).upper())
    return "-".join(map(label_key, re.split(r"(?<=\d)\W+(?=\d)", name)))


def round_to_digits(value: float, digits: int) -> float:
    """Round to significant digits as people do: a half goes away from zero."""
    if value == 0 or not math.isfinite(value):
        return value
    exact = Decimal(f"{value:.14g}")
    last_place = Decimal(1).scaleb(exact.adjusted() - digits + 1)
    return float(exact.quantize(last_place, ROUND_HALF_UP))


@lru_cache(maxsize=4096)
def split_number(value: float, digits: int = 12) -> tuple[str, int]:
    """The number's mantissa, written with a decimal comma, and its power of ten or else 0."""
    if not math.isfinite(value):
        return "—", 0
    number = Decimal(repr(round_to_digits(value, digits) + 0.0)).normalize()
    power = 0 if -4 <= number.adjusted() <= 6 else number.adjusted()
    mantissa = number.scaleb(-power)
    text = f"{mantissa:,f}" if abs(mantissa) >= 10_000 else f"{mantissa:f}"
    return text.replace(",", NO_BREAK_SPACE).replace(".", ",").replace("-", "−"), power


def format_number(value: float, digits: int = 12) -> str:
    """The number as Russian texts write it. The default `digits` keep all of a given's digits.

    >>> format_number(0.027712, 3), format_number(6.1e-5)
    ('0,0277', '6,1·10⁻⁵')
    """
    mantissa, power = split_number(value, digits)
    return f"{mantissa}·10{str(power).translate(SUPERSCRIPTS)}" if power else mantissa


def count(number: int, one: str, few: str, many: str) -> str:
    """The number with the form of the Russian noun that it takes.

    >>> count(22, "файл", "файла", "файлов")
    '22 файла'
    """
    if 11 <= number % 100 <= 14:
        return f"{number} {many}"
    return f"{number} { {1: one, 2: few, 3: few, 4: few}.get(number % 10, many) }"


def uncapitalised(text: str) -> str:
    """The text with a small first letter, unless it starts with an abbreviation such as «КПД»."""
    return text[:1].lower() + text[1:] if text[1:2].islower() or text[1:2] == " " else text

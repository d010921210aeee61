"""CSV and plain text: the encoding and the delimiter, found from the content."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from grader.errors import InputError
from grader.intake.files import signatures
from grader.intake.files.cells import Rows, SavedSheet, check_extent
from grader.intake.files.limits import MAX_SHEET_CELLS

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"), (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"), (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)  # fmt: skip
_CODE_PAGES = ("cp1251", "cp866", "koi8-r", "mac-cyrillic")
_SAMPLE = 65_536
_CONTROLS = re.compile("[\x00-\x08\x0e-\x19\x1b-\x1f]")
_WORD = re.compile(r"[^\x00-\x7f\s«»№]+")
_RUSSIAN_WORD = re.compile("[А-ЯЁ]?[а-яё]*|[А-ЯЁ]+")
_QUOTED_FORMULA = re.compile(r'^="([^"]*)"$')
_DECLARED_DELIMITER = re.compile(r'"?sep=([^\r\n"])"?(?:\r\n?|\n)', re.IGNORECASE)


class Decoded(NamedTuple):
    text: str
    encoding: str
    mark: bytes
    """The byte-order mark that the file starts with, if any."""


def decode(content: bytes) -> Decoded:
    mark, encoding = next((each for each in _MARKS if content.startswith(each[0])), (b"", ""))
    body = content[len(mark) :]
    encoding = encoding or _unmarked_encoding(body)
    sample = body[:_SAMPLE].decode(encoding, "replace")
    if len(_CONTROLS.findall(sample)) > len(sample) / 25:
        raise signatures.not_a_table("файл неизвестного вида")
    try:
        text = body.decode(encoding)
    except UnicodeDecodeError as error:
        line = body[: error.start].count(b"\n") + 1
        raise InputError(
            "текст обрезан или записан в разных кодировках",
            "Сохраните файл заново в UTF-8.",
            place=f"строка {line}",
        ) from None
    if control := _CONTROLS.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(
            f"в тексте стоит управляющий символ с кодом {ord(control[0])}",
            "Удалите его или наберите строку заново.",
            place=f"строка {line}",
        )
    return Decoded(text, encoding, mark)


def likeliest_code_page(sample: bytes, code_pages: tuple[str, ...] = _CODE_PAGES) -> str:
    """The one in which the bytes look most like Russian words; the first on a tie."""

    def likeness(code_page: str) -> int:
        words = _WORD.findall(sample[:4096].decode(code_page, "replace"))
        return sum(
            len(word) + 2 * word.istitle() + sum(map(word.lower().count, "оеаинтвлрс"))
            for word in words
            if _RUSSIAN_WORD.fullmatch(word)
        )

    scores = {code_page: likeness(code_page) for code_page in code_pages}
    scores[code_pages[0]] += 3  # A word or two must not outvote the usual page.
    return max(scores, key=scores.__getitem__)


def split_declaration(text: str) -> tuple[str, str, str]:
    """Excel's `sep=;` line if there is one, the delimiter, and the table's text."""
    if declared := _DECLARED_DELIMITER.match(text):
        return declared[0], declared[1], text[declared.end() :]
    return "", _likeliest_delimiter(text[:_SAMPLE]), text


def records(text: str, delimiter: str) -> Iterator[list[str]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        yield from reader
    except csv.Error:
        raise InputError(
            "слишком длинная ячейка или незакрытая кавычка",
            "Сохраните таблицу заново как .xlsx или .csv.",
            place=f"строка {reader.line_num}",
        ) from None


def read_text(content: bytes, max_rows: int) -> SavedSheet:
    """Every cell stays text, so `0407` keeps its zero, as does Excel's idiom `="0407"`."""
    _, delimiter, text = split_declaration(decode(content).text.rstrip("\x1a"))
    text = text.rstrip(f"\r\n {delimiter}")
    if not text:
        raise signatures.empty()
    if (delimiters := text.count(delimiter)) > MAX_SHEET_CELLS:
        lines = text.count("\n") + 1
        check_extent(lines, delimiters // lines + 1, max_rows)
    table = list(islice(records(text, delimiter), max_rows + 1))
    width = max(map(len, table))
    check_extent(len(table), width, max_rows)
    if '="' in text:
        table = [[_QUOTED_FORMULA.sub(r"\1", cell) for cell in row] for row in table]
    rows: Rows = [[*(cell or None for cell in row), *[None] * (width - len(row))] for row in table]
    return SavedSheet(rows, {}, tuple(map(len, table)) if delimiter == "," else ())


def _unmarked_encoding(body: bytes) -> str:
    sample = body[:_SAMPLE]
    # In UTF-16 the high byte of a Latin letter is 0, and of a Cyrillic one 4.
    for high_bytes, encoding in ((sample[1::2], "utf-16-le"), (sample[::2], "utf-16-be")):
        if high_bytes.count(0) + high_bytes.count(4) > 0.7 * len(high_bytes):
            return encoding
    as_utf8 = body.decode("utf-8", "replace")
    # Whole Russian words never come of a code page by chance: such a file is broken UTF-8.
    if "\ufffd" not in as_utf8 or re.search("[А-я]{4}", as_utf8[:_SAMPLE]):
        return "utf-8"
    return likeliest_code_page(sample)


def _likeliest_delimiter(sample: str) -> str:
    """The one that cuts most lines alike. A comma may be a decimal mark, so must win clearly."""

    def even_lines(delimiter: str) -> float:
        widths = Counter(len(row) for row in islice(records(sample, delimiter), 200))
        lines = max((count for width, count in widths.items() if width > 1), default=0)
        if delimiter == "," and lines <= widths[1] and sample.count(",") == sample.count(", "):
            return 0  # Punctuation in a plain list.
        return lines * (0.6 if delimiter in ",|" else 1)

    return max("\t;,|", key=even_lines)

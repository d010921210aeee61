"""Reading CSV and plain text, with the encoding and the delimiter found from the content."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

from grader.common.text import NOTEPAD_ENCODINGS, encoding_of
from grader.errors import InputError
from grader.intake.files import signatures
from grader.intake.files.cells import Rows, SavedSheet, check_extent
from grader.intake.files.limits import MAX_SHEET_CELLS

CODE_PAGES = ("cp1251", "cp866", "koi8-r", "mac-cyrillic")
TABLE_ENCODINGS = (*NOTEPAD_ENCODINGS, *CODE_PAGES)

_SAMPLE = 65_536
_CONTROLS = re.compile("[\x00-\x08\x0e-\x19\x1b-\x1f]")
_QUOTED_FORMULA = re.compile(r'^="([^"]*)"$')
_DECLARED_DELIMITER = re.compile(r'"?sep=([^\r\n"])"?(?:\r\n?|\n)', re.IGNORECASE)


def decode(content: bytes, encodings: Sequence[str]) -> tuple[str, str]:
    """The file's text and its encoding. A file that is not whole, plain text is an InputError."""
    if not (encoding := encoding_of(content, encodings)):
        raise signatures.not_a_table("файл неизвестного вида")
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        raise InputError(
            "текст обрезан или повреждён",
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
    return text, encoding


def split_declaration(text: str) -> tuple[str, str, str]:
    """Split CSV text into Excel's `sep=;` line (empty if absent), the delimiter and the table."""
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


def read_text(content: bytes, max_rows: int, encodings: Sequence[str]) -> SavedSheet:
    """Read a CSV file. Every cell stays text, so `0407` and Excel's `="0407"` keep their zero."""
    _, delimiter, text = split_declaration(decode(content, encodings)[0].rstrip("\x1a"))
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


def _likeliest_delimiter(sample: str) -> str:
    """The delimiter that cuts the most lines into the same number of fields.

    A comma may be a decimal mark, so it must win by a clear margin.
    """

    def even_lines(delimiter: str) -> float:
        widths = Counter(len(row) for row in islice(records(sample, delimiter), 200))
        lines = max((count for width, count in widths.items() if width > 1), default=0)
        if delimiter == "," and lines <= widths[1] and sample.count(",") == sample.count(", "):
            return 0  # Punctuation in a plain list.
        return lines * (0.6 if delimiter in ",|" else 1)

    return max("\t;,|", key=even_lines)

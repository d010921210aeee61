"""What goes back to Moodle: the offline grading worksheet and the zip of feedback files."""

import csv
import html
import io
import re
import zipfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from pathlib import PurePosixPath

from grader.common.files import portable_name
from grader.common.text import clean_text, label_key
from grader.errors import InputError
from grader.intake import signatures, text, zips
from grader.intake.limits import check_file_size
from grader.intake.model import Participant
from grader.quantities.numbers import parse_number

_HEADERS = {
    "identifier": ("Identifier", "Идентификатор"),
    "name": ("Full name", "Полное имя", "ФИО"),
    "id_number": ("ID number", "Индивидуальный номер", "Идентификационный номер"),
    "grade": ("Grade", "Оценка"),
    "maximum": ("Maximum grade", "Максимальная оценка"),
    "comment": ("Feedback comments", "Отзыв в виде комментария"),
}
_ROLES = {label_key(header): role for role, headers in _HEADERS.items() for header in headers}
_DOWNLOAD_AGAIN = "Скачайте ведомость со страницы задания в Moodle и передайте её без изменений."


@dataclass(frozen=True)
class WorksheetRow:
    participant_id: str
    name: str = ""
    id_number: str = ""


@dataclass(frozen=True)
class MoodleGrade:
    score: float
    """From 0 to 100."""
    comment: str = ""


@dataclass(frozen=True)
class FilledWorksheet:
    content: bytes
    filled: int
    unmatched: list[str]
    """The names in the rows that got no grade."""


def fill_worksheet(
    content: bytes, file: str, grade_for: Callable[[WorksheetRow], MoodleGrade | None]
) -> FilledWorksheet:
    """The teacher's own download, with nothing changed but grades and comments."""
    try:
        return _fill(content, grade_for)
    except InputError as error:
        raise error.at(file) from None


def feedback_zip(files: Iterable[tuple[Participant, str, bytes]]) -> bytes:
    """A zip for "Upload multiple feedback files", from (participant, file name, content)."""
    buffer = io.BytesIO()
    taken: set[str] = set()
    with zipfile.ZipFile(buffer, "w") as archive:
        for participant, file_name, content in files:
            # Moodle cuts an entry's name at underscores to find the id.
            name = _file_name(participant.name.replace("_", " "))
            layout = participant.prefix.rpartition("_assignsubmission_file")[2] or "/"
            prefix = f"{name}_{participant.id}_assignsubmission_file{layout}"
            own = PurePosixPath(_file_name(file_name))
            entry, copy = f"{prefix}{own}", 1
            while entry.casefold() in taken:
                copy += 1
                entry = f"{prefix}{own.stem} ({copy}){own.suffix}"
            taken.add(entry.casefold())
            info = zipfile.ZipInfo(entry)
            info.external_attr = 0o644 << 16
            archive.writestr(info, content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def _file_name(name: str) -> str:
    """With no underscore of its own making."""
    return portable_name(clean_text(name), filler="-")


def _fill(
    content: bytes, grade_for: Callable[[WorksheetRow], MoodleGrade | None]
) -> FilledWorksheet:
    check_file_size(len(content))
    if content.startswith((*zips.SIGNATURES, signatures.OLE)):
        raise InputError("ведомость Moodle — это файл CSV, а не книга или архив", _DOWNLOAD_AGAIN)
    decoded = text.decode(content)
    declaration, delimiter, body = text.split_declaration(decoded.text)
    header, *records = _raw_records(body, delimiter)
    titles = [_unquoted(field) for field in header[:-1]]
    columns = _columns(titles)
    decimal_mark = "." if titles[columns["grade"]].isascii() else ","
    filled, unmatched = 0, []
    for line, record in enumerate(records, 2):
        if not any(_unquoted(field).strip() for field in record):
            continue
        record[-1:-1] = [""] * (len(header) - len(record))
        row = {role: clean_text(_unquoted(record[column])) for role, column in columns.items()}
        number = re.search(r"\d+$", row["identifier"])
        name = row.get("name", "")
        grade = number and grade_for(WorksheetRow(number[0], name, row.get("id_number", "")))
        if not grade:
            unmatched.append(name or row["identifier"])
            continue
        points = _scaled(grade.score, row["maximum"], line).replace(".", decimal_mark)
        record[columns["grade"]] = _quoted(points, delimiter)
        if "comment" in columns and grade.comment:
            comment = _as_html(grade.comment).encode(decoded.encoding, "xmlcharrefreplace")
            record[columns["comment"]] = _quoted(comment.decode(decoded.encoding), delimiter)
        filled += 1
    table = "".join(delimiter.join(record[:-1]) + record[-1] for record in (header, *records))
    encoded = (declaration + table).encode(decoded.encoding)
    return FilledWorksheet(decoded.mark + encoded, filled, unmatched)


def _raw_records(body: str, delimiter: str) -> list[list[str]]:
    """Each record's fields with their quotes, then its line end: the csv module keeps neither."""
    mark = re.escape(delimiter)
    field = re.compile(rf'((?:"(?:[^"]|"")*+")?[^{mark}\r\n]*)({mark}|\r\n?|\n|\Z)')
    records: list[list[str]] = [[]]
    for match in field.finditer(body):
        records[-1].append(match[1])
        if match[2] != delimiter:
            records[-1].append(match[2])
            if match.end() == len(body):
                break
            records.append([])
    return records


def _unquoted(field: str) -> str:
    return field[1:-1].replace('""', '"') if field[:1] == field[-1:] == '"' else field


def _quoted(value: str, delimiter: str) -> str:
    line = io.StringIO()
    csv.writer(line, delimiter=delimiter).writerow([value])
    return line.getvalue().removesuffix("\r\n")


def _columns(titles: list[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, title in enumerate(titles):
        if role := _ROLES.get(label_key(title)):
            columns.setdefault(role, column)
    if "maximum" not in columns and {"scale", "шкала"} & set(map(label_key, titles)):
        raise InputError(
            "задание в Moodle оценивается по шкале, а не в баллах",
            "Выберите в настройках задания тип оценки «Балл» и скачайте ведомость заново.",
        )
    for role in ("identifier", "grade", "maximum"):
        if role not in columns:
            english, russian = _HEADERS[role]
            raise InputError(f"нет столбца «{russian}» или «{english}»", _DOWNLOAD_AGAIN)
    return columns


def _scaled(score: float, maximum_text: str, line: int) -> str:
    maximum = parse_number(maximum_text)
    if maximum is None or not 0 < maximum < 1e9:
        raise InputError(
            f"максимальная оценка «{maximum_text}» — не положительное число",
            _DOWNLOAD_AGAIN,
            place=f"строка {line}",
        )
    top = Decimal(str(maximum))
    points = Decimal(str(min(max(score, 0), 100))) * top / 100
    # Moodle passes over a grade above the maximum, so rounding must not cross it.
    return str(min(points.quantize(Decimal("0.01"), ROUND_HALF_UP), top))


def _as_html(comment: str) -> str:
    escaped = "<br>".join(html.escape(clean_text(line), False) for line in comment.splitlines())
    # As a character reference, a leading sign starts no formula if Excel opens the file.
    return re.sub("^[-=+@]", lambda sign: f"&#{ord(sign[0])};", escaped)

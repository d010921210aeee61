"""What goes back to Moodle: the offline grading worksheet and the zip of feedback files.

This activity is graded out of 20, so a score of 75 becomes 15:

>>> content = b'''Identifier,Full name,Grade,Maximum grade
... Participant 7,Ivan Bakov,,20.00'''
>>> filled = fill_worksheet(content, "Grades.csv", lambda row: MoodleGrade(75))
>>> filled.content.decode().splitlines()[1]
'Participant 7,Ivan Bakov,15.00,20.00'
"""

import csv
import html
import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import ROUND_HALF_UP, Decimal
from pathlib import PurePosixPath

from grader.common.files import portable_name
from grader.common.text import clean_text, label_key
from grader.errors import InputError, located
from grader.intake.files import signatures, text, zips
from grader.intake.files.limits import check_file_size
from grader.intake.model import Participant
from grader.quantities.numbers import parse_number

_HEADERS = {
    "identifier": ("Identifier", "Идентификатор"),
    "name": ("Full name", "Полное имя", "ФИО"),
    "id_number": ("ID number", "Индивидуальный номер", "Идентификационный номер"),
    "email": ("Email address", "Адрес электронной почты"),
    "grade": ("Grade", "Оценка"),
    "maximum": ("Maximum grade", "Максимальная оценка"),
    "comment": ("Feedback comments", "Отзыв в виде комментария"),
    "changeable": ("Grade can be changed", "Оценка может быть изменена"),
    "submitted": ("Last modified (submission)", "Последнее изменение (ответ)"),
    "graded": ("Last modified (grade)", "Последнее изменение (оценка)"),
}
_ROLES = {label_key(header): role for role, headers in _HEADERS.items() for header in headers}
_MONTHS = ("янв", "фев", "мар", "апр", "ма", "июн", "июл", "авг", "сен", "окт", "ноя", "дек")
_RUSSIAN_DATE = re.compile(rf"(?i)(\d\d?) ({'|'.join(_MONTHS)})\S* (\d{{4}})\D+(\d\d?):(\d\d)")
_LEAST_POINTS = Decimal("0.01")
_DAYS = {
    r"\d{4}-\d\d-\d\d": "%Y-%m-%d",
    r"\d\d? [A-Z][a-z]+ \d{4}": "%d %B %Y",
    r"[A-Z][a-z]+ \d\d?, \d{4}": "%B %d, %Y",
}
# These codecs keep a byte-order mark in the text, so the file is written back byte for byte.
_ENCODINGS = ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be", *text.CODE_PAGES)
_DOWNLOAD_AGAIN = "Скачайте ведомость со страницы задания в Moodle и передайте её без изменений."


@dataclass(frozen=True)
class WorksheetRow:
    """One participant's row in the worksheet."""

    participant_id: str
    name: str = ""
    id_number: str = ""
    email: str = ""
    grade: str = field(default="", compare=False)
    maximum: str = field(default="", compare=False)
    comment: str | None = field(default=None, compare=False)
    """The feedback comment as HTML; None if the activity takes no comments."""
    is_locked: bool = field(default=False, compare=False)
    """Whether the grade was overridden or locked in the course's gradebook."""
    has_nothing_in: bool = field(default=False, compare=False)
    """Whether the worksheet says that nothing was handed in."""
    line: int = field(default=0, compare=False)
    submitted: date | None = field(default=None, compare=False)
    """The day on which the participant last changed their submission."""

    def points(self, score: float) -> Decimal:
        """A score of 0–100 on this row's scale, to two decimal places."""
        maximum = parse_number(self.maximum)
        if maximum is None or not 0 < maximum < 1e9:
            fault = f"максимальная оценка «{self.maximum}» — не положительное число"
            raise InputError(fault, _DOWNLOAD_AGAIN, place=f"строка {self.line}")
        top = Decimal(str(maximum))
        points = Decimal(str(min(max(score, 0), 100))) * top / 100
        # Moodle passes over a grade of 0, and one above the maximum.
        return min(max(points.quantize(_LEAST_POINTS, ROUND_HALF_UP), _LEAST_POINTS), top)


@dataclass(frozen=True)
class MoodleGrade:
    """The score and the comment to write into one row."""

    score: float | None
    """The score from 0 to 100. None, like an empty comment, leaves the cell as it is."""
    comment: str = ""


@dataclass(frozen=True)
class FilledWorksheet:
    content: bytes
    filled: int
    """How many rows got a grade."""


def read_worksheet(content: bytes, file: str) -> list[WorksheetRow]:
    """The participants' rows in a worksheet that was downloaded from Moodle."""
    with located(file):
        return [row for row, _ in _RawWorksheet(content).rows() if row.participant_id]


def fill_worksheet(
    content: bytes, file: str, grade_for: Callable[[WorksheetRow], MoodleGrade | None]
) -> FilledWorksheet:
    """The worksheet with what `grade_for` gives for each row. All other bytes stay as they are."""
    with located(file):
        table = _RawWorksheet(content)
        columns = table.columns
        if "maximum" not in columns and {"scale", "шкала"} & set(map(label_key, table.titles)):
            raise InputError(
                "задание в Moodle оценивается по шкале, а не в баллах",
                "Выберите в настройках задания тип оценки «Балл» и скачайте ведомость заново.",
            )
        table.require("grade")
        table.require("maximum")
        decimal_mark = "." if table.titles[columns["grade"]].isascii() else ","
        filled = 0
        for row, record in table.rows():
            grade = grade_for(row) if row.participant_id else None
            if grade and grade.score is not None:
                table.put(record, "grade", str(row.points(grade.score)).replace(".", decimal_mark))
                filled += 1
            if grade and grade.comment and "comment" in columns:
                table.put(record, "comment", _as_html(grade.comment))
            if grade and "graded" in columns and (moment := _iso_time(record[columns["graded"]])):
                table.put(record, "graded", moment)
        return FilledWorksheet(table.to_bytes(), filled)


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


class _RawWorksheet:
    """The worksheet as unparsed CSV fields, so that the unchanged ones are written back exactly."""

    def __init__(self, content: bytes) -> None:
        check_file_size(len(content))
        if content.startswith((*zips.SIGNATURES, signatures.OLE)):
            fault = "ведомость Moodle — это файл CSV, а не книга или архив"
            raise InputError(fault, _DOWNLOAD_AGAIN)
        whole, self._encoding = text.decode(content, _ENCODINGS)
        self._mark = "\ufeff" if whole.startswith("\ufeff") else ""
        self._declaration, self._delimiter, body = text.split_declaration(whole[len(self._mark) :])
        self._records = _raw_records(body, self._delimiter)
        self.titles = [_unquoted(each) for each in self._records[0][:-1]]
        roles = [_ROLES.get(label_key(title), "") for title in self.titles]
        self.columns = {role: roles.index(role) for role in roles if role}
        self.require("identifier")

    def require(self, role: str) -> None:
        if role not in self.columns:
            english, russian = _HEADERS[role][:2]
            raise InputError(f"нет столбца «{russian}» или «{english}»", _DOWNLOAD_AGAIN)

    def rows(self) -> Iterator[tuple[WorksheetRow, list[str]]]:
        for line, record in enumerate(self._records[1:], 2):
            if not any(_unquoted(each).strip() for each in record):
                continue
            record[-1:-1] = [""] * (len(self._records[0]) - len(record))
            said = {role: clean_text(_unquoted(record[at])) for role, at in self.columns.items()}
            number = re.search(r"\d+$", said["identifier"])
            row = WorksheetRow(
                number[0] if number else "",
                name=said.get("name", ""),
                id_number=said.get("id_number", ""),
                email=said.get("email", ""),
                grade=said.get("grade", ""),
                maximum=said.get("maximum", ""),
                comment=said.get("comment"),
                is_locked=said.get("changeable") in ("Нет", "No"),
                has_nothing_in=said.get("submitted") == "-",
                line=line,
                submitted=_day(said.get("submitted", "")),
            )
            yield row, record

    def put(self, record: list[str], role: str, value: str) -> None:
        storable = value.encode(self._encoding, "xmlcharrefreplace").decode(self._encoding)
        record[self.columns[role]] = _quoted(storable, self._delimiter)

    def to_bytes(self) -> bytes:
        lines = (self._delimiter.join(record[:-1]) + record[-1] for record in self._records)
        return (self._mark + self._declaration + "".join(lines)).encode(self._encoding)


def _file_name(name: str) -> str:
    """A name that is valid everywhere. Forbidden characters become hyphens, never underscores."""
    return portable_name(clean_text(name), filler="-")


def _iso_time(cell: str) -> str:
    """Moodle's Russian date and time as `2027-05-15 09:30`; empty for any other text.

    Moodle can't read its own Russian date, takes the row for outdated, and skips it. The same
    moment, in a form that it reads, still protects what was graded after the download.
    """
    if not (found := _RUSSIAN_DATE.search(cell)):
        return ""
    day, month, year, hour, minute = found.groups()
    return f"{year}-{_MONTHS.index(month.lower()) + 1:02}-{day:0>2} {hour:0>2}:{minute}"


def _day(cell: str) -> date | None:
    """The day in a Russian or an English Moodle's date; None for any other text."""
    for pattern, spelling in _DAYS.items():
        if found := re.search(pattern, _iso_time(cell) or cell):
            with suppress(ValueError):
                return datetime.strptime(found[0], spelling).date()
    return None


def _raw_records(body: str, delimiter: str) -> list[list[str]]:
    """Each record's fields with their quotes, then its line end: the csv module keeps neither."""
    mark = re.escape(delimiter)
    pattern = re.compile(rf'((?:"(?:[^"]|"")*+")?[^{mark}\r\n]*)({mark}|\r\n?|\n|\Z)')
    records: list[list[str]] = [[]]
    for match in pattern.finditer(body):
        records[-1].append(match[1])
        if match[2] != delimiter:
            records[-1].append(match[2])
            if match.end() == len(body):
                break
            records.append([])
    return records


def _unquoted(raw: str) -> str:
    return raw[1:-1].replace('""', '"') if raw[:1] == raw[-1:] == '"' else raw


def _quoted(value: str, delimiter: str) -> str:
    line = io.StringIO()
    csv.writer(line, delimiter=delimiter).writerow([value])
    return line.getvalue().removesuffix("\r\n")


def _as_html(comment: str) -> str:
    escaped = "<br>".join(html.escape(clean_text(line), False) for line in comment.splitlines())
    # As a character reference, a leading sign starts no formula if Excel opens the file.
    return re.sub("^[-=+@]", lambda sign: f"&#{ord(sign[0])};", escaped)

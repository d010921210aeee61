"""Invented students in a Moodle activity, with files of the shapes that Moodle 4.4 gives."""

import csv
import io
import shutil
from typing import NamedTuple

from grader.intake.model import Roster, RosterRow
from grader.workflows.moodle import hand_out, to_moodle
from tests.support.groups import Group
from tests.support.workbooks import zipped

SLIP = {"scheme1.Hp": None}
HEADERS = (
    "Идентификатор", "Полное имя", "Адрес электронной почты", "Индивидуальный номер", "Оценка",
    "Отзыв в виде комментария", "Последнее изменение (ответ)", "Последнее изменение (оценка)",
    "Максимальная оценка",
)  # fmt: skip
STUDENTS = (
    ("Образцов Иван Ильич", "0407", "s1@example.invalid"),
    ("Образцов Иван Львович", "210512", "s2@example.invalid"),
    ("Сифонова Вера Ивановна", "210533", "s3@example.invalid"),
    ("Баков Илья", "210544", "s4@example.invalid"),
)


class Row(NamedTuple):
    id: str
    name: str = ""
    email: str = ""
    id_number: str = ""
    grade: str = ""
    comment: str = ""
    submitted: str = "понедельник, 21 декабря 2026, 19:04"
    graded: str = "-"


IVAN, OTHER_IVAN, VERA, ILYA = EVERYONE = (
    Row("5", "Иван Образцов", "s1@example.invalid"),
    Row("1", "Иван Образцов", "S2@example.invalid"),
    Row("3", "Вера Сифонова", "s3@example.invalid"),
    Row("4", "Илья Баков", "s4@example.invalid"),
)
OUTSIDER = Row("9", "Вера Сифонова", "other@example.invalid")

# Issuing and filling in would take most of these tests' time, so each is done once.
_ISSUED, _FORMS = {}, {}


class Course:
    def __init__(self, base, emails=True, **options):
        rows = (RosterRow(name, book, email=email * emails) for name, book, email in STUDENTS)
        self._issue = repr((emails, options))
        if self._issue in _ISSUED:
            shutil.copytree(_ISSUED[self._issue], base / "out")
        self.group = Group(base, students=Roster("список.csv", tuple(rows)), **options)
        if self._issue not in _ISSUED:
            copy = base.parent / f"issued-for-moodle-{len(_ISSUED)}"
            _ISSUED[self._issue] = shutil.copytree(self.group.root, copy)

    def form(self, index, changes=None):
        key = repr((self._issue, index, changes))
        if key not in _FORMS:
            _FORMS[key] = self.group.filled(index, changes)
        return _FORMS[key]

    def download(self, uploads):
        """Grades "Download all submissions", and returns each student's score."""
        entries = {
            f"{who.name or 'Участник'}_{who.id}_assignsubmission_file/работа.xlsx": content
            for who, content in uploads.items()
        }
        path = self.group.inbox / "РГР-7.zip"
        path.write_bytes(zipped(entries))
        return self.group.scores(path)

    def worksheet(self, *rows):
        """With no names, as under blind marking, it has no columns for them."""
        table = [HEADERS, *((f"Участник{row.id}", *row[1:], "100,00") for row in rows)]
        if not any(row.name for row in rows):
            table = [line[:1] + line[4:] for line in table]
        text, path = io.StringIO(), self.group.inbox / "Оценки.csv"
        csv.writer(text).writerows(table)
        path.write_bytes(text.getvalue().encode("utf-8-sig"))
        return path

    def hand_out(self, *rows):
        return hand_out(self.group.root, self.worksheet(*rows))

    def send(self, *rows, **options):
        """The filled worksheet's grade and comment, by participant id."""
        self.files = to_moodle(self.group.root, self.worksheet(*rows), False, **options)
        self.rows = list(csv.DictReader(self.files.worksheet.read_text("utf-8-sig").splitlines()))
        return {
            row[HEADERS[0]].removeprefix("Участник"): (row[HEADERS[4]], row[HEADERS[5]])
            for row in self.rows
        }

    def grades(self, *rows, **options):
        return [grade for grade, _ in self.send(*rows, **options).values()]

    def unsettled(self):
        return sorted(each.id for each in self.files.unsettled)

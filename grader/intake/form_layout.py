"""The words and the code of an answer form, shared by its writer and its reader."""

import re
from dataclasses import dataclass

FORM_FORMAT = 1

ANSWERS_SHEET = "Ответы"
CODE, QUANTITY, SYMBOL, ANSWER, UNIT = ANSWER_HEADERS = (
    "Код", "Величина", "Обозначение", "Ответ", "Ед. изм.",
)  # fmt: skip

DIAGRAMS_SHEET = "Графики"
POINT, ABSCISSA, ABSCISSA_UNIT = "Точка", "Абсцисса", "Ед. абсциссы"
POINT_HEADERS = (CODE, POINT, ABSCISSA, ABSCISSA_UNIT, ANSWER, UNIT)

GIVENS_SHEET = "Данные"
GIVEN_CODE, GIVEN_QUANTITY, GIVEN_SYMBOL, GIVEN_VALUE, GIVEN_UNIT = GIVEN_HEADERS = (
    "Параметр", "Что дано", "Символ", "Значение", "Единица",
)  # fmt: skip

# Each label has its value in the next filled cell to the right.
NAME, GROUP, RECORD_BOOK, VARIANT, COURSE, STAMP, ACCESS_CODE = IDENTITY_LABELS = (
    "Студент", "Группа", "Номер зачётки", "Вариант", "Курс", "Бланк", "Код доступа",
)  # fmt: skip

OWN_COURSE = "(свой курс)"
"""In the «Курс» cell, after the name of a course that is not bundled."""

_STAMP = re.compile(r"RGR(\d{1,4})-([0-9a-z]{8})-(\d{1,6})(?:-([A-Z]+))?")


@dataclass(frozen=True)
class Stamp:
    """`RGR1-3fa90c1e-17-U`: the format, the assignment, whose form it is, how it was issued."""

    assignment: str
    serial: int
    unique: bool = False
    measured: bool = False
    format: int = FORM_FORMAT
    diagrams: bool = False

    def __str__(self) -> str:
        modes = "U" * self.unique + "M" * self.measured + "D" * self.diagrams
        return f"RGR{self.format}-{self.assignment}-{self.serial}" + (f"-{modes}" if modes else "")

    @classmethod
    def find(cls, text: str) -> "Stamp | None":
        match = _STAMP.search(text)
        if not match:
            return None
        modes = match[4] or ""
        return cls(match[2], int(match[3]), "U" in modes, "M" in modes, int(match[1]), "D" in modes)

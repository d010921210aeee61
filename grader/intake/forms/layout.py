"""The words and the codes of an answer form, and finding an answer whose code was erased."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from grader.quantities.cells import BrokenCell, Entry, cell_text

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
"""The mark that follows a course's name in the «Курс» cell if the course is not bundled."""

_STAMP = re.compile(r"RGR(\d{1,4})-([0-9a-z]{8})-(\d{1,6})(?:-([A-Z]+))?")


@dataclass(frozen=True)
class Stamp:
    """The text that identifies an issued form, such as `RGR1-3fa90c1e-17-U`.

    It holds the form's format, the assignment's id, the student's serial, and a letter for each
    mode of issue: U for unique data, M for measurements, D for diagrams.
    """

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


class UncodedRow(NamedTuple):
    """An answer whose code was erased, with the codes of the rows around it."""

    entry: Entry
    above: str
    """The nearest code above the row; empty at the top of the table."""
    below: str


def recovered(
    codes: Sequence[str], found: Collection[str], uncoded: Sequence[UncodedRow]
) -> dict[str, Entry]:
    """Match the answers that lost their codes to the `codes` that are not among the `found`.

    Adjacent uncoded rows are matched if just as many codes are missing at that place of the form.
    If rows are left over, each code still missing gets an unreadable entry that names their cells.
    """
    if not uncoded:
        return {}
    runs: dict[tuple[str, str], list[Entry]] = defaultdict(list)
    for row in uncoded:
        runs[row.above, row.below].append(row.entry)
    entries: dict[str, Entry] = {}
    above, gap = "", []
    for code in (*codes, ""):
        if code and code not in found:
            gap.append(code)
            continue
        if gap and len(runs.get((above, code), ())) == len(gap):
            entries |= zip(gap, runs.pop((above, code)), strict=True)
        above, gap = code, []
    if left := [entry for run in runs.values() for entry in run]:
        lost = (code for code in codes if code not in found and code not in entries)
        entries |= {code: _without_code(code, left) for code in lost}
    return entries


def _without_code(code: str, entries: list[Entry]) -> Entry:
    cells = ", ".join(entry.address for entry in entries[:5])
    reason = (
        f"В бланке нет строки с кодом {code}, а ответ в {cells} стоит без кода. "
        "Верните код в столбец «Код»."
    )
    return replace(entries[0], cell=BrokenCell(cell_text(entries[0].cell), reason), unit="")

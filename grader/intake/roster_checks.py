"""What makes a roster unusable."""

import re
from collections import Counter, defaultdict

from grader.common.wording import format_number
from grader.errors import InputError
from grader.intake.limits import MAX_ROSTER_ROWS
from grader.intake.model import RosterRow
from grader.intake.roster_headers import RECORD_BOOK
from grader.quantities.cells import BrokenCell, Cell, DateCell

_LONGEST_FIELD = 200


def field_fault(cell: Cell, text: str, role: str) -> str:
    swallowed_rows = isinstance(cell, str) and "\n" in cell and re.search("[;,\t].*\n", cell)
    if len(text) > _LONGEST_FIELD or swallowed_rows:
        return "слишком длинный текст (возможно, не закрыта кавычка)"
    if isinstance(cell, BrokenCell):
        return f"вместо значения стоит «{text}»"
    if isinstance(cell, DateCell):
        return f"стоит дата {text}"
    if role == RECORD_BOOK and re.fullmatch(r"\d([.,]\d+)?[eE]\+\d+", text):
        return f"число {text} округлено, и последние цифры потеряны"
    return ""


def check_length(students: int) -> None:
    if students > MAX_ROSTER_ROWS:
        raise InputError(
            f"в списке слишком много строк (предел — {format_number(MAX_ROSTER_ROWS)})",
            "Разбейте его на части.",
        )


def check_record_books(rows: list[RosterRow]) -> None:
    if missing := [row for row in rows if not row.record_book]:
        raise InputError(
            f"нет номера зачётки: {listed(missing)}", "Впишите номер или удалите строку."
        )
    owners = defaultdict(list)
    for row in rows:
        owners[row.record_book.casefold()].append(row)
    if repeated := [same for same in owners.values() if len(same) > 1]:
        faults = (
            f"номер зачётки {same[0].record_book} повторяется: {listed(same)}"
            for same in repeated[:5]
        )
        raise InputError("; ".join(faults), "У каждого студента должен быть свой номер.")


def note_repeats(rows: list[RosterRow], warnings: list[str]) -> None:
    """Namesakes in one group may be one student who is listed twice."""
    counts = Counter((row.name.casefold(), row.group) for row in rows)
    if same := [row for row in rows if counts[row.name.casefold(), row.group] > 1]:
        warnings.append(
            f"Имя повторяется: {listed(same)}. Если это один человек, удалите лишнюю строку."
        )


def listed(rows: list[RosterRow]) -> str:
    """`строка 2 (Иванов Иван), строка 5 (…) и ещё 3`."""
    named = ", ".join(f"{row.place} ({row.name})" for row in rows[:10])
    return named + (f" и ещё {len(rows) - 10}" if len(rows) > 10 else "")

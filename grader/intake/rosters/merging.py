"""Checking the students read from a roster's sheets, and merging them into one list."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from grader.common.text import WORD_GROUP, format_number, group_key, in_cyrillic
from grader.errors import InputError
from grader.intake.files.limits import MAX_ROSTER_ROWS
from grader.intake.model import RosterRow
from grader.intake.rosters.columns import RECORD_BOOK
from grader.intake.rosters.names import (
    group_in_journal_sheet,
    group_in_sheet_name,
    in_one_script,
)
from grader.quantities.cells import BrokenCell, Cell, DateCell, DoubtfulCell

_LONGEST_FIELD = 200

_MOST_NAMESAKES = 50


NamedRows = tuple[str, list[RosterRow]]
"""A sheet's name and its students."""


@dataclass(eq=False)
class _MergedStudent:
    row: RosterRow
    sheets: list[str]


def field_fault(cell: Cell, text: str, role: str) -> str:
    """What is wrong with a student's cell, in Russian; empty if nothing is."""
    swallowed_rows = isinstance(cell, str) and "\n" in cell and re.search("[;,\t].*\n", cell)
    if len(text) > _LONGEST_FIELD or swallowed_rows:
        return "слишком длинный текст (возможно, не закрыта кавычка)"
    if isinstance(cell, DoubtfulCell):
        return f"не ясно, что стоит: {cell.reason}"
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
    """Refuse a list in which a record-book number is missing or repeated."""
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
    """Warn of a name that occurs twice in a group, since it may be one student listed twice."""
    counts = Counter((row.name.casefold(), row.group) for row in rows)
    if same := [row for row in rows if counts[row.name.casefold(), row.group] > 1]:
        warnings.append(
            f"Имя повторяется: {listed(same)}. Если это один человек, удалите лишнюю строку."
        )


def listed(rows: list[RosterRow]) -> str:
    """Name the first ten rows for a message: `строка 2 (Иванов Иван), строка 5 (…) и ещё 3`."""
    named = ", ".join(f"{row.place} ({row.name})" for row in rows[:10])
    return named + (f" и ещё {len(rows) - 10}" if len(rows) > 10 else "")


def merged_sheets(sheets: Sequence[NamedRows], warnings: list[str]) -> list[RosterRow]:
    """Join the sheets' students into one list that has each student once.

    Sheets that repeat the same students are pages of a journal. Any other sheet's name is the group
    of its students who have none.
    """
    everyone: list[_MergedStudent] = []
    journal: set[str] = set()
    for name, rows in sheets:
        pairs = _pairs(rows, everyone) if everyone else {}
        repeated = {sheet for person in pairs.values() for sheet in person.sheets}
        least = min([len(rows), *(len(each) for sheet, each in sheets if sheet in repeated)])
        groups = {group_in_journal_sheet(sheet) for sheet in (name, *repeated)} - {""}
        # One name on the sheets of two groups is a namesake, and one number there is an error.
        if 2 * len(pairs) <= least - 1 or (len(pairs) < 2 and (len(groups) > 1 or least > 1)):
            pairs = {}
        if pairs:
            journal |= {name, *repeated}
            warnings.append(_repeat_warning(name, rows, pairs))
        for index, row in enumerate(rows):
            if person := pairs.get(index):
                person.row = _completed(person.row, row, warnings)
                person.sheets.append(name)
            else:
                everyone.append(_MergedStudent(row, [name]))
    groups_of = _sheet_groups([name for name, _ in sheets], journal, everyone)
    return [
        replace(each.row, group=group)
        if not each.row.group and (group := next(filter(None, map(groups_of.get, each.sheets)), ""))
        else each.row
        for each in everyone
    ]


def without_earlier_answers(rows: list[RosterRow], warnings: list[str]) -> list[RosterRow]:
    """A survey's rows, with only the last of those that one student sent."""
    keys = [
        (_words(row.name)[:2], row.record_book.casefold() or (row.name, row.group, row.email))
        for row in rows
    ]
    last = {key: index for index, key in enumerate(keys)}
    if earlier := [row for index, row in enumerate(rows) if last[keys[index]] != index]:
        warnings.append(f"Пропущены повторные ответы, взят последний: {listed(earlier)}.")
    return [rows[index] for index in sorted(last.values())]


def with_even_spelling(rows: list[RosterRow], warnings: list[str]) -> list[RosterRow]:
    """Mend Latin look-alikes in names, and spell «ГС-21», «гс 21» and «ГC-21» in one way."""
    spellings: dict[str, Counter[str]] = defaultdict(Counter)
    for group, students in Counter(row.group for row in rows).items():
        spellings[group_key(group)][group] = students
    chosen: dict[str, str] = {}
    for counts in spellings.values():
        best = max(
            counts,
            key=lambda each: (
                each == in_cyrillic(each),
                not each.islower(),
                not WORD_GROUP.match(each),
                counts[each],
            ),
        )
        chosen |= dict.fromkeys(counts, in_one_script(best))
    warnings += (
        f"Группа «{typed}» прочитана как «{group}»"
        + (": в названии латинские буквы." if re.search("[A-Za-z]", typed) else ".")
        for typed, group in chosen.items()
        if typed != group
    )
    names = [in_one_script(row.name) for row in rows]
    if mended := [row for row, name in zip(rows, names, strict=True) if name != row.name]:
        warnings.append(f"Латинские буквы в именах заменены русскими: {listed(mended)}.")
    return [
        row
        if (name, chosen[row.group]) == (row.name, row.group)
        else replace(row, name=name, group=chosen[row.group])
        for row, name in zip(rows, names, strict=True)
    ]


def _pairs(rows: list[RosterRow], everyone: list[_MergedStudent]) -> dict[int, _MergedStudent]:
    """For each row that repeats a student in `everyone`, that student, by the row's index."""
    by_number = {person.row.record_book.casefold(): person for person in everyone}
    by_surname: dict[tuple[str, ...], list[_MergedStudent]] = defaultdict(list)
    for person in everyone:
        by_surname[_words(person.row.name)[:1]].append(person)
    pairs: dict[int, _MergedStudent] = {}
    taken: set[_MergedStudent] = set()
    for index, row in enumerate(rows):
        numbered = by_number.get(row.record_book.casefold()) if row.record_book else None
        likely = [numbered] if numbered else by_surname[_words(row.name)[:1]][:_MOST_NAMESAKES]
        if same := [each for each in likely if each not in taken and _is_same(row, each.row)]:
            pairs[index] = max(same, key=lambda each: each.row.name == row.name)
            taken.add(pairs[index])
    return pairs


def _is_same(one: RosterRow, other: RosterRow) -> bool:
    """Whether two rows may be one student: no field that both fill differs. Initials match."""
    stated = (
        (one.record_book.casefold(), other.record_book.casefold()),
        (group_key(one.group), group_key(other.group)),
    )
    return all(a == b or not (a and b) for a, b in stated) and all(
        a == b or (1 in (len(a), len(b)) and a[0] == b[0])
        for a, b in zip(_words(one.name), _words(other.name), strict=False)
    )


def _completed(first: RosterRow, later: RosterRow, warnings: list[str]) -> RosterRow:
    if first.variant and later.variant and first.variant.lstrip("0") != later.variant.lstrip("0"):
        warnings.append(
            f"{first.name}: взят вариант {first.variant} ({first.place}), "
            f"а не {later.variant} ({later.place})."
        )
    return replace(
        first,
        name=max(first.name, later.name, key=len),
        record_book=first.record_book or later.record_book,
        group=first.group or later.group,
        variant=first.variant or later.variant,
        email=first.email or later.email,
    )


def _repeat_warning(sheet: str, rows: list[RosterRow], pairs: dict[int, _MergedStudent]) -> str:
    new = [row for index, row in enumerate(rows) if index not in pairs]
    added = f" Добавлены только: {listed(new)}." if new else ""
    return f"Лист «{sheet}» повторяет тех же студентов; каждый взят один раз.{added}"


def _sheet_groups(
    names: list[str], journal: set[str], everyone: list[_MergedStudent]
) -> dict[str, str]:
    groups = {
        name: group_in_journal_sheet(name)
        if name in journal
        else group_in_sheet_name(name, len(names) == 1)
        for name in names
    }
    # Sheets that list the same people under different names are not named after groups.
    clashes = [each.sheets for each in everyone if len({*map(groups.get, each.sheets)} - {""}) > 1]
    return groups | {name: "" for sheets in clashes for name in sheets}


def _words(name: str) -> tuple[str, ...]:
    return tuple(re.findall(r"\w+", in_one_script(name).casefold().replace("ё", "е")))

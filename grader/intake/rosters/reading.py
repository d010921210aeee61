"""Reading a list of students, as the dean's office or the instructor keeps it."""

import re
from collections.abc import Iterable
from dataclasses import replace

from grader.errors import InputError, located
from grader.intake.files.limits import MAX_ROSTER_ROWS
from grader.intake.files.workbooks import Sheet, read_tables
from grader.intake.model import Roster, RosterRow
from grader.intake.rosters import names
from grader.intake.rosters.columns import EMAIL, GROUP, RECORD_BOOK, is_survey
from grader.intake.rosters.merging import (
    check_length,
    check_record_books,
    listed,
    merged_sheets,
    note_repeats,
    with_even_spelling,
    without_earlier_answers,
)
from grader.intake.rosters.sheet import ROWS_FOR_TITLES, RosterSheet

_MOST_WARNINGS, _MOST_COLUMNS = 60, 12
_NEEDS_HEADERS = "В первой строке таблицы напишите заголовки «ФИО» и «Номер зачётки»."
_STAFF_SHEET = re.compile("преподаватели|кураторы|сотрудники", re.IGNORECASE)
_MOODLE_EMAILS = ("Адрес электронной почты", "Email address")
_MOODLE_GROUPS = ("Группы", "Groups")
_MOODLE_NUMBERS = (
    "В списке участников Moodle нет номеров зачёток. Они есть в выгрузке «Оценки» → «Экспорт», "
    "если в профилях заполнен «Индивидуальный номер»."
)


def read_roster(content: bytes, file: str) -> Roster:
    """Read the students from a workbook, a CSV file or a .docx. `file` is its name in messages.

    >>> table = "Группа ГС-21\\n№;Ф.И.О.;Шифр\\n1;Ким Ян (староста);0407"
    >>> [row] = read_roster(table.encode("cp1251"), "список.csv").rows
    >>> row.name, row.record_book, row.group
    ('Ким Ян', '0407', 'ГС-21')
    """
    with located(file):
        return _read(content, file)


def _read(content: bytes, file: str) -> Roster:
    warnings: list[str] = []
    lists = _lists(read_tables(content, MAX_ROSTER_ROWS + ROWS_FOR_TITLES), warnings)
    years = {year for each in lists for year in each.years.values()}
    rows = merged_sheets([(each.sheet.name, each.read(len(years) > 1)) for each in lists], warnings)
    if not rows:
        raise InputError("в списке нет студентов", f"{_NEEDS_HEADERS} Ниже перечислите студентов.")
    check_length(len(rows))
    if has_answers := any(is_survey(each.columns.titles) for each in lists):
        rows = without_earlier_answers(rows, warnings)
    if is_participants := _is_moodle_participants(lists[0]):
        rows = _moodle_students(rows, warnings)
    rows = with_even_spelling(rows, warnings)
    has_numbers = any(row.record_book for row in rows)
    if has_answers or not has_numbers:
        note_repeats(rows, warnings)
    if has_numbers:
        check_record_books(rows)
    elif is_participants:
        warnings.append(_MOODLE_NUMBERS)
    elif any(RECORD_BOOK in each.columns.roles for each in lists):
        warnings.append(f"Столбец «{RECORD_BOOK}» пуст: студенты остались без номеров.")
    if not (has_numbers and lists[0].has_header):
        _check_names(rows, is_sure=has_numbers or lists[0].has_header, warnings=warnings)
    return Roster(
        file,
        tuple(rows),
        _shortened(warnings, _MOST_WARNINGS, "И ещё замечаний: {}."),
        _shortened(column for each in lists for column in each.used_columns),
        _shortened(column for each in lists for column in each.ignored_columns),
        _shortened(line for each in lists for line in each.title_lines),
        _MOODLE_NUMBERS if is_participants and not has_numbers else "",
    )


def _lists(sheets: list[Sheet], warnings: list[str]) -> list[RosterSheet]:
    """The sheets that list students. If any sheet has a header, sheets without one are skipped."""
    warnings += (f"Скрытый лист «{sheet.name}» пропущен." for sheet in sheets if sheet.hidden)
    filled: list[Sheet] = []
    all_lines = 0
    for sheet in sheets:
        if filled and _STAFF_SHEET.fullmatch(sheet.name):
            warnings.append(f"Лист «{sheet.name}» пропущен: это не студенты.")
        elif not sheet.hidden and (lines := sum(map(any, sheet.rows))):
            all_lines += lines
            check_length(max(lines - 1, all_lines - ROWS_FOR_TITLES))
            filled.append(sheet)
            if sheet.had_strays:
                warnings.append(f"На листе «{sheet.name}» пропущены ячейки вдали от таблицы.")
    readers = [RosterSheet(sheet, warnings, len(filled) > 1) for sheet in filled]
    with_headers = [reader for reader in readers if reader.has_header]
    lists = [reader for reader in with_headers or readers if reader.find_columns()]
    if readers and not lists:
        raise InputError("не найден столбец с ФИО", f"{_NEEDS_HEADERS} Ниже перечислите студентов.")
    warnings += (
        f"Лист «{reader.sheet.name}» пропущен: на нём нет столбца «ФИО»."
        for reader in readers
        if reader not in lists
    )
    return lists


def _is_moodle_participants(sheet: RosterSheet) -> bool:
    roles, titles = sheet.columns.roles, sheet.columns.titles
    return bool(titles) and all(
        role in roles and titles[roles[role]] in words
        for role, words in ((EMAIL, _MOODLE_EMAILS), (GROUP, _MOODLE_GROUPS))
    )


def _moodle_students(rows: list[RosterRow], warnings: list[str]) -> list[RosterRow]:
    """The students of Moodle's participants list, each in the first of their groups.

    Rows with no group are taken for teachers and dropped, unless no row has a group.
    """
    others = [row for row in rows if not row.group]
    if not 0 < len(others) < len(rows):
        warnings.append("В списке участников Moodle есть и преподаватели: удалите их строки.")
        others = []
    else:
        warnings.append(
            "В списке участников Moodle есть и преподаватели, поэтому пропущены строки без группы: "
            f"{listed(others)}. Если это студент, впишите ему группу."
        )
    if several := [row for row in rows if ", " in row.group]:
        warnings.append(f"Из нескольких групп Moodle взята первая: {listed(several)}.")
    kept = (row for row in rows if row.group or not others)
    return [replace(row, group=row.group.partition(", ")[0]) for row in kept]


def _check_names(rows: list[RosterRow], is_sure: bool, warnings: list[str]) -> None:
    """Warn of names that do not look like names.

    If most are such, and no header or record book shows that this is a roster (`is_sure`), the file
    is refused.
    """
    odd = [row for row in rows if not names.could_be_a_name(row.name)]
    if not is_sure and 2 * len(odd) > len(rows):
        raise InputError(
            f"это не похоже на список студентов: {listed(odd)}",
            "Проверьте, тот ли это файл. Если тот, напишите над именами заголовок «ФИО».",
        )
    if odd:
        warnings.append(f"Не похоже на ФИО, но оставлено в списке: {listed(odd)}.")


def _shortened(
    texts: Iterable[str], most: int = _MOST_COLUMNS, rest: str = "и ещё {}"
) -> tuple[str, ...]:
    distinct = tuple(dict.fromkeys(texts))
    return (
        distinct if len(distinct) <= most else (*distinct[:most], rest.format(len(distinct) - most))
    )

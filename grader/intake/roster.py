"""A list of students, as the dean's office or the instructor keeps it."""

import re
import unicodedata
from dataclasses import replace

from grader.errors import InputError
from grader.intake import roster_headers as headers
from grader.intake.cells import address
from grader.intake.limits import MAX_ROSTER_ROWS
from grader.intake.model import Roster, RosterRow
from grader.intake.plain_list import looks_like_record_books, plain_list_columns, split_pasted_line
from grader.intake.roster_checks import check_length, check_record_books, field_fault
from grader.intake.roster_headers import GROUP, NAME, RECORD_BOOK, VARIANT
from grader.intake.workbooks import Sheet, read_sheets
from grader.quantities.cells import cell_text

_NAME_PARTS = (headers.SURNAME, headers.FIRST_NAME, headers.PATRONYMIC)
_ROWS_FOR_TITLES = 100
_FOOTER = re.compile(
    r"(итого|всего|total|староста|куратор|преподаватель|декан|директор|подпись|примечание|дата"
    r"|зав\.? ?кафедрой|заведующ\w+|секретарь)\b",
    re.IGNORECASE,
)
_NEEDS_HEADERS = "В первой строке таблицы напишите заголовки «ФИО» и «Номер зачётки»."


def read_roster(content: bytes, file: str) -> Roster:
    try:
        return _read(content, file)
    except InputError as error:
        raise error.at(file) from None


def _read(content: bytes, file: str) -> Roster:
    sheets = read_sheets(content, MAX_ROSTER_ROWS + _ROWS_FOR_TITLES)
    warnings = [f"Скрытый лист «{sheet.name}» пропущен." for sheet in sheets if sheet.hidden]
    readers: list[_SheetReader] = []
    all_filled = 0
    for sheet in sheets:
        if not sheet.hidden and (filled := sum(map(any, sheet.rows))):
            all_filled += filled
            check_length(max(filled - 1, all_filled - _ROWS_FOR_TITLES))
            readers.append(_SheetReader(sheet, warnings))
    with_headers = [reader for reader in readers if reader.has_header]
    lists = [reader for reader in with_headers or readers if reader.find_columns()]
    rows = [row for reader in lists for row in reader.read(len(lists) == 1, len(readers) > 1)]
    if not rows:
        fault = "в списке нет студентов" if lists or not readers else "не найден столбец с ФИО"
        raise InputError(fault, f"{_NEEDS_HEADERS} Ниже перечислите студентов.")
    warnings += [
        f"Лист «{reader.sheet.name}» пропущен: на нём нет столбца «ФИО»."
        for reader in readers
        if reader not in lists
    ]
    check_length(len(rows))
    if any(reader.has_record_books for reader in lists):
        check_record_books(rows)
    return Roster(file, tuple(rows), tuple(warnings))


def _bare(number: str) -> str:
    """Without `№`, the apostrophe that keeps a zero, an export's `.0`, or a dash for "none"."""
    digits = unicodedata.normalize("NFKC", number.lstrip("'’№ ")).strip("-–— ")
    return re.sub(r"^(\d+)[.,]0$", r"\1", digits)


class _SheetReader:
    def __init__(self, sheet: Sheet, warnings: list[str]) -> None:
        self.sheet = sheet
        self.has_record_books = False
        self._warnings = warnings
        self._lines = [[cell_text(cell) for cell in row] for row in sheet.rows]
        self._columns: dict[str, int] = {}
        self._sheet_place = ""
        self._first_row = next(
            (index for index, line in enumerate(self._lines) if self._is_header(index, line)), None
        )
        self.has_header = self._first_row is not None

    def find_columns(self) -> bool:
        """Whether the sheet holds a list; with no header, the columns are told by content."""
        if self._first_row is None:
            self._lines = [split_pasted_line(line) for line in self._lines]
            self._columns, self._first_row = plain_list_columns(self._lines)
            self.has_record_books = RECORD_BOOK in self._columns
            beside_names = (
                line[min(self._columns.values(), default=0) + 1 :] for line in self._lines
            )
            if self._columns and any(map(any, beside_names)):
                taken = ", ".join(f"«{role}»" for role in self._columns)
                self._warnings.append(f"В списке нет заголовков; по содержимому найдены: {taken}.")
        return self.has_header or bool(self._columns)

    def read(self, is_only_list: bool, name_the_sheet: bool) -> list[RosterRow]:
        self._sheet_place = f"лист «{self.sheet.name}», " if name_the_sheet else ""
        group = headers.group_in_sheet_name(self.sheet.name, is_only_list)
        rows = []
        for index, line in enumerate(self._lines):
            if not any(line):
                continue
            if self.has_header and index >= (self._first_row or 0) and self._take_header(index):
                continue
            if title_group := self._group_title(index, line):
                group = title_group
            elif index >= (self._first_row or 0) and (row := self._student(index, line, group)):
                rows.append(row)
        return self._spread_groups(rows) if GROUP in self._columns else rows

    def _is_header(self, index: int, line: list[str]) -> bool:
        """A lone «Список студентов» is a title if a fuller header follows it."""
        if index > _ROWS_FOR_TITLES or not (columns := headers.header_columns(line)):
            return False
        later = self._lines[index + 1 : index + 10]
        return not any(len(headers.header_columns(each)) > len(columns) for each in later)

    def _take_header(self, index: int) -> bool:
        line = self._lines[index]
        if self._columns and self._has_digits(line, RECORD_BOOK):
            return False
        found = headers.header_columns(line)
        if not found or len(found) < min(len(self._columns), 2):
            return False
        for role, columns in found.items():
            if len(columns) > 1:
                raise InputError(
                    f"столбец «{role}» встречается дважды: "
                    + " и ".join(address(index, column) for column in columns[:2]),
                    "Оставьте один; списки групп поставьте один под другим или на разные листы.",
                    place=self._place(index),
                )
        self._columns = {role: columns[0] for role, columns in found.items()}
        for column, title in enumerate(line):
            below = [each[column] for each in self._lines[index + 1 : index + 4]]
            if headers.is_number_header(title) and looks_like_record_books(below):
                self._columns.setdefault(RECORD_BOOK, column)
        self.has_record_books |= RECORD_BOOK in self._columns
        return True

    def _group_title(self, index: int, line: list[str]) -> str:
        filled = list(filter(None, line))
        is_above = index < (self._first_row or 0)
        if not is_above and len(filled) > 1 and filled[0].lower().rstrip(":") != "группа":
            return ""
        text = " ".join(filled)
        return "" if _FOOTER.match(text) else headers.group_in_title(text)

    def _student(self, index: int, line: list[str], group: str) -> RosterRow | None:
        fields = {role: self._field(index, line, role) for role in self._columns}
        parts = [fields.get(role, "") for role in _NAME_PARTS]
        name = fields.get(NAME) or " ".join(part for part in parts if part.strip("-–— "))
        record_book = _bare(fields.get(RECORD_BOOK, ""))
        filled = list(filter(None, line))
        if len(filled) > 1 and filled == [str(n) for n in range(1, len(filled) + 1)]:
            return None  # The row of column numbers under a printed header.
        first_word = _FOOTER.match(filled[0])
        if first_word and (not record_book or first_word[0].lower() in ("итого", "всего", "total")):
            self._warnings.append(f"Пропущена {self._place(index)}: «{filled[0][:60]}».")
            return None
        if self._is_split_by_comma(index, line):
            raise InputError(
                "в строке больше ячеек, чем в заголовке",
                "Уберите лишнюю запятую или возьмите значение в кавычки.",
                place=self._place(index),
            )
        if not name and record_book:
            raise InputError(
                f"у зачётки {record_book} нет ФИО",
                "Впишите ФИО или удалите строку.",
                place=self._place(index),
            )
        if not name:
            if not all(cell.rstrip(".").isdigit() for cell in filled):
                self._warnings.append(f"Пропущена {self._place(index)}: в ней нет ФИО.")
            return None
        variant = _bare(fields.get(VARIANT, ""))
        return RosterRow(name, record_book, fields.get(GROUP) or group, variant, self._place(index))

    def _field(self, index: int, line: list[str], role: str) -> str:
        column = self._columns[role]
        text = line[column] if column < len(line) else ""
        cell = self.sheet.rows[index][column] if self.has_header else None
        if role == NAME and cell is not None and not isinstance(cell, str):
            # A script that wrote the name `=1+1` made a formula of it.
            saved = cell_text(self.sheet.saved_rows[index][column])
            cell, text = (saved, saved) if saved.startswith("=") else (cell, text)
        if fault := field_fault(cell, text, role):
            raise InputError(
                f"в столбце «{role}» {fault}",
                "Задайте ячейке текстовый формат и впишите значение заново.",
                place=f"{self._sheet_place}ячейка {address(index, column)}",
            )
        return text

    def _spread_groups(self, rows: list[RosterRow]) -> list[RosterRow]:
        """A merged cell holds its group only in its first row."""
        named = [row.group for row in rows if row.group]
        if not named or not rows[0].group or not len(set(named)) == len(named) < len(rows) - 1:
            return rows
        self._warnings.append("Пустые ячейки столбца «Группа» заполнены значением сверху.")
        group = ""
        return [replace(row, group=(group := row.group or group)) for row in rows]

    def _is_split_by_comma(self, index: int, line: list[str]) -> bool:
        overflows = self.has_header and self.sheet.overflows(index, self._first_row or 0)
        return overflows and not self._has_digits(line, RECORD_BOOK)

    def _has_digits(self, line: list[str], role: str) -> bool:
        return role in self._columns and any(map(str.isdigit, line[self._columns[role]]))

    def _place(self, index: int) -> str:
        return f"{self._sheet_place}строка {index + 1}"

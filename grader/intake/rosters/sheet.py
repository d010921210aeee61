"""One sheet of a roster: which lines are students, and what was passed over."""

import re
import unicodedata
from dataclasses import replace
from functools import cached_property

from grader.errors import InputError, located
from grader.intake.files.cells import address, unmerged
from grader.intake.files.workbooks import Sheet
from grader.intake.model import RosterRow
from grader.intake.rosters import columns as headers
from grader.intake.rosters import names
from grader.intake.rosters.columns import (
    EMAIL,
    GROUP,
    NAME,
    NAME_PARTS,
    RECORD_BOOK,
    VARIANT,
    RosterColumns,
    header_at,
    plain_list_columns,
    split_pasted_line,
)
from grader.intake.rosters.merging import field_fault
from grader.intake.rosters.names import group_in_title, year_in_title
from grader.quantities.cells import cell_text

ROWS_FOR_TITLES = 100
_DASHES = "-–— "
_HAS_LEFT = re.compile(
    r"\b(отчислен|выбыл|переведен|переведён|академ\w*\.? ?отпуск)", re.IGNORECASE
)
_RECORD_BOOK = re.compile(r"\d{3}(?![\d., ]*%)")
_DITTO = re.compile(r"[-–— ]*(?://|\|\||[\"«»„“”〃]+|то же|та же)[-–— ]*", re.IGNORECASE)
_NO_NUMBER = re.compile(
    r"б[/\\.]? ?н\.?|н/[да]|нет(?: .*)?|не выдан\w*|отсутствует|\?+", re.IGNORECASE
)
_WORD_VARIANT = re.compile(r"^вар(?:иант|\.)? ?(?=[№\d])", re.IGNORECASE)
_TITLE_LABEL = re.compile(
    r"(\S{1,4} )?(группа|курс|поток|факультет|институт|специальность|направление)\b", re.IGNORECASE
)
_LABEL_AND_COMMA = re.compile(r"((?:^|, )курс|групп[аы]|гр\.|group|[:№]), ", re.IGNORECASE)
_DATE = re.compile(r"\d\d?\.\d\d\.\d{2,4}")


class RosterSheet:
    """Reads the students from one sheet. Call `find_columns` first, and then `read`."""

    def __init__(self, sheet: Sheet, warnings: list[str], is_named_in_places: bool) -> None:
        self.sheet = sheet
        self.used_columns: list[str] = []
        self.ignored_columns: list[str] = []
        self.title_lines: list[str] = []
        self._warnings = warnings
        self._sheet_place = f"лист «{sheet.name}», " if is_named_in_places else ""
        # A range merged across is one cell; one merged down holds for each of its rows.
        down = [span._replace(right=span.left) for span in sheet.looks.merged]
        self._cells = unmerged(sheet.rows, down) if down else sheet.rows
        self._lines = [[cell_text(cell) for cell in row] for row in self._cells]
        self._first_row = next(
            filter(self._is_first_header, range(min(len(self._lines), ROWS_FOR_TITLES + 1))), None
        )
        self.has_header = self._first_row is not None
        self.columns = RosterColumns({})
        self._counts_rows = False
        self._subheading = ""
        self._caption = sheet.caption.replace("\n", ", ")
        self._titles: dict[str, str] = {}

    def find_columns(self) -> bool:
        """Find the columns, by the header or else by content. Returns whether there is a list."""
        if self._first_row is None:
            self._lines = [split_pasted_line(line) for line in self._lines]
            roles, self._first_row = plain_list_columns(self._lines)
            self.columns = RosterColumns(roles)
        else:
            self._take_header(self._first_row)
        return bool(self.columns.roles)

    @cached_property
    def years(self) -> dict[int, str]:
        """The years of study that the sheet names, by line index. The caption's index is −1."""
        texts = [self._caption, *map(_title_text, self._lines)]
        return {
            index: year for index, text in enumerate(texts, -1) if (year := year_in_title(text))
        }

    def read(self, has_several_years: bool) -> list[RosterRow]:
        """The students, with the groups that the sheet itself gives them.

        Each year has its own «группа 1», so among several years it is named «1 (2 курс)».
        """
        years = self.years if has_several_years else {}
        year = years.get(-1, "")
        group = _with_year(group_in_title(self._caption), year)
        rows: list[RosterRow] = []
        filled_columns: set[int] = set()
        for index, line in enumerate(self._lines):
            if not any(line) or index in self.columns.header_rows:
                continue
            year = years.get(index, year)
            is_above = index < (self._first_row or 0)
            earlier = self.columns
            if self.has_header and not is_above and self._take_header(index):
                self._note_columns(earlier, filled_columns)
                filled_columns = set()
            elif title_group := self._group_title(line, is_above):
                group, self._subheading = _with_year(title_group, year), ""
                self._note_title(group, index)
            elif is_above:
                self.title_lines.append(f"{self._place(index)} «{_start(line)}»")
            elif rows and self._ends_name_of(rows[-1], index):
                rows[-1] = replace(rows[-1], name=f"{rows[-1].name} {_start(line)}")
            elif row := self._student(index, line, group):
                rows.append(_without_dittos(row, rows[-1]) if rows else row)
                filled_columns.update(column for column, cell in enumerate(line) if cell)
        self._note_columns(self.columns, filled_columns)
        return self._spread_groups(rows) if GROUP in self.columns.roles else rows

    def _is_first_header(self, index: int) -> bool:
        """Whether the line is a header. «Список студентов» above a fuller header is a title."""
        if not (columns := headers.header_columns(self._lines[index])):
            return False
        later = self._lines[index + 1 : index + 10]
        return not any(len(headers.header_columns(each)) > len(columns) for each in later)

    def _take_header(self, index: int) -> bool:
        known = self.columns.roles
        if known and self._has_digits(self._lines[index], RECORD_BOOK):
            return False
        with located(place=self._place(index)):
            found = header_at(self._lines, index)
        if not found or len(found.roles) < min(len(known), 2):
            return False
        self.columns = found
        below = self._lines[found.header_rows.stop :][:ROWS_FOR_TITLES]
        self._counts_rows = found.count is not None and any(line[found.count] for line in below)
        return True

    def _note_columns(self, columns: RosterColumns, filled: set[int]) -> None:
        roles = columns.roles
        self.used_columns += (
            columns.describe(column, role)
            for role, column in sorted(roles.items(), key=lambda each: each[1])
        )
        unused = sorted(filled - {*roles.values(), columns.count})
        self.ignored_columns += (self._sheet_place + columns.describe(each) for each in unused)

    def _group_title(self, line: list[str], is_above: bool) -> str:
        filled = list(filter(None, line))
        if not is_above and len(filled) > 1 and not _TITLE_LABEL.match(filled[0]):
            return ""
        text = _title_text(filled)
        # «Староста группы ГС-21» is a signature, while «Дата 12.01, группа ГС-21» is a title.
        is_title = _TITLE_LABEL.match(text) or re.search(r"\bгруппа\b", text, re.IGNORECASE)
        is_signature = not is_title and names.is_office_line(text.rstrip(":"))
        return "" if is_signature or names.is_total(text) else group_in_title(text)

    def _note_title(self, group: str, index: int) -> None:
        """Remember a group's title, and warn if a different title has given the same group."""
        if index < (self._first_row or 0) or group not in self._titles:
            self._titles[group] = _start(self._lines[index])
        elif (title := _start(self._lines[index])) != self._titles[group]:
            self._warnings.append(
                f"«{self._titles[group]}» и «{title}» ({self._place(index)}) прочитаны как одна "
                f"группа «{group}». Если группы разные, добавьте столбец «{GROUP}»."
            )

    def _student(self, index: int, line: list[str], group: str) -> RosterRow | None:
        filled = list(filter(None, line))
        if len(filled) > 1 and filled == [str(n) for n in range(1, len(filled) + 1)]:
            return None  # The row of column numbers under a printed header.
        if self._is_second_row_of_a_name(index):
            return None
        if self._is_other_line(index, filled[0]):
            self._warnings.append(f"Пропущена {self._place(index)}: «{_start(line)}».")
            self._subheading = filled[0] if len(filled) == 1 else ""
            return None
        if self._is_split_by_comma(index, line):
            raise InputError(
                "в строке больше ячеек, чем в заголовке",
                "Уберите лишнюю запятую или возьмите значение в кавычки.",
                place=self._place(index),
            )
        fields = {role: self._field(index, line, role) for role in self.columns.roles}
        name, record_book = names.bare_name(_name(fields)), _bare(fields.get(RECORD_BOOK, ""))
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
        if doubt := self._sign_of_leaving(index, line):
            self._warnings.append(
                f"{name} ({self._place(index)}): {doubt}, но студент оставлен в списке. "
                "Если он выбыл, удалите строку."
            )
        email = fields.get(EMAIL, "")
        variant, place = _bare(_WORD_VARIANT.sub("", fields.get(VARIANT, ""))), self._place(index)
        return RosterRow(
            name, record_book, fields.get(GROUP) or group, variant, place, email * ("@" in email)
        )

    def _is_other_line(self, index: int, first_cell: str) -> bool:
        """Whether the line is a total, a signature or a subheading, and so not a student."""
        line = self._lines[index]
        name = _name({role: _cell(line, column) for role, column in self.columns.roles.items()})
        number = _cell(line, self.columns.roles.get(RECORD_BOOK))
        has_number = any(map(str.isdigit, number)) and not _DATE.match(number)
        has_record_book = has_number and bool(_RECORD_BOOK.search(number))
        if names.is_total(name or first_cell):
            return not (has_record_book and names.is_full_name(name))
        if has_record_book or (has_number and names.is_full_name(name)):
            return False
        if _cell(line, self.columns.count).rstrip(".)").isdigit():
            return False
        if names.is_total(first_cell) or names.is_office_line(first_cell):
            return True
        if not name:
            return names.is_phrase(first_cell)
        is_below_the_list = 0 <= self._last_record_book < index and not re.search(r"\d", name)
        if self._counts_rows or is_below_the_list:
            return not names.could_be_a_name(name)
        return not has_number and names.is_phrase(name)

    @cached_property
    def _last_record_book(self) -> int:
        """The index of the last line with a record-book number; −1 if there is none."""
        column, indexes = self.columns.roles.get(RECORD_BOOK), reversed(range(len(self._lines)))
        return next((n for n in indexes if _RECORD_BOOK.search(_cell(self._lines[n], column))), -1)

    def _is_second_row_of_a_name(self, index: int) -> bool:
        """Whether the line is only the lower half of a student whose name cell spans two rows."""
        if not self.has_header or self._cells is self.sheet.rows:
            return False
        own, column = self.sheet.rows[index], self.columns.of_names[0]
        is_covered = own[column] is None and self._cells[index][column] is not None
        return is_covered and not any(own[each] for each in self.columns.roles.values())

    def _ends_name_of(self, above: RosterRow, index: int) -> bool:
        """Whether the line holds only the rest of a name that was typed over two rows."""
        line = self._lines[index]
        return (
            self._counts_rows
            and above.place == self._place(index - 1)
            and _cell(line, self.columns.roles.get(NAME)) == _start(line)
            and names.is_split_name(above.name, _start(line))
        )

    def _sign_of_leaving(self, index: int, line: list[str]) -> str:
        looks = self.sheet.looks
        if index in looks.hidden_rows:
            return "строка скрыта"
        if any((index, column) in looks.struck for column in self.columns.of_names):
            return "имя зачёркнуто"
        remark = next(filter(_HAS_LEFT.search, [*line, self._subheading]), "")
        return f"есть пометка «{remark[:40]}»" if remark else ""

    def _field(self, index: int, line: list[str], role: str) -> str:
        column = self.columns.roles[role]
        text = _cell(line, column)
        cell = self._cells[index][column] if self.has_header else None
        if role == NAME and cell is not None and not isinstance(cell, str):
            # A script that wrote the name `=1+1` made a formula of it.
            saved = cell_text(self.sheet.saved_rows[index][column])
            cell, text = (saved, saved) if saved.startswith("=") else (cell, text)
        struck = self.sheet.looks.struck
        if (index, column) in struck and any((index, x) in struck for x in self.columns.of_names):
            cell = text  # The student is kept, with a warning.
        if role != EMAIL and (fault := field_fault(cell, text, role)):
            raise InputError(
                f"в столбце «{role}» {fault}",
                "Задайте ячейке текстовый формат и впишите значение заново.",
                place=f"{self._sheet_place}ячейка {address(index, column)}",
            )
        return text

    def _spread_groups(self, rows: list[RosterRow]) -> list[RosterRow]:
        """Fill empty groups from above, if the column looks like merged cells saved as CSV."""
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
        return any(map(str.isdigit, _cell(line, self.columns.roles.get(role))))

    def _place(self, index: int) -> str:
        return f"{self._sheet_place}строка {index + 1}"


def _cell(line: list[str], column: int | None) -> str:
    return line[column] if column is not None and column < len(line) else ""


def _name(fields: dict[str, str]) -> str:
    parts = (fields.get(role, "") for role in NAME_PARTS)
    name = fields.get(NAME) or " ".join(part for part in parts if part.strip(_DASHES))
    # A journal's formula that refers to an empty cell shows a zero.
    return name if name.strip("0 ") else ""


def _title_text(line: list[str]) -> str:
    """Join a line's cells with commas, but a label such as «группа» to its value with a space."""
    return _LABEL_AND_COMMA.sub(r"\1 ", ", ".join(filter(None, line)))


def _with_year(group: str, year: str) -> str:
    return f"{group} ({year} курс)" if year and re.fullmatch(r"\d\d?|\w", group) else group


def _without_dittos(row: RosterRow, above: RosterRow) -> RosterRow:
    """The row with a ditto mark (`-//-`, `»`) in its group or variant replaced from `above`."""
    if _DITTO.fullmatch(row.group):
        row = replace(row, group=above.group)
    return replace(row, variant=above.variant) if _DITTO.fullmatch(row.variant) else row


def _start(line: list[str]) -> str:
    return " ".join(filter(None, line))[:60]


def _bare(number: str) -> str:
    """A number as typed, without `№`, a leading apostrophe or `.0`. Empty for a dash or «б/н»."""
    if _NO_NUMBER.fullmatch(number):
        return ""
    digits = unicodedata.normalize("NFKC", number.lstrip("'’№ ")).strip(_DASHES)
    return re.sub(r"^(\d+)[.,]0$", r"\1", digits)

"""Working out what each column of a roster holds, by its header or else by its content.

A column's role is the field that it fills, such as `NAME` or `RECORD_BOOK`.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import takewhile

from grader.common.text import label_key
from grader.errors import InputError
from grader.intake.files.cells import address
from grader.intake.rosters.names import ORDINAL, group_in_title, is_full_name

NAME, SURNAME, FIRST_NAME, PATRONYMIC = "ФИО", "Фамилия", "Имя", "Отчество"
NAME_PARTS = (SURNAME, FIRST_NAME, PATRONYMIC)
RECORD_BOOK, GROUP, VARIANT, EMAIL = "Номер зачётки", "Группа", "Вариант", "Почта"

_NUMBER = "(?:номер|ном|n[oо]?)?"
_STUDENT = "(?:студента?|обучающ(?:ийся|егося)|учащ(?:ийся|егося)|слушател[ья]|курсанта?)"
_FULL_NAME = "(?:фио?|имяи?фамилия|фамили[яю]и?(?:имяи?(?:отчество)?|ио|инициалы)|полноеимя)"
_REMARK = "(?:полностью|приналичии)?"
_GROUP_LEAD = (
    f"(?:{_NUMBER}|шифр|код|название|наименование|индекс)"
    "(?:(?:учебн|академическ|студенческ)(?:ая|ой)|уч|ак|акад|академ)?"
)
_VARIANT = "(?:варианта?|вар|варта?|вт)"
_WORK = "(?:задани[яй]|ргр|ргз|кр|дз|(?:контрольной|курсовой)?работы|контрольной)"
_SURVEY_WORDS = re.compile(
    r"\b(?:ваш\w{0,3}|сво[йюёеи]\w{0,2}|укажите|введите|напишите|выберите|пожалуйста|your)\b",
    re.IGNORECASE,
)

# A wording further down is used only when no column has one further up for the same role.
_WORDINGS = tuple(
    (role, re.compile(pattern))
    for role, pattern in (
        (NAME, f"{_FULL_NAME}{_STUDENT}?{_REMARK}|fio|fullname|studentname"),
        (NAME, f"{_STUDENT}(?:фио|ка)?|студенты|списокстудентов|names?|students?"),
        (SURNAME, f"фамили[яю]{_STUDENT}?|surname|lastname|familyname"),
        (FIRST_NAME, f"имя{_STUDENT}?|имяи?отчество|ио|инициалы|firstname|givenname"),
        (PATRONYMIC, f"отчество{_STUDENT}?{_REMARK}|patronymic|middlename"),
        (
            RECORD_BOOK,
            f"(?:{_NUMBER}|шифр)(?:зачетк[аи]|зач(?:ет(?:н(?:ая|ой))?)?(?:книжк[аи]|кн|книж)|зк)"
            f"(?:{_NUMBER}|шифр){_STUDENT}?|(?:номер|ном|n[oо]?)зач(?:етн(?:ой)?)?"
            "|(?:record|grade)book(?:number|no|id)?|zachetka",
        ),
        (RECORD_BOOK, ".*(?:зачетк|зач(?:етн(?:ая|ой))?кн).*|(?:номер|ном|n[oо]?)?книжк[аи]"),
        (RECORD_BOOK, f"(?:учебный|личный)?шифр{_STUDENT}?"),
        (
            RECORD_BOOK,
            f"{_NUMBER}студ(?:енческ(?:ий|ого))?билета?|{_NUMBER}студенческ(?:ий|ого)"
            "|(?:личный|индивидуальный)номер|student(?:id|number)|idnumber",
        ),
        (GROUP, f"{_GROUP_LEAD}(?:групп[аыу]|гр){_NUMBER}{_STUDENT}?|groups?"),
        (GROUP, "(?:из|в)какой(?:вы|ты)?групп[ые](?:вы|ты)?(?:учитесь|учишься|обучаетесь)?"),
        (VARIANT, f"{_NUMBER}{_VARIANT}(?:задания|ргр)?{_NUMBER}|variant(?:number|no)?"),
        (VARIANT, rf"{_NUMBER}{_VARIANT}(?:для|по)?{_WORK}{_NUMBER}\d*"),
        (EMAIL, r"e?mail(?:address)?|емаil.*|.*почт[аы].*|эладрес|электронныйадрес|[еи]м[аеэ]йл"),
    )
)
_SURVEY_TIME = re.compile("отметка времени|время (создания|начала|выполнения)|timestamp", re.I)
_LATIN_LOOKALIKES = str.maketrans("abcehkmoptxy", "авсенкмортху")

_WORD = r"[^\W\d_]+(?:[-'’.][^\W\d_]+)*\.?"
_PERSON = re.compile(rf"{_WORD}(?:,? {_WORD}){{0,5}}")
# A group such as «ГС 21» or «СТР-21 б», an address, or any word with a digit.
_NOT_A_NAME = re.compile(
    r"((?:(?<=[а-яё.,\d] )|^)[А-ЯЁ]{2,5}[ -]\d\d?(?: [а-яё]| [А-ЯЁ](?= \d|$))?(?![^\s,;])"
    r"|\S+@\S+|[^\s№]*\d\S*)"
)
_WORD_GROUP = re.compile(r"(?<= )(?:группа|гр\.) ?:?", re.IGNORECASE)
_EMAIL = re.compile(r"\S+@\S+")
# Neither a date of birth nor a mobile number.
_RECORD_BOOK = re.compile(r"(?!\d\d?\.\d\d\.(?:19|20)\d\d$|(?:\+?7|8)9\d{9}$)\S*\d{3}\S*")
_GROUP = re.compile(
    r"(?:[^\W\d_]{1,6}(?:\(\w{1,3}\))?[- ]?\d|\d{1,2}[- ]?[^\W\d_]{1,6})[-\w./()]*(?: [^\W\d_])?"
)
_TITLE = re.compile(
    r"(список|ведомость|студенты|курс|факультет|кафедра|(№.{0,6})?ф\.? ?и\.? ?о)\b", re.IGNORECASE
)

Lines = list[list[str]]

_DEEPEST_HEADER = 3
_SAMPLE = 20


@dataclass(frozen=True)
class RosterColumns:
    """The layout of one list: the column of each role, and the header that says so."""

    roles: dict[str, int]
    titles: tuple[str, ...] = ()
    """The header of each column; empty for a list that has none."""
    header_rows: range = range(0)
    count: int | None = None
    """The column that counts the rows, «№ п/п», if there is one."""

    @property
    def of_names(self) -> list[int]:
        return [self.roles[role] for role in (NAME, *NAME_PARTS) if role in self.roles]

    def describe(self, column: int, role: str = "") -> str:
        """Name a column for the user: `B «Шифр» — номер зачётки`. An obvious role is left out."""
        title = self.titles[column][:40] if column < len(self.titles) else ""
        meaning = role if role.isupper() else role.lower()
        return (
            address(0, column)[:-1]
            + (f" «{title}»" if title else "")
            + (f" — {meaning}" if role and label_key(role) != label_key(title) else "")
        )


def header_columns(row: list[str]) -> dict[str, list[int]]:
    """The columns that a header row gives to each role; empty if it heads no column of names."""
    columns: dict[str, list[int]] = {}
    if not any(cell and _is_name_header(cell) for cell in row):
        return columns
    keys = [_header_key(cell) for cell in row]
    for role, wording in _WORDINGS:
        if found := [column for column, key in enumerate(keys) if wording.fullmatch(key)]:
            columns.setdefault(role, found)
    if SURNAME in columns and NAME in columns and keys[columns[NAME][0]] == "name":
        columns.setdefault(FIRST_NAME, columns.pop(NAME))
    return columns


def is_survey(titles: Iterable[str]) -> bool:
    """Whether these headers are those of a survey's answers, which have a column of times."""
    return any(map(_SURVEY_TIME.fullmatch, titles))


def split_pasted_line(line: list[str]) -> list[str]:
    """Split a line typed in one cell, such as `3. Иванов Иван 0407`, into a name and a number."""
    filled = [cell for cell in line if cell]
    if len(filled) != 1 or len(filled[0]) > 300 or _is_title(filled[0]):
        return line
    pieces = _NOT_A_NAME.split(_WORD_GROUP.sub("", ORDINAL.sub("", filled[0])))
    cells = filter(None, (piece.strip(" ,;:№–—-") for piece in pieces))
    return [*line[: line.index(filled[0])], *cells]


def plain_list_columns(lines: list[list[str]]) -> tuple[dict[str, int], int]:
    """For a list with no header, the column of each role and the first student's row.

    No columns are returned if the lines are not a list of people.
    """
    students = {
        index: line
        for index, line in enumerate(lines)
        if any(line) and not _is_title(" ".join(filter(None, line)))
    }
    sample = list(students.values())[:200]
    columns = [
        [line[column] for line in sample if column < len(line) and line[column]]
        for column in range(min(max(map(len, sample), default=0), 50))
    ]

    def mostly(pattern: re.Pattern[str]) -> list[int]:
        return [
            column
            for column, cells in enumerate(columns)
            if sum(bool(pattern.fullmatch(cell[:200])) for cell in cells) > len(sample) / 2
        ]

    names = mostly(_PERSON)
    if not names or any(_is_header_word(cell) for cell in sample[0]):
        return {}, 0
    _check_one_list(columns[names[0] :])
    roles = {NAME: names[0]}
    if not any(" " in cell for cell in columns[names[0]]):
        beside = takewhile(
            lambda column: columns[column] and all(map(_PERSON.fullmatch, columns[column])),
            range(names[0] + 1, len(columns)),
        )
        roles = dict(zip(NAME_PARTS, [names[0], *beside], strict=False))
    emails = [column for column, cells in enumerate(columns) if _are_all(_EMAIL, cells)]
    numbers = [
        column
        for column in mostly(_RECORD_BOOK)
        if column not in emails and columns[column][0].rstrip(".") != "1"
    ]
    # «ГС-101» may be a record book, unless it repeats or another column holds those.
    lettered = sorted(
        {*mostly(_GROUP), *(n for n, each in enumerate(columns) if _are_all(_GROUP, each))}
    )
    groups = [
        column
        for column in lettered
        if column not in numbers
        or len(set(columns[column])) < len(columns[column])
        or set(numbers) - set(lettered)
    ]
    numbers = [column for column in numbers if column not in groups]
    if len(numbers) > 1 or (numbers and not re.search(r"\d", "".join(sample[0]))):
        raise InputError(
            "непонятно, в каком столбце номера зачёток",
            "В первой строке таблицы напишите заголовки «ФИО» и «Номер зачётки».",
        )
    roles |= dict(zip([GROUP], groups, strict=False))
    roles |= dict(zip([RECORD_BOOK], numbers, strict=False))
    roles |= dict(zip([EMAIL], emails, strict=False))
    return roles, next(iter(students))


def header_at(lines: Lines, index: int) -> RosterColumns | None:
    """Read a header of up to three rows around row `index`; None if that row heads no names."""
    if not (found := header_columns(lines[index])):
        return None
    name_column = min(found[role][0] for role in (NAME, *NAME_PARTS) if role in found)
    end = index + 1
    while end < min(index + _DEEPEST_HEADER, len(lines)) and _goes_on(
        lines[index : end + 1], name_column
    ):
        end += 1
    titles, top = _titles(lines[index:end]), index
    above = list(filter(None, lines[index - 1])) if index else []
    if len(above) > 1 and not group_in_title(" ".join(above)):
        higher = _titles(lines[index - 1 : end])
        gain = _count_roles(higher) - _count_roles(titles)
        if gain > 0 or (gain == 0 and any(map(_is_name_header, above))):
            titles, top = higher, index - 1
    return _columns(titles, range(top, end), lines[end : end + _SAMPLE])


def _is_number_header(cell: str) -> bool:
    """Whether the header is a bare «Номер», which may head record books or just count the rows."""
    return cell == "№" or _header_key(cell) in ("номер", "номерстудента", "id", "number")


def _is_count_header(cell: str) -> bool:
    """Whether the header may be that of the column that counts the rows, such as «№ п/п»."""
    return _is_number_header(cell) or _header_key(cell) in ("n", "nо", "no", "пп", "nпп", "номерпп")


def _is_header_word(cell: str) -> bool:
    """Whether the text is a known header of any role."""
    key = _header_key(cell)
    return any(wording.fullmatch(key) for _, wording in _WORDINGS)


def _is_name_header(cell: str) -> bool:
    """Whether the text is a header of full names, surnames or first names."""
    if not cell or (cell[0].isdigit() and not re.match(r"\d{1,2}[.)] ", cell)):
        return False
    key = _header_key(cell)
    return any(wording.fullmatch(key) for _, wording in _WORDINGS[:4])


def _header_key(cell: str) -> str:
    """A header's `label_key`, without brackets, a question's number or a survey's polite words."""
    text = _SURVEY_WORDS.sub("", re.sub(r"\(.*\)|^\d{1,2}[.)] ", "", cell[:80]))
    key = label_key(re.sub(r"^№ ?(?=зач)", "номер", text, flags=re.IGNORECASE))
    return key if key.isascii() else key.translate(_LATIN_LOOKALIKES)


def _looks_like_record_books(cells: list[str]) -> bool:
    """Whether all the filled cells look like record-book numbers, and not like a row count."""
    return _are_all(_RECORD_BOOK, list(filter(None, cells)))


def _check_one_list(columns: list[list[str]]) -> None:
    """Refuse a table that lists students in several columns.

    A column that repeats a teacher's name, or spells the names in Latin letters, is no second list.
    """
    first, *others = (
        [cell for cell in cells if is_full_name(cell) and not cell.isascii()] for cells in columns
    )
    if any(0 < len(first) < 2 * len(each) and len(set(each)) == len(each) for each in others):
        raise InputError(
            "имена стоят в нескольких столбцах",
            "Поставьте их в один столбец с заголовком «ФИО», по студенту в строке.",
        )


def _are_all(pattern: re.Pattern[str], cells: list[str]) -> bool:
    return bool(cells) and all(pattern.fullmatch(cell[:200]) for cell in cells)


def _is_title(text: str) -> bool:
    """Whether a line is the list's title. «Иванов Иван, группа ГС-21» is a student, not a title."""
    if _TITLE.match(text):
        return True
    lead = _WORD_GROUP.split(ORDINAL.sub("", text[:300]))[0].split()[:2]
    return bool(group_in_title(text)) and not is_full_name(" ".join(lead).rstrip(",;"))


def _goes_on(rows: Lines, name_column: int) -> bool:
    """Whether the last of `rows` belongs to the header above it."""
    above, cell = rows[-2][name_column], rows[-1][name_column]
    if not cell:
        return _count_roles(_titles(rows)) > _count_roles(_titles(rows[:-1]))
    is_numbered = any(map(str.isdigit, cell))
    return not is_numbered and (_is_header_word(cell) or _is_name_header(f"{above} {cell}"))


def _titles(rows: Lines) -> list[str]:
    """One title for each column of a header of several rows.

    The rows' texts are joined, unless only the lowest text is a known header.
    """
    titles = []
    for cells in zip(*rows, strict=True):
        texts = list(dict.fromkeys(filter(None, cells)))
        whole = " ".join(texts)
        titles.append(next(filter(_is_header_word, [whole, *texts[-1:]]), whole))
    return titles


def _count_roles(titles: list[str]) -> int:
    return len(header_columns(titles))


def _columns(titles: list[str], rows: range, below: Lines) -> RosterColumns:
    found = header_columns(titles)
    for role, columns in found.items():
        if len(columns) > 1 and role != EMAIL:
            raise InputError(
                f"столбец «{role}» встречается дважды: "
                + " и ".join(address(rows[-1], column) for column in columns[:2]),
                "Оставьте один; списки групп поставьте один под другим или на разные листы.",
            )
    roles = {role: columns[0] for role, columns in found.items()}
    count = None
    for column, title in enumerate(titles):
        cells = [line[column] for line in below]
        is_answer_id = title.upper() == "ID" and is_survey(titles)
        if _is_number_header(title) and _looks_like_record_books(cells[:3]) and not is_answer_id:
            roles.setdefault(RECORD_BOOK, column)
        elif count is None and _is_count_header(title):
            count = column
    if NAME in roles and not roles.keys() & set(NAME_PARTS):
        roles = _with_name_parts(roles, titles, below)
    return RosterColumns(roles, tuple(titles), rows, count)


def _with_name_parts(roles: dict[str, int], titles: list[str], below: Lines) -> dict[str, int]:
    """The roles with `NAME` split into its parts, if «ФИО» spans columns of single words."""
    first, parts = roles[NAME], []
    named = [line for line in below if line[first] and any(line[first + 1 : first + 2])]
    for column in range(first, min(first + len(NAME_PARTS), len(titles))):
        words = [line[column] for line in named if line[column].strip("-–—")]
        if (column > first and titles[column]) or not words or not all(map(_is_name_word, words)):
            break
        parts.append(column)
    if len(parts) < 2:
        return roles
    others = {role: column for role, column in roles.items() if role != NAME}
    return dict(zip(NAME_PARTS, parts, strict=False)) | others


def _is_name_word(text: str) -> bool:
    return len(text) > 1 and text.istitle() and text.replace("-", "").isalpha()

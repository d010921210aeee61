"""What a roster's headers, titles and sheet names mean."""

import re

from grader.common.text import clean_text, label_key

NAME, SURNAME, FIRST_NAME, PATRONYMIC = "ФИО", "Фамилия", "Имя", "Отчество"
RECORD_BOOK, GROUP, VARIANT = "Номер зачётки", "Группа", "Вариант"

_NUMBER = "(?:номер|ном|n[oо]?)?"
_STUDENT = "(?:студента?|обучающ(?:ийся|егося)|учащ(?:ийся|егося)|слушател[ья]|курсанта?)"
_FULL_NAME = "(?:фио|фамилияи?(?:имяи?(?:отчество)?|ио|инициалы)|полноеимя)"
_REMARK = "(?:полностью|приналичии)?"

# A wording further down is used only when no column has one further up for the same role.
_WORDINGS = tuple(
    (role, re.compile(pattern))
    for role, pattern in (
        (NAME, f"{_FULL_NAME}{_STUDENT}?{_REMARK}|fio|fullname|studentname"),
        (NAME, f"{_STUDENT}(?:фио|ка)?|студенты|списокстудентов|names?|students?"),
        (SURNAME, f"фамилия{_STUDENT}?|surname|lastname|familyname"),
        (FIRST_NAME, f"имя{_STUDENT}?|имяи?отчество|ио|инициалы|firstname|givenname"),
        (PATRONYMIC, f"отчество{_STUDENT}?{_REMARK}|patronymic|middlename"),
        (
            RECORD_BOOK,
            f"(?:{_NUMBER}|шифр)(?:зачетк[аи]|зач(?:ет(?:н(?:ая|ой))?)?(?:книжк[аи]|кн|книж)|зк)"
            f"(?:{_NUMBER}|шифр){_STUDENT}?|номерзач(?:етной)?"
            "|(?:record|grade)book(?:number|no|id)?|zachetka",
        ),
        (RECORD_BOOK, ".*(?:зачетк|зачетн(?:ая|ой)кн).*"),
        (RECORD_BOOK, f"(?:учебный|личный)?шифр{_STUDENT}?"),
        (
            RECORD_BOOK,
            f"{_NUMBER}студ(?:енческ(?:ий|ого))?билета?|{_NUMBER}студенческ(?:ий|ого)"
            "|(?:личный|индивидуальный)номер|student(?:id|number)|idnumber",
        ),
        (GROUP, f"(?:{_NUMBER}|шифр|код)(?:учебн(?:ая|ой)|уч)?(?:групп[аы]|гр)|groups?"),
        (VARIANT, f"{_NUMBER}(?:варианта?|вар)(?:задания|ргр)?{_NUMBER}|variant(?:number|no)?"),
    )
)
_LATIN_LOOKALIKES = str.maketrans("abcehkmoptxy", "авсенкмортху")
_GROUP_TITLE = re.compile(
    r"(?:^|\s)(?:групп[аы]|гр\.|group)\s*[:№]?\s*№?\s*[«\"]?([^\s,;:«»\"()]*\d[^\s,;:«»\"()]*"
    r"|[^\W\d]+ \d[^\s,;«»\"()]*|(?-i:[А-ЯЁA-Z]+)$)",
    re.IGNORECASE,
)
_BARE_GROUP = re.compile(r"([А-ЯЁA-Z][^\W\d_]{0,5}-\d[-\w./]{0,12})")
_DEFAULT_SHEET = re.compile(
    r"(лист|sheet|worksheet|таблица|table|аркуш|страница|книга|список|студенты|списокстудентов|"
    r"списокгруппы|группа|группы|данные|ведомость|журнал|roster|students|list|data|export)?\d*"
)


def header_columns(row: list[str]) -> dict[str, list[int]]:
    """The columns of each role; empty unless the row is a header that has a column of names."""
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


def is_number_header(cell: str) -> bool:
    """«Номер» alone may head record books or just count the rows."""
    return cell == "№" or _header_key(cell) in ("номер", "номерстудента", "id", "number")


def is_header_word(cell: str) -> bool:
    key = _header_key(cell)
    return any(wording.fullmatch(key) for _, wording in _WORDINGS)


def group_in_title(title: str) -> str:
    """`ГС-21` from «Список студентов группы ГС-21»."""
    match = _GROUP_TITLE.search(title[:300]) or _BARE_GROUP.fullmatch(title)
    return match[1].rstrip(".") if match else ""


def group_in_sheet_name(name: str, is_only_sheet: bool) -> str:
    """The only sheet is often named after its file, so its name must look like a group's."""
    name = clean_text(name)
    if group := group_in_title(name):
        return group
    key = label_key(name)
    if _DEFAULT_SHEET.fullmatch(key) and not key.isdigit():
        return ""
    looks_like_group = re.fullmatch(r"[^\W\d_]{0,6}[- ]?\d[-\w./]{0,12}", name)
    return name if looks_like_group or not is_only_sheet else ""


def _header_key(cell: str) -> str:
    key = label_key(re.sub(r"\(.*\)", "", cell[:80]))
    return key if key.isascii() else key.translate(_LATIN_LOOKALIKES)


def _is_name_header(cell: str) -> bool:
    if cell[0].isdigit():
        return False
    key = _header_key(cell)
    return any(wording.fullmatch(key) for _, wording in _WORDINGS[:4])

"""What a roster's headers mean."""

import re
from collections.abc import Iterable

from grader.common.text import label_key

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


def header_columns(row: list[str]) -> dict[str, list[int]]:
    """The columns of each role; empty unless the row is a header that has a column of names."""
    columns: dict[str, list[int]] = {}
    if not any(cell and is_name_header(cell) for cell in row):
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


def is_count_header(cell: str) -> bool:
    """Whether it may head the column that counts the rows."""
    return is_number_header(cell) or _header_key(cell) in ("n", "nо", "no", "пп", "nпп", "номерпп")


def is_survey(titles: Iterable[str]) -> bool:
    """Whether they head a survey's answers, which have a column of times."""
    return any(map(_SURVEY_TIME.fullmatch, titles))


def is_header_word(cell: str) -> bool:
    """Whether it names a column that a roster uses."""
    key = _header_key(cell)
    return any(wording.fullmatch(key) for _, wording in _WORDINGS)


def is_name_header(cell: str) -> bool:
    """Whether it heads full names, surnames or first names."""
    if not cell or (cell[0].isdigit() and not re.match(r"\d{1,2}[.)] ", cell)):
        return False
    key = _header_key(cell)
    return any(wording.fullmatch(key) for _, wording in _WORDINGS[:4])


def _header_key(cell: str) -> str:
    """Without remarks in brackets, and the number and the polite words of a survey's question."""
    text = _SURVEY_WORDS.sub("", re.sub(r"\(.*\)|^\d{1,2}[.)] ", "", cell[:80]))
    key = label_key(re.sub(r"^№ ?(?=зач)", "номер", text, flags=re.IGNORECASE))
    return key if key.isascii() else key.translate(_LATIN_LOOKALIKES)

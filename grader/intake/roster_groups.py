"""A group's name, as the title above a list or the name of a sheet gives it."""

import re

from grader.common.text import clean_text, label_key

_CAPITAL = "(?-i:[А-ЯЁA-Z])"
_SIGN = r"(?:[^\s,;:«»\"()]|\([^\s()]{1,8}\))"
"""One character of a name, or a short bracket inside it, as in «ТГВ(б)-2/1»."""
_WITH_DIGIT = rf"(?={_SIGN}*\d){_SIGN}+"
_LETTERS = r"(?!(?:за|на|от|по|для) |(?-i:из|в|с) )[^\W\d_]+(?:-[^\W\d_]+)*(?: ?\(\w{1,3}\))?"
_WORK = r"(?:лр|дз|ргр|ргз|кр|пз|фио|тест|модуль|сем\w*|неделя|лаб\w*|тема|часть|лист|форма|поток)"
_PHRASE_ENDS = r"(?=\.?$|[,;:)]| [(–—/-]| (?:за|на|по) | групп)"
_SUFFIX = (
    r"(?: \(\w{1,2}\)| «\w»| \"\w\""
    rf"|(?: ?[-–/] ?\d{{1,3}}| (?:[-–] )?(?!{_WORK}\b)"
    rf"(?:[^\W\d_](?:/[^\W\d_])?|{_CAPITAL}{{2,4}}|уск|зо|озо)){_PHRASE_ENDS})"
)
"""What may follow the number: «б», «ЗО», «/ 2». The «в» of «ГС-21 в 2026 году» is none."""
_NAME = (
    rf"(?:\d{{1,3}} {_CAPITAL}{{2}}{_SIGN}*(?: \d\d?{_PHRASE_ENDS})?|{_WITH_DIGIT}"
    rf"|{_LETTERS}(?: {_CAPITAL}{{1,5}})?(?: [-–])? -?\d{_SIGN}*){_SUFFIX}{{0,3}}"
)
"""Any name that may follow the word «группа»: «2 ПГС», «08.03.01-21», «ТГВ (б) - 2/1»."""
_CODE = (
    rf"(?:{_CAPITAL}[^\W\d_]{{0,5}}(?:\(\w{{1,3}}\))?-(?:[^\W\d_]{{1,3}}-)?|{_CAPITAL}{{2,6}} )"
    rf"\d(?:[-\w./]|\([^\s()]{{1,8}}\)){{0,12}}{_SUFFIX}{{0,3}}"
)
"""A name that is plainly a group's even without that word: «ГС-21», «СТР 21 б»."""

_AFTER_WORD = re.compile(
    r"(?:^|[\s,;(])(?:групп[аы]|гр\.|гр\b|group)\s*[:–—-]?\s*№?\s*"
    rf"(?:[«\"]([^«»\"]{{1,30}})[»\"]|[«\"]?({_NAME}|{_CAPITAL}+{_PHRASE_ENDS}))",
    re.IGNORECASE,
)
_BEFORE_WORD = re.compile(
    r"(?:^|[,;] ?|^(?:список|студенты|ведомость|журнал)\b.*? )"
    rf"(?:(\d+)-?(?:а?я|о?й)|({_CODE}|{_WITH_DIGIT}{_SUFFIX}?))(?: учебн\w\w)? групп[аы]\b",
    re.IGNORECASE,
)
_CODE_ALONE = re.compile(rf"(?!{_WORK} )({_CODE})(?: \(.*\))?", re.IGNORECASE)
_YEAR_OF_STUDY = (
    re.compile(r"\bкурс:? ?№? ?([1-6]|[IV]{1,3})\b(?! сем)", re.IGNORECASE),
    re.compile(r"(?<![\w-])([1-6]|[IV]{1,3})(?:-?(?:й|го))? курса?\b", re.IGNORECASE),
)
_SCHOOL_YEAR = re.compile(r"20\d\d[-–_ ]20\d\d")
_SHORT_GROUP = re.compile(
    rf"[^\W\d_]{{0,6}}[- ]?\d[-\w./]{{0,12}}(?:\([^\s()]{{1,8}}\))?{_SUFFIX}?", re.IGNORECASE
)
_KIND_OF_WORK = re.compile(rf"{_WORK}[- ]?\d|20\d\d([-/]\d+)?$", re.IGNORECASE)
_DEFAULT_SHEET = re.compile(
    r"(лист|sheet|worksheet|таблица|table|аркуш|страница|стр|page|книга|список|студенты|"
    r"списокстудентов|списокгруппы|группа|группы|данные|ведомость|журнал|"
    r"roster|students|list|data|export)?\d*"
)


def group_in_title(title: str) -> str:
    """The group that a line names; empty if it names none.

    >>> [group_in_title(each) for each in ("Список группы СТР 21 б", "2 курс 1 группа", "Курс 2")]
    ['СТР 21 б', '1', '']
    """
    return _group_and_year(title)[0]


def year_in_title(title: str) -> str:
    """The year of study that a line names: `2` from «Курс 2, группа 1»; empty if it names none."""
    return _group_and_year(title)[1] if "курс" in title.lower() else ""


def _group_and_year(title: str) -> tuple[str, str]:
    """In «Группа 1 курс 2» either number may be the year: it is the one that leaves a group."""
    title = title[:300]
    years = [found for pattern in _YEAR_OF_STUDY if (found := pattern.search(title))]
    for year in years:
        rest = f"{title[: year.start()].rstrip(' ,;')},{title[year.end() :]}".strip(" ,;")
        if group := _named_group(rest):
            return group, year[1]
    return ("", years[0][1]) if years else (_named_group(title), "")


def _named_group(title: str) -> str:
    match = _AFTER_WORD.search(title) or _CODE_ALONE.fullmatch(title) or _BEFORE_WORD.search(title)
    return next(filter(None, match.groups())).rstrip(".") if match else ""


def group_in_sheet_name(name: str, is_only_sheet: bool) -> str:
    """The only sheet is often named after its file, so its name must look like a group's."""
    name = clean_text(name)
    if group := group_in_title(name):
        return group
    key = label_key(name)
    if _SCHOOL_YEAR.match(name) or (_DEFAULT_SHEET.fullmatch(key) and not key.isdigit()):
        return ""
    return name if _SHORT_GROUP.fullmatch(name) or not is_only_sheet else ""


def group_in_journal_sheet(name: str) -> str:
    """`ГС-21` from «ГС-21 лекции»; nothing from «Посещения» or «ЛР 2»."""
    name = clean_text(name)
    found = re.search(_CODE, name)
    group = group_in_sheet_name(name, is_only_sheet=True) or (found[0] if found else "")
    return "" if _KIND_OF_WORK.match(group) else group

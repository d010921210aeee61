"""Telling people's names and groups' names from the other lines of a list."""

import re

from grader.common.text import clean_text, in_cyrillic, label_key

_NAME_WORD = re.compile(r"[^\W\d_]+(?:[-'’.][^\W\d_]+)*\.?")
_PARTICLES = frozenset(
    ("оглы", "оглу", "кызы", "гызы", "угли", "уулу", "улы", "заде", "де", "да", "ди", "дос", "ван",
     "фон", "аль", "эль", "ибн", "бен", "бин", "бинт", "абд", "абу", "ла", "ле", "дель", "дер",
     "тхи", "кизи", "оол", "de", "da", "van", "von", "al", "el", "bin", "la", "del", "der", "thi")
)  # fmt: skip
_SURNAME = re.compile(
    r"\w{2,}(?:[оеё]ва?|[иы]на?|[сц]к(?:ий|ая|ой)|[еи]нко|[чй]ко|[ую]к|ян|дзе|швили|ич|вна|[иы]х"
    r"|[oe]va?|ina?|sk(?:y|aya))",
    re.IGNORECASE,
)
_TOTAL = re.compile(
    r"(итог[ои]?|всего|total|отлично|хорошо|(не ?)?удовл\w*|неуд|(не ?)?зачтено|не ?яв(ил|к)\w*"
    r"|не ?(допущ|аттест)\w*|средн\w+ (балл|оценка|значение)|среднее|количество|кол-во|число"
    r"|из них|в том числе|успеваемость|(\d+(-?я)? |[iv]+ |перва?я |вторая )?подгруппа)\b",
    re.IGNORECASE,
)
_OFFICE = re.compile(
    r"(староста|куратор|преподаватель|экзаменатор|лектор|ассистент|доцент|профессор|декан|директор"
    r"|подпис[ьи]|примечание|дата|зав\.? ?каф\w*|заведующ\w+|зам|заместитель|секретарь|методист"
    r"|начальник|исполнитель|составил\w?|проверил\w?|утверждаю|бюджет\w*|внебюджет\w*|договор\w*"
    r"|контракт\w*|платн\w+|целев(ики|ое|ой)|отчислен\w*|должники|(\d+ )?(бригада|курс|поток))\b",
    re.IGNORECASE,
)
_PATRONYMIC = re.compile(r"\w+(?:ич|вна|чна)")
ORDINAL = re.compile(r"^(?:\d{1,5}[.)] ?|[1-9]\d{0,2} )(?=[^\W\d])")
_DUTY = re.compile(r"(?<=[\w.])[ ,(–—-]+(?:зам\w*\.? ?)?(?:старост[аы]|профорг)(?: группы)?\)?$")


_CAPITAL = "(?-i:[А-ЯЁA-Z])"
_SIGN = r"(?:[^\s,;:«»\"()]|\([^\s()]{1,8}\))"
"""Matches one character of a group's name, or a short bracket in it, as in «ТГВ(б)-2/1»."""
_WITH_DIGIT = rf"(?={_SIGN}*\d){_SIGN}+"
_LETTERS = r"(?!(?:за|на|от|по|для) |(?-i:из|в|с) )[^\W\d_]+(?:-[^\W\d_]+)*(?: ?\(\w{1,3}\))?"
_WORK = r"(?:лр|дз|ргр|ргз|кр|пз|фио|тест|модуль|сем\w*|неделя|лаб\w*|тема|часть|лист|форма|поток)"
_PHRASE_ENDS = r"(?=\.?$|[,;:)]| [(–—/-]| (?:за|на|по) | групп)"
_SUFFIX = (
    r"(?: \(\w{1,2}\)| «\w»| \"\w\""
    rf"|(?: ?[-–/] ?\d{{1,3}}| (?:[-–] )?(?!{_WORK}\b)"
    rf"(?:[^\W\d_](?:/[^\W\d_])?|{_CAPITAL}{{2,4}}|уск|зо|озо)){_PHRASE_ENDS})"
)
"""Matches what may follow a group's number: «б», «ЗО», «/ 2», but not «в» in «в 2026 году»."""
_NAME = (
    rf"(?:\d{{1,3}} {_CAPITAL}{{2}}{_SIGN}*(?: \d\d?{_PHRASE_ENDS})?|{_WITH_DIGIT}"
    rf"|{_LETTERS}(?: {_CAPITAL}{{1,5}})?(?: [-–])? -?\d{_SIGN}*){_SUFFIX}{{0,3}}"
)
"""Any name that may follow the word «группа»: «2 ПГС», «08.03.01-21», «ТГВ (б) - 2/1»."""
_CODE = (
    rf"(?:{_CAPITAL}[^\W\d_]{{0,5}}(?:\(\w{{1,3}}\))?-(?:[^\W\d_]{{1,3}}-)?|{_CAPITAL}{{2,6}} )"
    rf"\d(?:[-\w./]|\([^\s()]{{1,8}}\)){{0,12}}{_SUFFIX}{{0,3}}"
)
"""Matches a name that is plainly a group's even without the word «группа»: «СТР 21 б»."""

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


def is_full_name(text: str) -> bool:
    """Whether the text is two or more capitalised words: `Ким Ян`, `Алиев Али оглы`."""
    words = [word for word in _words(text) if word not in _PARTICLES]
    return len(words) > 1 and all(_NAME_WORD.fullmatch(w) and not w.islower() for w in words)


def could_be_a_name(text: str) -> bool:
    """Whether the text is a full name, or has a word with a surname's ending near its start."""
    words = enumerate(_words(text)[:3])
    return (
        is_full_name(" ".join(_words(text)[:2]))
        or is_full_name(text)
        or any(
            _SURNAME.fullmatch(word) and (not place or text.islower() or not word.islower())
            for place, word in words
        )
    )


def is_split_name(start: str, end: str) -> bool:
    """Whether two texts together make a surname, first name and patronymic: «Ким», «Ян Ильич»."""
    words = f"{start} {end}".split()
    return (
        len(words) == 3 and is_full_name(" ".join(words)) and bool(_PATRONYMIC.fullmatch(words[2]))
    )


def bare_name(text: str) -> str:
    """The name without a row number or a duty: `Ким Ян` from «3. Ким Ян (староста)»."""
    return _DUTY.sub("", ORDINAL.sub("", text))


def is_total(text: str) -> bool:
    """Whether the text starts like a total or a subgroup's heading: «Итого», «1 подгруппа»."""
    return bool(_TOTAL.match(text.lstrip('«"')))


def is_office_line(text: str) -> bool:
    """Whether the text looks like a signature or a subheading, such as «Староста»."""
    return bool(_OFFICE.match(text)) or text.endswith(":") or "___" in text or text == "М.П."


def is_phrase(text: str) -> bool:
    """Whether the text is ordinary prose with no surname in it, such as «Очная форма»."""
    words = text.split()
    is_prose = len(words) > 1 and text[0].isalnum() and not text.islower()
    return (
        is_prose and any(w.isalpha() and w.islower() for w in words) and not could_be_a_name(text)
    )


def in_one_script(text: str) -> str:
    """The text with Latin look-alikes mended inside Russian words only: `Oбразцов`, `ГC-21`."""

    def mended(word: re.Match[str]) -> str:
        russian = in_cyrillic(word[0])
        return word[0] if word[0].isascii() or re.search("[A-Za-z]", russian) else russian

    return re.sub("[A-Za-zА-яЁё]+", mended, text) if re.search("[A-Za-z]", text) else text


def group_in_title(title: str) -> str:
    """The group that a line names; empty if it names none.

    >>> [group_in_title(each) for each in ("Список группы СТР 21 б", "2 курс 1 группа", "Курс 2")]
    ['СТР 21 б', '1', '']
    """
    return _group_and_year(title)[0]


def year_in_title(title: str) -> str:
    """The year of study that a line names: `2` from «Курс 2, группа 1»; empty if it names none."""
    return _group_and_year(title)[1] if "курс" in title.lower() else ""


def group_in_sheet_name(name: str, is_only_sheet: bool) -> str:
    """The group that a sheet's name stands for; empty if it stands for none.

    A workbook's only sheet is often named after the file, so its name must look like a group's.
    """
    name = clean_text(name)
    if group := group_in_title(name):
        return group
    key = label_key(name)
    if _SCHOOL_YEAR.match(name) or (_DEFAULT_SHEET.fullmatch(key) and not key.isdigit()):
        return ""
    return name if _SHORT_GROUP.fullmatch(name) or not is_only_sheet else ""


def group_in_journal_sheet(name: str) -> str:
    """The group in the name of a journal's page: `ГС-21` in «ГС-21 лекции», none in «ЛР 2»."""
    name = clean_text(name)
    found = re.search(_CODE, name)
    group = group_in_sheet_name(name, is_only_sheet=True) or (found[0] if found else "")
    return "" if _KIND_OF_WORK.match(group) else group


def _words(text: str) -> list[str]:
    """The words of a name, without a maiden name or a remark in brackets."""
    return re.sub(r"\([^()]*\)|[,*]", " ", text[:200]).split()


def _group_and_year(title: str) -> tuple[str, str]:
    """The group and the year of study that a title names; either may be empty.

    In «Группа 1 курс 2» either number may be the year, so each is tried until the rest names a
    group.
    """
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

"""A guide's words for what picks a row, such as «Предпоследняя цифра шифра» → a Selector.

Every word must be a known one. «Последняя цифра года» is refused, not taken for the record book's.
"""

import re

from grader.course.selectors import PLACE, VARIANT, Selector, Source
from grader.errors import InputError

_TELLING = re.compile(
    r"\b(?:(?:цифр|букв)(?:[аыеу]|ой|ам|ами)?|шифр\w*|зачетк\w+|зачетной|фамили\w+|списк\w+"
    r"|журнал\w*|в группе|номер\w* студен\w+|студбилет\w*|студ\w*\.? билет\w*|зач\.? ?кн\w*"
    r"|личного дела|последн\w+ (?:номер|знак)\w*)\b"
    r"|(?:^|\bпо )(?:пред)*последн(?:яя|ей)$|^\w+ с конца$"
)
# Each word that matters becomes one character, so that a phrase can be matched as a pattern.
_CODES = {
    "l": r"последн\w*|посл", "p": r"предпосл\w*|предп", "q": r"предпредпосл\w*",
    "1": r"перв\w+|начальн\w+|заглавн\w+|1(?:я|ая|й|ой)", "2": r"втор\w+|2(?:я|ая|й|ой)",
    "3": r"треть\w+|3(?:я|ья|й|ей)", "4": r"четверт\w+|4(?:я|ая|й|ой)",
    "5": r"пят(?:ая|ой)|5(?:я|ая|й|ой)", "6": r"шест(?:ая|ой)|6(?:я|ая|й|ой)",
    "T": r"дв(?:е|ух|ум|умя)|2(?:х|м|е)?", "H": r"тр(?:и|ех|ем|емя)|3(?:х|м)?",
    "e": r"конца|справа", "b": r"начала|слева", "s": r"сумм[аыеу]",
    "d": r"цифр\w*|знак\w*", "a": r"букв\w*",
    "c": r"шифр\w*", "k": r"зач|зачет\w+|книжк\w+|кн|(?:студ)?билета|студенческого",
    "j": r"списк\w+|журнал\w*",
    "x": r"фамили\w+|фио", "n": r"имени|имя", "o": r"отчеств\w+", "g": r"групп[ыеа]",
    "": r"по|в|с|со|от|и|из|для|всех|номер\w*|мест[оу]|вар|вариант\w*|строк\w*"
    r"|столб\w+|услови\w+|задани\w+"
    r"|студ|студент\w*|обучающегося|учебно\w+|лично\w+|сво\w+|ваш\w+|его|порядков\w+"
    r"|исходн\w+|данн\w+|величин\w*|параметр\w*|значени\w+|наименовани\w+"
    r"|показател\w+|преподавателя|(?:выбира|принима|определя|беру|бере)\w+",
}  # fmt: skip
_WORDS = [(re.compile(pattern), code) for code, pattern in _CODES.items()]
_NAMES = {"x": Source.SURNAME, "n": Source.FIRST_NAME, "o": Source.PATRONYMIC}
_LAST_FEW = {"Tl": 2, "lT": 2, "Hl": 3, "lH": 3}
_CYRILLIC = str.maketrans("acekmopxy", "асекморху")
_ENGLISH = {"last": "последняя цифра", "penultimate": "предпоследняя цифра"}
_PLACE_VALUES = {"единиц": "последняя", "десятков": "предпоследняя", "сотен": "третья с конца"}
_KNOWN = (
    "«Последняя цифра шифра», «Предпоследняя цифра шифра», «Третья с конца цифра шифра», «Две "
    "последние цифры шифра», «Сумма цифр шифра», «Первая буква фамилии», «Номер по списку»"
)


def speaks_of_picking(text: str) -> bool:
    """Whether a header or a title says something of how a student's row is picked."""
    return bool(_TELLING.search(_plain(text)))


def clauses_on_picking(sentence: str) -> list[str]:
    """The parts of a title that tell: `Данные балки (по последней цифре шифра)` gives one."""
    clauses = filter(speaks_of_picking, re.split(r"[,;:()\n]|\.(?:\s|$)|\s[-–—]\s", sentence))
    return [re.sub(r"(?i)^.*?\b(по|согласно|соответству\w+)\s", "", each) for each in clauses]


def parse_selector(text: str, cipher_digits: int = 0) -> Selector | None:
    """The selector that a phrase names. None for a record book with no word of which digit.

    `cipher_digits` is how many last digits of the record book make the guide's «шифр».
    """
    plain = _plain(text)
    codes = [
        next((code for word, code in _WORDS if word.fullmatch(each)), "?")
        for each in re.findall(r"[^\W_]+|[+×*=]", plain)
    ]
    said = "".join(codes)
    core = re.sub("[dackjxnog]", "", said)
    is_listed = "j" in said or bool(re.search(r"в группе|^(порядков\w+ )?номер\w* студента", plain))
    names = {_NAMES[code] for code in said if code in _NAMES}
    selector = None
    if re.search(r"цифр\w* (номера )?варианта", plain) or ("g" in said and not is_listed):
        pass
    elif "a" in said or names:
        if len(names) < 2 and not re.search("[dck]", said) and core in ("", "1", "2", "3", "l"):
            position = -1 if core == "l" else int(core or 1) - 1
            selector = Selector(min(names, default=Source.SURNAME), positions=(position,))
    elif is_listed:
        if not re.search("[ck]", said):
            selector = {"": PLACE, "l": Selector(Source.PLACE, positions=(-1,))}.get(core)
    elif not core:
        return None if said else VARIANT
    else:
        selector = _of_digits(core, cipher_digits, "k" in said and "c" not in said, text)
    if not selector:
        raise InputError(
            f"не ясно, как выбирать строку: «{text}»",
            f"Программа понимает {_KNOWN}. Исправьте шапку или задайте правило теми же словами "
            'в файле задачи: by = "последняя цифра шифра".',
        )
    return selector


def _of_digits(core: str, cipher_digits: int, is_whole_number: bool, text: str) -> Selector | None:
    if summed := re.fullmatch("(l?)s(.*)", core):
        count = (_LAST_FEW | {"lp": 2, "pl": 2, "": cipher_digits}).get(summed[2])
        if count is None:
            return None
        return Selector(Source.RECORD_BOOK, True, tuple(range(-count, 0)), bool(summed[1]))
    if core in _LAST_FEW:
        return Selector(Source.RECORD_BOOK, positions=tuple(range(-_LAST_FEW[core], 0)))
    if named := re.fullmatch(r"(?:\de?)?([lpq])|([lpq])\de?", core):
        position = -1 - "lpq".index(named[1] or named[2])
    elif re.fullmatch(r"\de|e\d", core):
        position = -int(core.strip("e"))
    elif not re.fullmatch(r"\db?|b\d", core):
        return None
    elif is_whole_number:
        position = int(core.strip("b")) - 1
    elif int(core.strip("b")) <= cipher_digits:
        position = int(core.strip("b")) - 1 - cipher_digits
    else:
        raise InputError(
            f"не ясно, с какой цифры зачётки начинается шифр: «{text}»",
            "Задайте в course.toml, сколько последних цифр его составляют: cipher_digits = 3.",
        )
    return Selector(Source.RECORD_BOOK, positions=(position,))


def _plain(text: str) -> str:
    """In lower case, with no Latin look-alikes, and no hyphens from a narrow cell."""
    plain = text.casefold().replace("ё", "е")
    plain = re.sub(r"\w+", lambda w: w[0] if w[0].isascii() else w[0].translate(_CYRILLIC), plain)
    plain = re.sub(r"(last|penultimate)[ _]digit", lambda said: _ENGLISH[said[1]], plain)
    plain = re.sub(
        r"(цифр\w+) (единиц|десятков|сотен)\b", lambda w: f"{_PLACE_VALUES[w[2]]} {w[1]}", plain
    )
    return re.sub(r"(?<=\w)- ?(?=[а-я])", "", plain).strip()

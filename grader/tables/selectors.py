"""Selectors: the rules that pick a student's row of a table, and the words for them.

`parse_selector` reads a guide's phrase. Every word must be a known one, so «Последняя цифра года»
is refused, and not taken for the last digit of the record book.

>>> parse_selector("Предпоследняя цифра шифра").wording
'предпоследней цифре номера зачётки'
"""

import re
from dataclasses import dataclass
from enum import IntEnum

from grader.errors import InputError

_ALPHABET = "АБВГДЕЁЖЗИЙКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯ"
TO_CYRILLIC = str.maketrans("ABCEHKMOPTXY", "АВСЕНКМОРТХУ")
ORDINALS = ("первой", "второй", "третьей", "четвёртой", "пятой", "шестой")

LARGEST_OPEN_VALUE = 200
"""Where the values of a label such as «свыше 30» end."""
_TO = r"\s*(?:[-–—−÷…]|\.\.+|до)\s*"
_BETWEEN = r"(?:[\s,;./()]|\bи\b|\bили\b)+"
_LETTERS = re.compile(rf"(?:от )?([А-ЯЁ]){_TO}([А-ЯЁ])(?![А-ЯЁ])|([А-ЯЁ])")
_NUMBERS = re.compile(
    rf"(?:от |(?P<above>свыше|св\.|более|больше|>) ?)?(?P<low>\d{{1,3}})(?!\d)"
    rf"(?:{_TO}(?P<high>\d{{1,3}})(?!\d)|(?P<onward> и (?:более|больше|выше|далее)))?"
    r"|(?:до|(?P<below>менее|меньше|<)) ?(?P<top>\d{1,3})(?!\d)"
    r"|(?P<parity>(?:не)?ч[её]т\w*)"
)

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
_LAST_FEW = {"Tl": 2, "lT": 2, "Hl": 3, "lH": 3}
_CYRILLIC = str.maketrans("acekmopxy", "асекморху")
_ENGLISH = {"last": "последняя цифра", "penultimate": "предпоследняя цифра"}
_PLACE_VALUES = {"единиц": "последняя", "десятков": "предпоследняя", "сотен": "третья с конца"}
_KNOWN = (
    "«Последняя цифра шифра», «Предпоследняя цифра шифра», «Третья с конца цифра шифра», «Две "
    "последние цифры шифра», «Сумма цифр шифра», «Первая буква фамилии», «Номер по списку»"
)


class SelectorSource(IntEnum):
    """The student's detail that a selector looks at. A variant's name lists them in this order."""

    VARIANT = 0
    """The table just numbers its variants, and the course's `assign` deals them."""
    PLACE = 1
    RECORD_BOOK = 2
    SURNAME = 3
    FIRST_NAME = 4
    PATRONYMIC = 5


_WHOSE = {
    SelectorSource.PLACE: "номера в списке группы",
    SelectorSource.RECORD_BOOK: "номера зачётки",
    SelectorSource.SURNAME: "фамилии",
    SelectorSource.FIRST_NAME: "имени",
    SelectorSource.PATRONYMIC: "отчества",
}


@dataclass(frozen=True, order=True)
class Selector:
    """A rule that takes digits, their sum or a letter from one of a student's details."""

    source: SelectorSource
    sums: bool = False
    positions: tuple[int, ...] = ()
    """The positions of the digits or the letter, as Python indexes them. Empty means all."""
    keeps_last_digit: bool = False
    """Whether only the last digit of the sum is taken."""

    @property
    def takes_letter(self) -> bool:
        return self.source >= SelectorSource.SURNAME

    @property
    def width(self) -> int:
        """The number of digits in the selector's value; 0 if that varies."""
        if self.sums or self.takes_letter:
            return int(self.keeps_last_digit)
        return len(self.positions)

    @property
    def all_values(self) -> list[str]:
        """The values that this selector can take, such as the digits 0–9.

        Empty if there is no upper bound, as for a place in the list.
        """
        if self.takes_letter:
            return [each for each in _ALPHABET if self.positions != (0,) or each not in "ЁЙЪЫЬ"]
        if self.width:
            return [str(number).zfill(self.width) for number in range(10**self.width)]
        return list(map(str, range(9 * len(self.positions) + 1))) if self.positions else []

    @property
    def wording(self) -> str:
        """The rule in Russian, to follow «по»: `предпоследней цифре номера зачётки`."""
        if self.source == SelectorSource.VARIANT:
            return "номеру варианта"
        if self.source == SelectorSource.PLACE and not self.positions:
            return "номеру в списке группы"
        whose, count = _WHOSE[self.source], len(self.positions)
        if self.sums:
            which = {0: "", 2: "двух последних ", 3: "трёх последних "}.get(count)
            total = "последней цифре суммы" if self.keeps_last_digit else "сумме"
            return f"{total} цифр шифра" if which is None else f"{total} {which}цифр {whose}"
        if count > 1:
            return f"{'двум' if count == 2 else 'трём'} последним цифрам {whose}"
        (at,) = self.positions
        from_end = {-1: "последней", -2: "предпоследней"}.get(at)
        which = ORDINALS[at] if at >= 0 else from_end or f"{ORDINALS[-at - 1]} с конца"
        return f"{which} {'букве' if self.takes_letter else 'цифре'} {whose}"

    def values_in(self, label: str) -> list[str]:
        """The values that a row's label covers: `А–В, Я` gives А, Б, В, Я; `1, 6` gives 1 and 6."""
        if self.source == SelectorSource.VARIANT:
            return [label]
        values = _letters(label) if self.takes_letter else self._numbers(label)
        if not values:
            example = "А, Б или А–Д" if self.takes_letter else "1, или 1, 6, или 0–4"
            raise InputError(
                f"строка выбирается по {self.wording}, а подписана «{label}»",
                f"Подпишите её так: {example}.",
            )
        return list(dict.fromkeys(values))

    def _numbers(self, label: str) -> list[str]:
        text = label.casefold()
        if re.sub(_BETWEEN, "", _NUMBERS.sub("", text)):
            return []
        end = 10**self.width if self.width else LARGEST_OPEN_VALUE
        numbers = [each for match in _NUMBERS.finditer(text) for each in _span(match, end)]
        if self.width and any(number > end for number in numbers):
            return []
        # Guides number ten rows from 1 to 10, and the last is for the digit 0.
        return [str(number % end if self.width else number).zfill(self.width) for number in numbers]


VARIANT = Selector(SelectorSource.VARIANT)
PLACE = Selector(SelectorSource.PLACE)
LAST_DIGIT = Selector(SelectorSource.RECORD_BOOK, positions=(-1,))
DIGIT_BEFORE_LAST = Selector(SelectorSource.RECORD_BOOK, positions=(-2,))
LAST_TWO_DIGITS = Selector(SelectorSource.RECORD_BOOK, positions=(-2, -1))
DEALT_BY = {
    "list": PLACE,
    "last_digit": LAST_DIGIT,
    "last_two_digits": LAST_TWO_DIGITS,
    "problem_table": DIGIT_BEFORE_LAST,
}
"""The selector for a table that only numbers its rows, by the course's `assign` field."""
_NAMES = {
    "x": SelectorSource.SURNAME,
    "n": SelectorSource.FIRST_NAME,
    "o": SelectorSource.PATRONYMIC,
}


def speaks_of_picking(text: str) -> bool:
    """Whether a header or a title says something of how a student's row is picked."""
    return bool(_TELLING.search(_plain(text)))


def clauses_on_picking(sentence: str) -> list[str]:
    """The clauses of a title that say how rows are picked, without their leading «по»."""
    clauses = filter(speaks_of_picking, re.split(r"[,;:()\n]|\.(?:\s|$)|\s[-–—]\s", sentence))
    return [re.sub(r"(?i)^.*?\b(по|согласно|соответству\w+)\s", "", each) for each in clauses]


def parse_selector(text: str, cipher_digits: int = 0) -> Selector | None:
    """The selector that a phrase names. A phrase that is not understood is an InputError.

    The result is None if the phrase names the record book but no digit of it. `cipher_digits` is
    how many last digits of the record book make the guide's «шифр».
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
            selector = Selector(min(names, default=SelectorSource.SURNAME), positions=(position,))
    elif is_listed:
        if not re.search("[ck]", said):
            selector = {"": PLACE, "l": Selector(SelectorSource.PLACE, positions=(-1,))}.get(core)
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


def _span(match: re.Match[str], end: int) -> range:
    if match["parity"]:
        return range(int(match["parity"].startswith("не")), end, 2)
    if match["top"]:
        return range(int(match["top"]) + (not match["below"]))
    low = int(match["low"]) + bool(match["above"])
    if match["high"]:
        # `6–0` ends at the zero that follows 9.
        return range(low, (int(match["high"]) or (end if low else 0)) + 1)
    return range(low, end if match["above"] or match["onward"] else low + 1)


def _letters(label: str) -> list[str]:
    words = re.findall(r"[^\W\d_]+", label)
    if all(len(word) == 1 for word in words) and label.islower():
        label = label.upper()
    text = label.translate(TO_CYRILLIC)
    if re.sub(_BETWEEN, "", _LETTERS.sub("", text)):
        return []
    return [
        letter
        for first, last, single in _LETTERS.findall(text)
        for letter in single or _ALPHABET[_ALPHABET.index(first) : _ALPHABET.index(last) + 1]
    ]


def _of_digits(core: str, cipher_digits: int, is_whole_number: bool, text: str) -> Selector | None:
    """The selector of record-book digits for `core`, a phrase written in the keys of `_CODES`."""
    if summed := re.fullmatch("(l?)s(.*)", core):
        count = (_LAST_FEW | {"lp": 2, "pl": 2, "": cipher_digits}).get(summed[2])
        if count is None:
            return None
        return Selector(SelectorSource.RECORD_BOOK, True, tuple(range(-count, 0)), bool(summed[1]))
    if core in _LAST_FEW:
        return Selector(SelectorSource.RECORD_BOOK, positions=tuple(range(-_LAST_FEW[core], 0)))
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
    return Selector(SelectorSource.RECORD_BOOK, positions=(position,))


def _plain(text: str) -> str:
    """The text in lower case, without Latin look-alikes or the hyphens of wrapped words."""
    plain = text.casefold().replace("ё", "е")
    plain = re.sub(r"\w+", lambda w: w[0] if w[0].isascii() else w[0].translate(_CYRILLIC), plain)
    plain = re.sub(r"(last|penultimate)[ _]digit", lambda said: _ENGLISH[said[1]], plain)
    plain = re.sub(
        r"(цифр\w+) (единиц|десятков|сотен)\b", lambda w: f"{_PLACE_VALUES[w[2]]} {w[1]}", plain
    )
    return re.sub(r"(?<=\w)- ?(?=[а-я])", "", plain).strip()

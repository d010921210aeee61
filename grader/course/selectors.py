"""What picks a table's row for a student, and which values a row's label stands for."""

import re
from dataclasses import dataclass
from enum import IntEnum

from grader.errors import InputError

ALPHABET = "АБВГДЕЁЖЗИЙКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯ"
TO_CYRILLIC = str.maketrans("ABCEHKMOPTXY", "АВСЕНКМОРТХУ")
ORDINALS = ("первой", "второй", "третьей", "четвёртой", "пятой", "шестой")

_LARGEST_OPEN_VALUE = 200
_TO = r"\s*(?:[-–—−÷…]|\.\.+|до)\s*"
_BETWEEN = r"(?:[\s,;./()]|\bи\b|\bили\b)+"
_LETTERS = re.compile(rf"(?:от )?([А-ЯЁ]){_TO}([А-ЯЁ])(?![А-ЯЁ])|([А-ЯЁ])")
_NUMBERS = re.compile(
    rf"(?:от |(?P<above>свыше|св\.|более|больше|>) ?)?(?P<low>\d{{1,3}})(?!\d)"
    rf"(?:{_TO}(?P<high>\d{{1,3}})(?!\d)|(?P<onward> и (?:более|больше|выше|далее)))?"
    r"|(?:до|(?P<below>менее|меньше|<)) ?(?P<top>\d{1,3})(?!\d)"
    r"|(?P<parity>(?:не)?ч[её]т\w*)"
)


class Source(IntEnum):
    """In the order in which a variant's name lists them."""

    VARIANT = 0
    """The table just numbers its variants, and the course's `assign` deals them."""
    PLACE = 1
    RECORD_BOOK = 2
    SURNAME = 3
    FIRST_NAME = 4
    PATRONYMIC = 5


_WHOSE = {
    Source.PLACE: "номера в списке группы",
    Source.RECORD_BOOK: "номера зачётки",
    Source.SURNAME: "фамилии",
    Source.FIRST_NAME: "имени",
    Source.PATRONYMIC: "отчества",
}


@dataclass(frozen=True, order=True)
class Selector:
    source: Source
    sums: bool = False
    positions: tuple[int, ...] = ()
    """The digits or the letter taken, as Python indexes them; none means all."""
    keeps_last_digit: bool = False
    """Of the sum."""

    @property
    def takes_letter(self) -> bool:
        return self.source >= Source.SURNAME

    @property
    def width(self) -> int:
        """How many digits its value has; 0 where that varies."""
        if self.sums or self.takes_letter:
            return int(self.keeps_last_digit)
        return len(self.positions)

    @property
    def all_values(self) -> list[str]:
        """Those that a student can have; none where they have no bound."""
        if self.takes_letter:
            return [each for each in ALPHABET if self.positions != (0,) or each not in "ЁЙЪЫЬ"]
        if self.width:
            return [str(number).zfill(self.width) for number in range(10**self.width)]
        return list(map(str, range(9 * len(self.positions) + 1))) if self.positions else []

    @property
    def wording(self) -> str:
        """What follows «по»: `предпоследней цифре номера зачётки`."""
        if self.source == Source.VARIANT:
            return "номеру варианта"
        if self.source == Source.PLACE and not self.positions:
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
        """What a row's label stands for: `А–В, Я` gives А, Б, В, Я, and `1, 6` gives 1 and 6."""
        if self.source == Source.VARIANT:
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
        end = 10**self.width if self.width else _LARGEST_OPEN_VALUE
        numbers = [each for match in _NUMBERS.finditer(text) for each in _span(match, end)]
        if self.width and any(number > end for number in numbers):
            return []
        # Guides number ten rows from 1 to 10, and the last is for the digit 0.
        return [str(number % end if self.width else number).zfill(self.width) for number in numbers]


VARIANT = Selector(Source.VARIANT)
PLACE = Selector(Source.PLACE)
LAST_DIGIT = Selector(Source.RECORD_BOOK, positions=(-1,))
DIGIT_BEFORE_LAST = Selector(Source.RECORD_BOOK, positions=(-2,))
LAST_TWO_DIGITS = Selector(Source.RECORD_BOOK, positions=(-2, -1))
DEALT_BY = {
    "list": PLACE,
    "last_digit": LAST_DIGIT,
    "last_two_digits": LAST_TWO_DIGITS,
    "problem_table": DIGIT_BEFORE_LAST,
}
"""What picks a plainly numbered row under each value of a course's `assign`."""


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
        for letter in single or ALPHABET[ALPHABET.index(first) : ALPHABET.index(last) + 1]
    ]

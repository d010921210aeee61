"""Whether a text is a person's name, or one of the other lines that offices put in a list."""

import re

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
_CYRILLIC = str.maketrans("ABCEHKMOPTXYaceopxy", "АВСЕНКМОРТХУасеорху")


def is_full_name(text: str) -> bool:
    """Two or more words that start with capitals: `Ким Ян`, `Соснов П.И.`, `Алиев Али оглы`."""
    words = [word for word in _words(text) if word not in _PARTICLES]
    return len(words) > 1 and all(_NAME_WORD.fullmatch(w) and not w.islower() for w in words)


def could_be_a_name(text: str) -> bool:
    """A full name, or words of which one ends as surnames do and stands as a surname would."""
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
    """Whether the two are one surname, first name and patronymic: «Ким», «Ян Ильич»."""
    words = f"{start} {end}".split()
    return (
        len(words) == 3 and is_full_name(" ".join(words)) and bool(_PATRONYMIC.fullmatch(words[2]))
    )


def bare_name(text: str) -> str:
    """`Ким Ян` from «3. Ким Ян (староста)»."""
    return _DUTY.sub("", ORDINAL.sub("", text))


def is_total(text: str) -> bool:
    """«Итого», «Средний балл», «1 подгруппа»: never a student, whatever stands beside it."""
    return bool(_TOTAL.match(text.lstrip('«"')))


def is_office_line(text: str) -> bool:
    """A signature or a subheading. A student may be named so, but then has a number."""
    return bool(_OFFICE.match(text)) or text.endswith(":") or "___" in text or text == "М.П."


def is_phrase(text: str) -> bool:
    """Plain words as a sentence has them, with no surname among them: «Очная форма»."""
    words = text.split()
    is_prose = len(words) > 1 and text[0].isalnum() and not text.islower()
    return (
        is_prose and any(w.isalpha() and w.islower() for w in words) and not could_be_a_name(text)
    )


def in_cyrillic(text: str) -> str:
    """Every Latin letter that has a Cyrillic twin replaced by that twin."""
    return text.translate(_CYRILLIC)


def in_one_script(text: str) -> str:
    """Russian words with their Latin look-alikes mended: `Oбразцов`, `ГC-21`. Others are kept."""

    def mended(word: re.Match[str]) -> str:
        russian = in_cyrillic(word[0])
        return word[0] if word[0].isascii() or re.search("[A-Za-z]", russian) else russian

    return re.sub("[A-Za-zА-яЁё]+", mended, text) if re.search("[A-Za-z]", text) else text


def _words(text: str) -> list[str]:
    """Without a maiden name or a remark in brackets."""
    return re.sub(r"\([^()]*\)|[,*]", " ", text[:200]).split()

"""A list of students with no header, as it is pasted from a letter or a table."""

import re
from itertools import takewhile

from grader.errors import InputError
from grader.intake import roster_headers as headers
from grader.intake.people import ORDINAL, is_full_name
from grader.intake.roster_groups import group_in_title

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


def split_pasted_line(line: list[str]) -> list[str]:
    """`3. Иванов Иван 0407` in one cell as a name and a number."""
    filled = [cell for cell in line if cell]
    if len(filled) != 1 or len(filled[0]) > 300 or _is_title(filled[0]):
        return line
    pieces = _NOT_A_NAME.split(_WORD_GROUP.sub("", ORDINAL.sub("", filled[0])))
    cells = filter(None, (piece.strip(" ,;:№–—-") for piece in pieces))
    return [*line[: line.index(filled[0])], *cells]


def plain_list_columns(lines: list[list[str]]) -> tuple[dict[str, int], int]:
    """The column of each role and the first student's row; no columns if it is no list."""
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
    if not names or any(headers.is_header_word(cell) for cell in sample[0]):
        return {}, 0
    _check_one_list(columns[names[0] :])
    roles = {headers.NAME: names[0]}
    if not any(" " in cell for cell in columns[names[0]]):
        beside = takewhile(
            lambda column: columns[column] and all(map(_PERSON.fullmatch, columns[column])),
            range(names[0] + 1, len(columns)),
        )
        roles = dict(zip(headers.NAME_PARTS, [names[0], *beside], strict=False))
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
    roles |= dict(zip([headers.GROUP], groups, strict=False))
    roles |= dict(zip([headers.RECORD_BOOK], numbers, strict=False))
    roles |= dict(zip([headers.EMAIL], emails, strict=False))
    return roles, next(iter(students))


def looks_like_record_books(cells: list[str]) -> bool:
    """Unlike a count of rows, which starts with a short number."""
    return _are_all(_RECORD_BOOK, list(filter(None, cells)))


def _check_one_list(columns: list[list[str]]) -> None:
    """A teacher's name repeats and a transcription is in Latin letters; other names are a list."""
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
    """«Иванов Иван, группа ГС-21» is a student's line."""
    if _TITLE.match(text):
        return True
    lead = _WORD_GROUP.split(ORDINAL.sub("", text[:300]))[0].split()[:2]
    return bool(group_in_title(text)) and not is_full_name(" ".join(lead).rstrip(",;"))

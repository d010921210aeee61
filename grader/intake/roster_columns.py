"""A roster's header, of one row or several, and the role of each column under it."""

from dataclasses import dataclass

from grader.common.text import label_key
from grader.errors import InputError
from grader.intake import roster_headers as headers
from grader.intake.cells import address
from grader.intake.plain_list import looks_like_record_books
from grader.intake.roster_groups import group_in_title
from grader.intake.roster_headers import EMAIL, NAME, NAME_PARTS, RECORD_BOOK

Lines = list[list[str]]

_DEEPEST_HEADER = 3
_SAMPLE = 20


@dataclass(frozen=True)
class Columns:
    roles: dict[str, int]
    titles: tuple[str, ...] = ()
    """The header of each column; empty for a list that has none."""
    header_rows: range = range(0)
    count: int | None = None
    """The column «№ п/п»."""

    @property
    def of_names(self) -> list[int]:
        return [self.roles[role] for role in (NAME, *NAME_PARTS) if role in self.roles]

    def describe(self, column: int, role: str = "") -> str:
        """`B «Шифр» — номер зачётки`; the role is left out where the title says the same."""
        title = self.titles[column][:40] if column < len(self.titles) else ""
        meaning = role if role.isupper() else role.lower()
        return (
            address(0, column)[:-1]
            + (f" «{title}»" if title else "")
            + (f" — {meaning}" if role and label_key(role) != label_key(title) else "")
        )


def header_at(lines: Lines, index: int) -> Columns | None:
    """The header whose column of names is headed in row `index`; None if it is no such row."""
    if not (found := headers.header_columns(lines[index])):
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
        if gain > 0 or (gain == 0 and any(map(headers.is_name_header, above))):
            titles, top = higher, index - 1
    return _columns(titles, range(top, end), lines[end : end + _SAMPLE])


def _goes_on(rows: Lines, name_column: int) -> bool:
    """Whether the last of `rows` belongs to the header above it."""
    above, cell = rows[-2][name_column], rows[-1][name_column]
    if not cell:
        return _count_roles(_titles(rows)) > _count_roles(_titles(rows[:-1]))
    is_numbered = any(map(str.isdigit, cell))
    return not is_numbered and (
        headers.is_header_word(cell) or headers.is_name_header(f"{above} {cell}")
    )


def _titles(rows: Lines) -> list[str]:
    """A title may be wrapped over the rows, or the lower one may name a part of the upper."""
    titles = []
    for cells in zip(*rows, strict=True):
        texts = list(dict.fromkeys(filter(None, cells)))
        whole = " ".join(texts)
        titles.append(next(filter(headers.is_header_word, [whole, *texts[-1:]]), whole))
    return titles


def _count_roles(titles: list[str]) -> int:
    return len(headers.header_columns(titles))


def _columns(titles: list[str], rows: range, below: Lines) -> Columns:
    found = headers.header_columns(titles)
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
        is_answer_id = title.upper() == "ID" and headers.is_survey(titles)
        if (
            headers.is_number_header(title)
            and looks_like_record_books(cells[:3])
            and not is_answer_id
        ):
            roles.setdefault(RECORD_BOOK, column)
        elif count is None and headers.is_count_header(title):
            count = column
    if NAME in roles and not roles.keys() & set(NAME_PARTS):
        roles = _with_name_parts(roles, titles, below)
    return Columns(roles, tuple(titles), rows, count)


def _with_name_parts(roles: dict[str, int], titles: list[str], below: Lines) -> dict[str, int]:
    """«ФИО» may stand over three columns that have no headers of their own."""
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

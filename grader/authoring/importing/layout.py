"""A sheet's rows of quantities: which texts are the name, the symbol and the unit of each value."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import permutations

from grader.authoring.importing.labels import (
    Label,
    described,
    name_score,
    stacked,
    symbol_score,
    unit_score,
)
from grader.common.text import label_key
from grader.course.cells.addresses import Place

_HEADERS = {
    "unit": re.compile("ед|единиц.*|едизм.*|размерность|units?"),
    "symbol": re.compile("(усл.*)?обозн.*|символ|symbol"),
    "value": re.compile("(числ.*)?значение|результат|ответ|число|расчет|value"),
    "name": re.compile("величина|наименование.*|название.*|параметр|показатель|name|quantity"),
    "tolerance": re.compile("допуск|(допустимая)?погрешность|точность|tolerance"),
    "hint": re.compile("подсказк[аи]|hints?"),
    "note": re.compile("примечани[ея]|комментари[йи]|пояснени[ея]|notes?|comments?"),
    "other": re.compile("n|пп|(расчетная)?формула(расчета)?|источник"),
}
_ASIDES = ("tolerance", "hint", "note")
_SUBHEADING = re.compile(
    "дано|найти|решение|расчет|исходныеданные|результаты?.{0,9}|ответы?|условие(задачи)?|задание"
)
_SCORES: dict[str, Callable[[str], float]] = {
    "name": name_score,
    "symbol": symbol_score,
    "unit": unit_score,
}
_MOST_TEXT_COLUMNS = 6

Test = Callable[[Place], bool]


@dataclass
class Page:
    """The filled cells of a sheet that no table has taken, as values and as texts."""

    values: set[Place]
    texts: dict[Place, str]
    spread: dict[Place, Place]
    """For each further cell of a merged range, the range's first cell."""
    pointing: set[Place] = field(default_factory=set)
    """The texts that began with an arrow to the value on their left."""

    def text(self, place: Place) -> str:
        """A cell's text, or that of the merged range that it is in."""
        return self.texts.get(self.spread.get(place, place), "")

    def texts_before(self, place: Place, is_across: bool) -> list[Place]:
        """Up to three cells that head a column from above, or a row from the left."""
        found: list[Place] = []
        while len(found) < 3:
            place = moved(place, -1, is_across)
            if not self.text(place):
                break
            if (first := self.spread.get(place, place)) not in found:
                found.insert(0, first)
        return found

    def label(self, sources: list[Place]) -> Label:
        """The label that these cells give to the column or the row that they head."""
        own = [each for each in sources if not is_subheading(self.texts[each])]
        return replace(stacked([self.texts[each] for each in own]), sources=frozenset(sources))


@dataclass
class Layout:
    labels: dict[Place, Label] = field(default_factory=dict)
    asides: dict[Place, dict[str, Place]] = field(default_factory=lambda: defaultdict(dict))
    """For a value, its cells in the columns of tolerances, hints and notes."""
    headers: set[Place] = field(default_factory=set)
    """The cells that only name a column, as «Величина» does, or number a row."""


def moved(place: Place, steps: int, is_across: bool) -> Place:
    """The cell so many steps to the right of this one, or below it."""
    return Place(place.sheet, place.row + steps * (not is_across), place.column + steps * is_across)


def column_role(header: str) -> str:
    """What a column with this header holds: `name`, `unit`, `value` and so on; else empty."""
    return next(
        (role for role, words in _HEADERS.items() if words.fullmatch(label_key(header))), ""
    )


def is_subheading(text: str) -> bool:
    """Whether a text only opens a part of the solution, as «Дано» does."""
    return bool(_SUBHEADING.fullmatch(label_key(text)))


def read_layout(page: Page, is_read: Test, may_number_rows: Test) -> Layout:
    """The labels of a page's values. Rows' numbers and tolerances are no such values."""
    return _Finder(page, is_read, may_number_rows).layout()


class _Finder:
    def __init__(self, page: Page, is_read: Test, may_number_rows: Test) -> None:
        self._page, self._found = page, Layout()
        self._rows: dict[int, list[Place]] = defaultdict(list)
        for place in sorted({*page.texts, *page.values}):
            self._rows[place.row].append(place)
        self._roles = dict(self._header_roles())
        self._taken: set[Place] = set()
        self._values = {
            place
            for place in page.values
            if is_read(place) or self._roles.get(place) not in (*_ASIDES, "other", "unit")
        }
        for first, second, *rest in (line for line in self._rows.values() if line[2:]):
            if may_number_rows(first) and second in page.texts and self._values.intersection(rest):
                self._values.discard(first)
        self._found.headers |= (
            page.values - self._values - {x for x in page.values if self._roles.get(x) in _ASIDES}
        )

    def layout(self) -> Layout:
        labels = self._found.labels
        for place in sorted(self._values):
            neighbours = {moved(place, side, True) for side in (-1, 1)} & self._values
            if self._is_headed(place) and any(map(self._is_headed, neighbours)):
                labels[place] = self._from_above(place)
                self._taken |= labels[place].sources
        groups: dict[tuple[int, int], list[Place]] = defaultdict(list)
        header_rows = {each.row for each in self._found.headers - self._page.values}
        for place in sorted(self._values - labels.keys()):
            above = [row for row in header_rows if row < place.row]
            groups[place.column, max(above, default=-1)].append(place)
        # A column of values that the header names takes its texts before any other does.
        for key in sorted(groups, key=lambda key: (self._role_of(groups[key]) != "value", key)):
            self._label_group(groups[key])
        for place in sorted(self._values - labels.keys()):
            if self._is_headed(place) and moved(place, -1, False) not in self._taken:
                labels[place] = self._from_above(place)
        return self._found

    def _header_roles(self) -> Iterator[tuple[Place, str]]:
        """Each cell under a header such as «Величина | Значение», with its column's role."""
        header: dict[int, str] = {}
        for line in self._rows.values():
            roles = {each: column_role(self._page.texts.get(each, "")) for each in line}
            if sum(map(bool, roles.values())) > 1 and self._page.values.isdisjoint(line):
                header = {each.column: role for each, role in roles.items()}
                self._found.headers.update(line)
            else:
                yield from ((each, header.get(each.column, "")) for each in line)

    def _role_of(self, group: list[Place]) -> str:
        return self._roles.get(group[0], "")

    def _is_headed(self, place: Place) -> bool:
        above = moved(place, -1, False)
        text = self._page.texts.get(above, "")
        is_in_a_row = any(each in self._values for each in self._rows[above.row])
        return bool(text) and not (is_in_a_row or is_subheading(text) or column_role(text))

    def _from_above(self, place: Place) -> Label:
        above = self._page.texts_before(place, is_across=False)
        while above[1:] and len(self._rows[above[0].row]) == 1:
            del above[0]
        below = moved(place, 1, False)
        return self._page.label(above + [below] * (unit_score(self._page.text(below) or "?") == 1))

    def _label_group(self, group: list[Place]) -> None:
        """Labels the values of one column, whose texts stand in the same columns in each row."""
        near = {place: self._texts_near(place, group) for place in group}
        columns = sorted({column for texts in near.values() for column in texts})
        columns = sorted(columns, key=lambda each: abs(each - group[0].column))[:_MOST_TEXT_COLUMNS]
        scores = {(role, c): self._score(role, c, near) for role in _SCORES for c in columns}
        choices = (
            zip(_SCORES, each, strict=True) for each in permutations([*columns, -1, -1, -1], 3)
        )
        best = max(map(list, choices), key=lambda each: sum(scores.get(pair, 0) for pair in each))
        roles = {role: column for role, column in best if scores.get((role, column), 0) > 0}
        for place in group:
            if label := self._label(place, near[place], roles):
                self._found.labels[place] = label
                self._taken |= {each for each in label.sources if each.row == place.row}
                for each in self._rows[place.row]:
                    if (role := self._roles.get(each, "")) in _ASIDES:
                        self._found.asides[place][role] = each

    def _texts_near(self, place: Place, group: list[Place]) -> dict[int, Place]:
        """The free texts of a value's row, as far as the values on either side, by column."""
        near: dict[int, Place] = {}
        is_pointed_at = any(x > place and x in self._page.pointing for x in self._rows[place.row])
        for step in (-1, 1):
            at = moved(place, step, True)
            while 0 <= at.column <= self._rows[place.row][-1].column:
                first = self._page.spread.get(at, at)
                is_other = at in self._values and self._roles.get(place) != "value"
                if is_other or (
                    step > 0 and near and not is_pointed_at and self._is_gap(at.column, group)
                ):
                    break
                is_free = first not in self._taken or first.row != at.row
                if first in self._page.texts and first.column == at.column and is_free:
                    near[at.column] = first
                at = moved(at, step, True)
        return near

    def _is_gap(self, column: int, group: list[Place]) -> bool:
        cells = (each._replace(column=column) for each in group)
        return not any(each in self._roles or each in self._page.spread for each in cells)

    def _score(self, role: str, column: int, near: dict[Place, dict[int, Place]]) -> float:
        cells = [texts[column] for texts in near.values() if column in texts]
        header, side = self._roles.get(cells[0], ""), column - next(iter(near)).column
        if header not in ("", "name", role):
            return 0
        # A text that is merged over several rows counts once. Units repeat, and symbols do not.
        counts = Counter(self._page.texts[each] for each in set(cells))
        fits = [
            (role == "unit") * count
            if count > 1 and side == 1 and unit_score(text)
            else _SCORES[role](text) * count
            for text, count in counts.items()
        ]
        # Only its place just after the value tells an unknown unit from a word.
        fit = sum(fits) if role != "unit" or side == 1 or max(map(unit_score, counts)) > 0.2 else 0
        # Of two that fit alike, the unit is the nearer to the value, and the name the first.
        distance = abs(side - 0.4) if role == "unit" else column
        return 1000 * (header == role) + fit - 0.001 * distance * bool(fit)

    def _label(self, place: Place, near: dict[int, Place], roles: dict[str, int]) -> Label:
        texts = self._page.texts
        cells = {role: near[column] for role, column in roles.items() if column in near}
        unit = cells.get("unit")
        if unit and self._roles.get(unit) != "unit" and not unit_score(texts[unit]):
            del cells["unit"]
        spare = [each for each in near.values() if each not in cells.values()]
        spare = [each for each in spare if self._roles.get(each, "") in ("", "name")]
        if "name" not in cells and "symbol" not in cells:
            named = (each for each in spare if name_score(texts[each]) or each < place)
            if first := min(named, default=None):
                cells["name"] = first
        label = described(*(texts[cells[role]] if role in cells else "" for role in _SCORES))
        if is_subheading(label.name) and not label.symbol and not label.name.startswith("Рез"):
            label = replace(label, name="Ответ" * label.name.startswith("Ответ"))
        return replace(label, sources=frozenset(cells.values()))

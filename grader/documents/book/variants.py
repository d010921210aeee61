"""How a reader of the book finds their own problems and their own row of each table."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from grader.common.text import NO_BREAK_SPACE
from grader.course.course import Course
from grader.course.model import Given, Problem
from grader.course.schema import AssignRule
from grader.documents.notes import cell_of, column_head, fitted_table, table_note
from grader.documents.tree import Node, Panel, Paragraph, PrintedCell, PrintedTable
from grader.quantities.cells import Value
from grader.records.variants import dealt_variants
from grader.tables.selectors import (
    DEALT_BY,
    DIGIT_BEFORE_LAST,
    LARGEST_OPEN_VALUE,
    PLACE,
    VARIANT,
    Selector,
    SelectorSource,
)
from grader.tables.variant_rows import Part

_RECORD_BOOK = (
    "В номере зачётки считаются только цифры. Если их не хватает, допишите слева нули. "
    "Так, две последние цифры номера 21-0457з — это 57, а номеров 7 и 21-7 — это 07."
)


@dataclass(frozen=True)
class Dealing:
    """A course with the rule that deals its numbered variants."""

    course: Course
    rule: AssignRule

    @cached_property
    def parts(self) -> list[Part]:
        return [part for problem in self.course.problems for part in problem.parts]

    def selector_of(self, part: Part) -> Selector:
        """What picks the part's row, as the reader sees it."""
        is_by_digit = part.selector == VARIANT and self.course.spec.assign == "problem_table"
        return DIGIT_BEFORE_LAST if is_by_digit else part.selector

    def labels_of(self, part: Part) -> dict[str, str]:
        """For each row that a student can get, the digits, letters or variant that lead to it."""
        values: dict[str, list[str]] = defaultdict(list)
        for value, row in part.labels.items():
            if self.selector_of(part) == VARIANT:
                is_issued = value in self._variants.values()
            else:
                is_issued = not value.startswith("#")
            values[row] += [value] * is_issued
        return {row: listed(own) for row, own in values.items() if own}

    def instructions(self) -> Iterator[Node]:
        """The section «Как найти свой вариант»."""
        selectors = sorted({self.selector_of(part) for part in self.parts})
        rules = ", по ".join(each.wording for each in selectors)
        if VARIANT in selectors:
            selectors[0] = DEALT_BY[self.rule]
            yield from self._numbered_variant(selectors[0])
        yield from self._own_problems()
        yield _said(
            "Исходные данные стоят в таблицах после условия задачи. "
            f"Свои значения выбирайте, как сказано над таблицей: по {rules}. "
            "Прочерк значит, что такой величины в вашем варианте нет."
        )
        if any(each.source == SelectorSource.RECORD_BOOK for each in selectors):
            yield _said(_RECORD_BOOK)
        places = [value for each in self.parts if each.selector == PLACE for value in each.labels]
        if last := max(map(int, filter(str.isdecimal, places)), default=0):
            yield _said(_round_again(last))
        yield _said(
            "Если преподаватель выдал вам личный лист с заданием или назначил вариант, "
            "решайте по нему."
        )

    def table(self, part: Part, givens: Sequence[Given], name: str) -> Node:
        """The values of these givens in all the part's rows, under the words on picking one."""
        selector, labels = self.selector_of(part), self.labels_of(part)
        rows = tuple(
            (label, *(given_text(each, part.rows[row][each.id]) for each in givens))
            for row, label in labels.items()
        )
        heads = (label_head(selector), *map(column_head, givens))
        title = Paragraph(f"{name}. Выберите значения по {selector.wording}", "table-title")
        return title, Panel(fitted_table(heads, rows, True), "variants"), table_note(givens)

    @cached_property
    def _variants(self) -> dict[str, str]:
        return dealt_variants(self.course, self.rule)

    def _numbered_variant(self, selector: Selector) -> Iterator[Node]:
        if len(names := set(self._variants.values())) == 1:
            yield _said(f"Номер варианта у всех один: {names.pop()}.")
            return
        again = f" {_round_again(len(self._variants))}" * (selector == PLACE)
        if all(value == variant for value, variant in self._variants.items()):
            yield _said(f"Номер вашего варианта равен {selector.wording}.{again}")
            return
        yield _said(f"Найдите номер своего варианта по {selector.wording}.{again}")
        rows = tuple((listed(own), variant) for variant, own in _inverted(self._variants).items())
        yield Panel(fitted_table((label_head(selector), "Вариант"), rows, True), "variants")

    def _own_problems(self) -> Iterator[Node]:
        course = self.course
        if course.spec.assign == "problem_table":
            yield _said("Свои задачи найдите по последней цифре номера зачётки.")
            yield self._problems_table("Цифра", course.problems_by_digit)
        elif not course.space and any(
            len(course.rows_in(x)) < len(course.problems) for x in course.issued_variants
        ):
            yield _said("Свои задачи найдите по номеру варианта.")
            own = {variant: [*course.rows_in(variant)] for variant in course.issued_variants}
            yield self._problems_table("Вариант", own)
        elif course.problems[1:] and not any(map(self._is_for_some, course.problems)):
            yield _said("Решите все задачи, если преподаватель не назвал, какие именно.")
        if course.space and any(map(self._is_for_some, course.problems)):
            yield _said("Задачу решают только те, чьи значения есть во всех её таблицах.")

    def _is_for_some(self, problem: Problem) -> bool:
        return any(problem.id not in rows for rows in self.course.variants.values())

    def _problems_table(self, head: str, problems: Mapping[str, Sequence[str]]) -> Node:
        numbers = {id: str(number) for number, id in enumerate(self.course.spec.problems, 1)}
        texts = {key: ", ".join(map(numbers.__getitem__, own)) for key, own in problems.items()}
        rows = tuple(
            (PrintedCell(listed(own)), PrintedCell(text)) for text, own in _inverted(texts).items()
        )
        heads = tuple(PrintedCell(text, is_heading=True) for text in (head, "Задачи"))
        return PrintedTable(rows, "grid lookup", head=heads)


def label_head(selector: Selector) -> str:
    """The word over the labels of a table's rows."""
    if selector.takes_letter:
        return "Буква"
    if selector.width:
        return "Цифра" if selector.width == 1 else "Цифры"
    return "Вариант" if selector == VARIANT else "Сумма" if selector.sums else "Номер"


def given_text(given: Given, value: Value) -> str:
    """A given's value in a table: without its unit, or a dash if the variant lacks it."""
    if given.optional and not value:
        return "—"
    return given.format(value) if given.is_text else cell_of(given, value).replace("-", "−")


def listed(values: Iterable[str]) -> str:
    """The values with commas between them, and with runs of numbers as spans.

    >>> listed(["1", "2", "3", "7", "8"]), listed(["А", "Б", "В"])
    ('1–3, 7, 8', 'А, Б, В')
    """
    texts = []
    for _, run in groupby(enumerate(values), lambda x: int(x[1]) - x[0] if x[1].isdecimal() else x):
        own = [value for _, value in run]
        if own[2:]:
            is_open = int(own[-1]) == LARGEST_OPEN_VALUE - 1
            own = [f"{own[0]} и больше" if is_open else f"{own[0]}–{own[-1]}"]
        texts += own
    return ", ".join(texts)


def _inverted(mapping: Mapping[str, str]) -> dict[str, list[str]]:
    return {x: [key for key in mapping if mapping[key] == x] for x in mapping.values()}


def _round_again(last: int) -> str:
    return (
        f"Если ваш номер в списке больше {last}, вычитайте из него {last}, "
        f"пока он не станет от 1 до{NO_BREAK_SPACE}{last}."
    )


def _said(text: str) -> Paragraph:
    return Paragraph(text, "body")

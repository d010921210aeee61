"""The variants of a course whose tables say what picks their rows.

A variant is then a student's own digits and letters, as in `27-И`. There may be millions.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from grader.course.givens import plain_variant
from grader.course.model import Problem
from grader.errors import InputError
from grader.tables.selectors import DIGIT_BEFORE_LAST, LAST_DIGIT, VARIANT, Selector
from grader.tables.variant_rows import (
    Part,
    Picks,
    covering,
    distinct_values,
    picks_name,
    picks_named,
    selectors_of,
)


@dataclass(frozen=True, eq=False)
class VariantSpace:
    problems: Sequence[Problem]
    by_last_digit: Mapping[str, Sequence[str]] | None = None
    """The ids of the problems for each last digit, if the course has a table of problems."""

    @cached_property
    def parts(self) -> list[Part]:
        return [part for problem in self.problems for part in problem.parts]

    @cached_property
    def selectors(self) -> tuple[Selector, ...]:
        own = selectors_of(self.parts)
        if self.by_last_digit:
            return tuple(sorted({*own, DIGIT_BEFORE_LAST, LAST_DIGIT} - {VARIANT}))
        return own

    @property
    def size(self) -> int:
        """How many different combinations of rows there are."""
        return math.prod(map(len, self._axes.values()))

    @property
    def is_sampled(self) -> bool:
        """Whether `listed` leaves some variants out."""
        return len(covering(self._axes)) < self.size

    @cached_property
    def listed(self) -> dict[str, dict[str, str]]:
        """Every variant if they are few, or else a sample that uses every row."""
        found = {}
        for picks in covering(self._axes):
            try:
                found[self.name_of(picks)] = self.rows_for(picks)
            except InputError:
                continue
        if not found:
            fault = "ни для одного студента не находится строк во всех таблицах сразу"
            raise InputError(fault, "Сверьте цифры и буквы в таблицах.", self.parts[0].file)
        if all(map(str.isdecimal, found)):
            return dict(sorted(found.items(), key=lambda variant: int(variant[0])))
        return found

    def name_of(self, picks: Picks) -> str:
        """The name of the variant for a student's digits and letters, such as `27-И`.

        With one selector it is the row's label, if all the tables agree on that.
        """
        own = {selector: picks[selector] for selector in self.selectors}
        if len(own) == 1:
            labels = {part.labels.get(own[self.selectors[0]]) for part in self.parts} - {None}
            if len(labels) == 1 and self._value_of_label.get(str(min(labels, key=str))):
                return str(labels.pop())
        return picks_name(own)

    def picks_of(self, name: str) -> dict[Selector, str]:
        """The reverse of `name_of`; empty for a name of another shape."""
        if len(self.selectors) == 1:
            for label in (name.strip(), plain_variant(name)):
                if value := self._value_of_label.get(label):
                    return {self.selectors[0]: value}
            name = plain_variant(name)
        return picks_named(name, self.selectors)

    def rows_for(self, picks: Picks) -> dict[str, str]:
        """The variant's problems, each with the name of its row."""
        wanted = self.by_last_digit and self.by_last_digit.get(picks[LAST_DIGIT], ())
        by_id = {problem.id: problem for problem in self.problems}
        problems = self.problems if wanted is None else [by_id[id] for id in wanted]
        own = [each for each in problems if not self._is_left_out(each, picks)]
        if not problems:
            raise InputError("нет задач для этого варианта")
        picks = {VARIANT: picks.get(DIGIT_BEFORE_LAST, ""), **picks}
        return {each.id: row_name(each, picks) for each in own or problems}

    @cached_property
    def _axes(self) -> dict[Selector, list[str]]:
        """For each selector, one value for every different row that the selector can pick."""
        digits = (DIGIT_BEFORE_LAST, LAST_DIGIT) if self.by_last_digit else ()
        return {
            each: each.all_values if each in digits else self._values_of(each)
            for each in self.selectors
        }

    def _values_of(self, selector: Selector) -> list[str]:
        values = distinct_values(self.parts, selector)
        return [value for value in values if len(self.selectors) == 1 or value[0] != "#"]

    @cached_property
    def _value_of_label(self) -> dict[str, str]:
        """For each row label that is unambiguous in all the tables, a value that picks it."""
        values: dict[str, list[str]] = {}
        for part in self.parts:
            for value, label in part.labels.items():
                values.setdefault(label, []).append(value)
        return {
            label: held[0]
            for label, held in values.items()
            if len({tuple(part.labels.get(each) for part in self.parts) for each in held}) == 1
        }

    def _is_left_out(self, problem: Problem, picks: Picks) -> bool:
        """Whether the variant skips the problem, as when its table has only variants 11–20."""
        is_numbered = len(self.selectors) == 1 and not self.selectors[0].takes_letter
        for part in problem.parts:
            value = picks.get(part.selector, picks.get(DIGIT_BEFORE_LAST))
            may_lack = (is_numbered or part.selector == VARIANT) and not self.by_last_digit
            if value in part.left_out or (may_lack and value not in part.labels):
                return True
        return False


def dealt_parts(problem: Problem) -> tuple[Part, ...]:
    """The problem's parts. Raises InputError if a table's rule for picking rows can't be
    followed."""
    for part in problem.parts:
        if part.refusal:
            raise part.refusal
    return problem.parts


def row_name(problem: Problem, picks: Picks) -> str:
    """The key in `problem.rows` of the row for these picks."""
    for part in problem.parts:
        value = picks[part.selector]
        if value in part.left_out:
            raise InputError(f"задача «{problem.id}» не для схемы этого варианта")
        if value not in part.labels:
            raise InputError(
                f"строка выбирается по {part.selector.wording}, "
                f"а для «{value}» в таблице {part.file or problem.file} строки нет",
                "Добавьте её или задайте студенту вариант в столбце «Вариант».",
            )
    first, *others = problem.parts
    if others:
        return picks_name({part.selector: picks[part.selector] for part in problem.parts})
    return first.labels[picks[first.selector]]

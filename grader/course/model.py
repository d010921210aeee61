"""A loaded problem: checked, in SI, with its formulas parsed."""

import cmath
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from grader.course.formula import Formula, Values
from grader.course.grids import Grid, Repeat, build_grids
from grader.course.schema import ProblemSpec
from grader.course.sharing import of_scheme
from grader.course.step_model import Quantity, Step
from grader.errors import InputError
from grader.intake.files.course_folder import CourseFolder
from grader.quantities.cells import Value
from grader.quantities.kind import kind_of_value
from grader.tables.variant_rows import Part

Data = dict[str, float | str]
"""One student's givens for one problem: SI numbers and texts, by name."""


@dataclass(frozen=True, eq=False)
class Given(Quantity):
    """A quantity that the statement gives: a constant, or a column of the variant table."""

    value: Value | None
    """The value if it is the same in every variant; None if the variant table holds it."""
    also: tuple[float, ...]
    """Other values that a student may take, such as g = 9.8."""
    is_text: bool
    labels: Mapping[str, str]
    optional: bool
    listed: bool
    measured: tuple[float, float] | None
    """The least and greatest acceptable value, if a student may measure this given on a rig."""
    difference: bool | None = None
    """Whether a given in °C is a difference of temperatures; None means guess from its name."""
    what_if: bool = True
    """Whether a defence card may ask what happens when this given changes."""

    def format(self, value: float | str) -> str:
        return self.labels.get(value, value) if isinstance(value, str) else self.kind.text(value)


@dataclass(frozen=True, eq=False)
class HandbookColumn(Quantity):
    is_text: bool


@dataclass(frozen=True, eq=False)
class Handbook:
    """A reference table. Formulas read its columns as `table.column`."""

    id: str
    title: str
    note: str
    columns: tuple[HandbookColumn, ...]
    rows: tuple[Data, ...]
    where: Mapping[str, Formula]
    """Filters on the rows: a row applies if each named cell equals its formula's value."""
    doubts: tuple[InputError, ...] = ()
    """The guesses made in reading the file, which the audit shows as warnings."""

    def rows_for(self, values: Values) -> list[Data]:
        wanted = {cell: formula.value(values) for cell, formula in self.where.items()}
        return [row for row in self.rows if all(same_value(row[at], wanted[at]) for at in wanted)]


def same_value(one: Value, other: Value) -> bool:
    """Whether two values are equal. Numbers may differ by the noise of converting units."""
    if not (kind_of_value(one).is_number and kind_of_value(other).is_number):
        return bool(one == other)
    return cmath.isclose(one, other, rel_tol=1e-9)


@dataclass(frozen=True, eq=False)
class Problem:
    id: str
    file: str
    folder: CourseFolder
    spec: ProblemSpec
    """Texts, plots and ranges, as the author wrote them."""
    givens: Mapping[str, Given]
    handbooks: Mapping[str, Handbook]
    steps: Mapping[str, Step]
    rows: Mapping[str, Data]
    """The givens of each variant, constants included. Several tables give `CombinedRows`."""
    table_file: str
    example_rows: tuple[str, ...]
    parts: tuple[Part, ...] = ()
    doubts: tuple[InputError, ...] = ()
    """The guesses made in reading the variant tables, which the audit shows as warnings."""
    repeats: Mapping[str, Repeat] = field(default_factory=dict)
    """The place in a table of each given and step that `each` made, by its id."""

    @cached_property
    def grids(self) -> tuple[Grid, ...]:
        """The problem's tables of calculations."""
        return tuple(build_grids(self.repeats, self.quantities, self.spec.grid))

    @cached_property
    def asked(self) -> tuple[Step, ...]:
        return tuple(step for step in self.steps.values() if step.asked)

    @cached_property
    def asked_codes(self) -> tuple[str, ...]:
        """The code of each asked step, cached so that all the forms' marks share the strings."""
        return tuple(map(self.code, self.asked))

    @cached_property
    def main_steps(self) -> tuple[Step, ...]:
        """The steps that must be right for the problem to be solved; by default, the last asked."""
        return tuple(step for step in self.asked if step.main) or self.asked[-1:]

    @cached_property
    def measured(self) -> tuple[Given, ...]:
        return tuple(given for given in self.givens.values() if given.measured)

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        """The givens, steps and handbook columns, by the names that formulas use."""
        columns = [column for table in self.handbooks.values() for column in table.columns]
        return {**self.givens, **self.steps, **{column.id: column for column in columns}}

    @cached_property
    def has_edges(self) -> bool:
        """Whether any step compares two values, so that a close case may go either way."""
        return any(step.compares for step in self.steps.values())

    def completed(self, issued: Data) -> Data:
        """Stored givens read back into values, with any constants that the problem has gained."""
        data: Data = {}
        for name, given in self.givens.items():
            value = issued.get(name, given.value)
            value = None if value is None else given.kind.restored(value)
            if value is None:
                mend = "Задайте ей value или уберите её."
                raise InputError(f"величины «{name}» нет в выданных данных", mend, self.file)
            data[name] = value
        return data

    def figure_for(self, data: Data) -> str:
        """The file of the figure that goes with these givens; empty if there is none."""
        figure = self.spec.figure
        if isinstance(figure, str):
            return figure
        return of_scheme(figure, data[self.spec.scheme]) or ""

    def code(self, quantity: Quantity) -> str:
        """The name of a quantity in forms and JSON: `p01.Q`."""
        return f"{self.id}.{quantity.id}"

"""What an author may say of a workbook's cells, and what the importer proposes to make of them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Self

from pydantic import Field

from grader.authoring.importing.calculation_tables import CalculationTable
from grader.authoring.importing.workbook import Workbook
from grader.common.toml_files import Schema
from grader.course.cells.addresses import Area, Place, parse_area
from grader.course.model import Problem
from grader.course.schema import Positive

Fields = dict[str, Any]
"""A section of a course's TOML file."""

Role = Literal["given", "asked", "worked"]

_DECISIONS = ("role", "seek", "equals", "at_least", "step", "series", "line")


class Mark(Schema):
    """What the author says of one cell. Other cells are named as `Задача!C4`."""

    role: Role | Literal["", "unused"] = ""
    """`worked` is computed and not asked. `unused` is left out of the problem."""
    name: str | None = None
    symbol: str | None = None
    unit: str | None = None
    seek: str = ""
    """The cell that this one's value makes equal to `equals`, as Goal Seek does."""
    equals: str | float = 0.0
    at_least: str = ""
    """The cell whose value is rounded up to a multiple of `step`, or to the next of `series`."""
    step: Positive | None = None
    series: tuple[float, ...] = ()
    line: str = ""
    """The header of the variant table's line that fills this cell."""

    @property
    def references(self) -> dict[str, str]:
        """The other cells that it names, by their fields."""
        fields = {key: getattr(self, key) for key in ("seek", "equals", "at_least", "line")}
        return {key: cell for key, cell in fields.items() if cell and isinstance(cell, str)}

    @property
    def is_found(self) -> bool:
        """Whether the value typed in the cell has to be found anew in each variant."""
        return bool(self.seek or self.at_least)


NO_MARK = Mark()


class Markup(Schema):
    """All that the author says of a workbook, by flags or on the page."""

    sheet: str = ""
    """The only sheet that is a problem; by default, each on which something is worked out."""
    only_asked: bool = False
    """Whether nothing is asked but the cells that are marked as asked or as found."""
    cells: dict[str, Mark] = Field(default_factory=dict)

    def marked(self, cell: str, mark: Mark) -> Self:
        """The markup with a cell's mark added. A new decision replaces the older one."""
        old, new = (x.model_dump(exclude_defaults=True) for x in (self.cells.get(cell, mark), mark))
        keeps_rule = new.get("role") in ("asked", "worked") and not mark.is_found
        if not keeps_rule and new.keys() & _DECISIONS:
            old = {key: value for key, value in old.items() if key not in _DECISIONS}
        return self.model_copy(update={"cells": self.cells | {cell: Mark(**old | new)}})


class Answer(NamedTuple):
    """One way to settle a question."""

    text: str
    flag: str
    """The same, as a flag of `rgr import`."""
    cell: str
    mark: Mark | None
    """What to say of `cell`; None where the author must fill in the flag's pattern."""


class Question(NamedTuple):
    """A doubt about a cell. A course that has one can't be issued."""

    cell: str
    text: str
    answers: tuple[Answer, ...]


@dataclass(eq=False)
class Quantity:
    """A cell that the course names: a given or a step."""

    cell: Place
    role: Role
    name: str
    symbol: str
    unit: str
    value: float | str | None
    """What the workbook holds now, in `unit`."""
    id: str = ""
    varies: bool = False
    """Whether a given differs between variants."""
    reads: list["Quantity"] = field(default_factory=list, repr=False)
    table: CalculationTable | None = None
    fields: Fields = field(default_factory=dict)
    """The rest of its section in the problem's file."""
    is_named: bool = True
    """Whether the author gave it a name in words."""
    is_told_by_handbook: bool = False
    """Whether a handbook and its note say how to find the step, so that it needs no formula."""

    @property
    def is_given(self) -> bool:
        return self.role == "given"


@dataclass
class Grid:
    """A table of calculations as the course writes it: an `[each]` list and its columns."""

    id: str
    table: CalculationTable
    items: dict[int, Fields]
    """The fields of each item that is used, by its row or column on the sheet."""
    columns: dict[int, Fields]
    """The templates of each line's id, name, symbol and cell."""


@dataclass
class ProblemDraft:
    id: str
    sheet: str
    title: str = ""
    statement: str = ""
    quantities: dict[Place, Quantity] = field(default_factory=dict)
    """Each step comes after those that it reads."""
    grids: list[Grid] = field(default_factory=list)
    handbook_areas: list[Area] = field(default_factory=list)
    variant_areas: list[Area] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    fields: Fields = field(default_factory=dict)
    """The other fields of its file."""
    files: dict[str, bytes] = field(default_factory=dict)
    """Its tables and its figure."""
    copies: dict[Place, Place] = field(default_factory=dict)
    """For each cell that only shows another again, maybe in another unit, that other cell."""

    @property
    def givens(self) -> list[Quantity]:
        return sorted((x for x in self.quantities.values() if x.is_given), key=self._order)

    @property
    def steps(self) -> list[Quantity]:
        return [each for each in self.quantities.values() if not each.is_given]

    @property
    def tables(self) -> list[Area]:
        return [grid.table.area for grid in self.grids]

    def _order(self, quantity: Quantity) -> tuple[bool, Place]:
        return quantity.cell.sheet != self.sheet, quantity.cell


@dataclass
class Proposal:
    """The course that a workbook and its markup give. Nothing is written yet."""

    book: Workbook
    markup: Markup
    sheets: list[str]
    """Those that can be a problem."""
    problems: list[ProblemDraft]

    @property
    def questions(self) -> list[Question]:
        return [question for problem in self.problems for question in problem.questions]

    @property
    def notes(self) -> list[str]:
        return list(dict.fromkeys(note for problem in self.problems for note in problem.notes))

    def cells_in(self, problems: Iterable[Problem]) -> dict[str, str]:
        """`cells` for the course as it is written, in which the author may have changed steps."""
        copies = {source: x for draft in self.problems for x, source in draft.copies.items()}
        return {
            place.reference: problem.code(each)
            for problem in problems
            for each in (*problem.givens.values(), *problem.asked)
            if each.cell
            for own in [parse_area(each.cell, "", self.book.sheets).first]
            for place in (own, copies.get(own, own))
        }

    @property
    def cells(self) -> dict[str, str]:
        """The code of each given and asked cell."""
        return {
            place.reference: f"{problem.id}.{quantity.id}"
            for problem in self.problems
            for place in (*problem.quantities, *problem.copies)
            if (quantity := problem.quantities.get(problem.copies.get(place, place)))
            and quantity.role != "worked"
        }


def sentence_start(place: Place) -> str:
    return "Л" + str(place)[1:]

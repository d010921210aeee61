"""The fields of course files, as docs/course-format.md and figures.md explain them."""

import re
from collections.abc import Collection, Iterator
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import AfterValidator, BeforeValidator, Field

from grader.common.toml_files import Schema
from grader.errors import InputError

Name = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_]*$")]

ProblemId = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_-]*$")]

# A formula that is a bare number may go without quotes.
Text = Annotated[str, BeforeValidator(lambda x: str(x) if isinstance(x, int | float) else x)]

# An equation may have one `=`, as in a textbook.
Equality = Annotated[
    str, AfterValidator(lambda x: x if "==" in x else re.sub("(?<![<>!])=", "==", x))
]

Positive = Annotated[float, Field(gt=0)]

Role = Literal["energy", "piezo", "pressure", "level"]


class AxisSpec(Schema):
    symbol: str
    unit: str = ""
    reverse: bool = False
    min: Text = ""
    max: Text = ""
    name: str = ""


class PointSpec(NamedTuple):
    """A point of a broken line, written as `[x, y]`, as `[x, y, "name"]`, or as a TOML table."""

    x: Text
    y: Text
    name: str = ""
    also: tuple[Text, ...] = ()
    fitting: bool = False
    pump: bool = False


class LineMistakeSpec(Schema):
    hint: str
    y: Text = ""
    replace: dict[str, Text] = Field(default_factory=dict)


class LineSpec(Schema):
    label: str = ""
    style: Literal["solid", "dashed", "dotted", "thin", "pipe"] = "solid"
    fill: bool = False
    dots: bool = False
    when: str = ""
    named_points: tuple[PointSpec, ...] = Field(default=(), alias="points")
    t: tuple[Text, Text] | None = None
    x: Text = "t"
    y: Text = ""
    arrow: bool = False
    ask: Name | None = None
    role: Role | None = None
    span: tuple[Text, Text] | None = None
    backwards: str = ""
    explain: str = ""
    tolerance: Positive | None = None
    mistakes: tuple[LineMistakeSpec, ...] = ()

    @property
    def points(self) -> tuple[tuple[str, str], ...]:
        """The formulas of each point's `x` and `y`."""
        return tuple((point.x, point.y) for point in self.named_points)

    def fixed_formulas(self) -> Iterator[str]:
        """The line's formulas that do not depend on the curve's parameter `t`."""
        yield from (self.when, self.backwards, *(self.t or ()), *(self.span or ()))
        for point in self.named_points:
            yield from (point.x, point.y, *point.also)
        for mistake in self.mistakes:
            yield from (*mistake.replace, *mistake.replace.values())

    def running_formulas(self) -> Iterator[str]:
        """The formulas that depend on the curve's parameter `t`; none for a broken line."""
        if self.t:
            yield from (self.x, self.y, *(mistake.y for mistake in self.mistakes if mistake.y))


class DotSpec(Schema):
    at: tuple[Text, Text]
    label: str = ""
    guides: bool = False
    when: str = ""


class PlotSpec(Schema):
    title: str
    figure: str = ""
    x: AxisSpec | None = None
    y: AxisSpec | None = None
    line: tuple[LineSpec, ...] = ()
    dot: tuple[DotSpec, ...] = ()
    in_feedback: bool = False
    id: Name | None = None
    datum: str = ""
    explain: str = ""
    upright: bool = False
    equal_axes: bool = False

    @property
    def place(self) -> str:
        return f"график «{self.title}»"

    def formulas(self) -> Iterator[tuple[str, str, Collection[str]]]:
        """Each formula's text, with its place for messages and the names local to it."""
        if not (self.x and self.y) and (not self.figure or self.line):
            mend = "Задайте x и y или figure."
            raise InputError("у графика нет осей", mend, "", f"«{self.title}»")
        texts = [self.y.min, self.y.max] if self.y else []
        texts += [text for line in self.line for text in line.fixed_formulas()]
        texts += [text for dot in self.dot for text in (dot.when, *dot.at)]
        yield from ((text, self.place, ()) for text in texts if text)
        for line in self.line:
            if line.t and not line.y:
                raise InputError("кривая не задана", "Задайте её формулу в поле y.", "", self.place)
            yield from ((text, self.place, ("t",)) for text in line.running_formulas())


COURSE_FORMAT = 1

AssignRule = Literal["list", "last_digit", "last_two_digits", "problem_table"]


class GivenSpec(Schema):
    id: Name
    name: str
    heading: str = ""
    symbol: str = ""
    unit: str | None = None
    value: float | str | None = None
    also: tuple[float, ...] = ()
    text: bool = False
    labels: dict[str, str] = Field(default_factory=dict)
    optional: bool = False
    listed: bool = True
    measured: tuple[float, float] | None = None
    difference: bool | None = None
    by: str = ""
    what_if: bool = True
    cell: str = ""


class ColumnSpec(Schema):
    name: str = ""
    symbol: str = ""
    unit: str | None = None
    text: bool = False


class HandbookSpec(Schema):
    file: str
    title: str
    columns: dict[Name, ColumnSpec]
    where: dict[str, Text] = Field(default_factory=dict)
    note: str = ""
    sheet: Text = ""
    across: str = ""
    held_past_ends: bool = False
    cells: str = ""


class TableSpec(Schema):
    file: str
    sheet: Text = ""
    by: str = ""
    skip: tuple[str, ...] = ()


class RemarkSpec(Schema):
    when: str
    text: str
    to_student: bool = False


class ReportTableSpec(Schema):
    title: str
    rows: Annotated[
        tuple[Annotated[tuple[Text, ...], Field(min_length=1)], ...], Field(min_length=2)
    ]


class DrawSpec(Schema):
    range: tuple[float, float] | None = None
    step: Positive | None = None
    one_of: tuple[float | str, ...] = ()
    formula: Text = ""


class QuestionSpec(Schema):
    """A doubt of the importer about a cell. A problem that has one can't be issued."""

    cell: str
    text: str
    answers: tuple[str, ...] = ()


class GridSpec(Schema):
    title: str = ""
    heading: str = ""


class ProblemSpec(Schema):
    title: str
    statement: str
    workbook: str = ""
    figure: str | dict[str, str] = ""
    table: str | tuple[str | TableSpec, ...] = ""
    sheet: Text = ""
    by: str = ""
    skip: tuple[str, ...] = ()
    scheme: Name = "scheme"
    schemes: tuple[Text, ...] = ()
    rules: tuple[str, ...] = ()
    diagrams: str = ""
    notation: dict[str, str] = Field(default_factory=dict)
    handbook: dict[Name, HandbookSpec] = Field(default_factory=dict)
    grid: dict[str, GridSpec] = Field(default_factory=dict)
    question: tuple[QuestionSpec, ...] = ()
    remark: tuple[RemarkSpec, ...] = ()
    plot: tuple[PlotSpec, ...] = ()
    report_table: tuple[ReportTableSpec, ...] = ()
    draw: dict[Name, DrawSpec] = Field(default_factory=dict)
    require: tuple[str, ...] = ()
    system: dict[Name, tuple[Equality, ...]] = Field(default_factory=dict)


class CourseSpec(Schema):
    format: int = COURSE_FORMAT
    id: str = ""
    title: str
    description: str = ""
    source: str = ""
    problems: Annotated[tuple[ProblemId, ...], Field(min_length=1)]
    assign: AssignRule = "list"
    problem_table: str = ""
    cipher_digits: Annotated[int, Field(ge=0, le=6)] = 0
    examples: tuple[Text, ...] = ()
    rules: tuple[str, ...] = ()
    given: dict[str, dict[str, Any]] = Field(default_factory=dict)


class CaseSpec(Schema):
    formula: Text
    when: str = ""
    name: str = ""


class MistakeSpec(Schema):
    hint: str
    formula: Text = ""
    replace: dict[str, Text] = Field(default_factory=dict)


class StepSpec(Schema):
    id: Name
    name: str
    heading: str = ""
    symbol: str = ""
    unit: str = ""
    ask: bool = True
    main: bool = False
    print: bool = False
    explain: str = ""
    law: str = ""
    apart: bool = True
    empirical: bool = False

    formula: Text = ""
    cases: tuple[CaseSpec, ...] = ()
    equation: Equality = ""
    between: tuple[Text, Text] | None = None
    choose: str | tuple[float, ...] = ""
    first: str = ""
    allowed: str = ""
    system: str = ""
    cell: str = ""
    also: tuple[str, ...] = ()
    words: tuple[str, ...] = ()
    difference: bool | None = None

    tolerance: Annotated[float, Field(gt=0, le=50)] | None = None
    graph: bool = False
    floor: Positive | None = None
    level: bool = False
    exact: bool = False
    edge: Annotated[float, Field(ge=0)] | None = None
    signed: bool = False
    min: float | None = None
    max: float | None = None
    digits: Annotated[int, Field(ge=3, le=8)] = 3

    mistakes: tuple[MistakeSpec, ...] = ()
    other_case: str = ""

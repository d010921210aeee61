"""The fields of course and problem files; docs/course-format.md says what each means."""

from typing import Annotated, Any, Literal

from pydantic import Field

from grader.common.toml_files import Schema
from grader.course.field_types import Equality, Name, Positive, ProblemId, Text
from grader.course.plot_schema import PlotSpec

COURSE_FORMAT = 1

AssignRule = Literal["list", "last_digit", "last_two_digits", "problem_table"]


class GivenSpec(Schema):
    id: Name
    name: str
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


class TableSpec(Schema):
    file: str
    sheet: Text = ""
    by: str = ""
    skip: tuple[str, ...] = ()


class RemarkSpec(Schema):
    when: str
    text: str
    to_student: bool = False


class DrawSpec(Schema):
    range: tuple[float, float] | None = None
    step: Positive | None = None
    one_of: tuple[float | str, ...] = ()
    formula: Text = ""


class ProblemSpec(Schema):
    title: str
    statement: str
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
    remark: tuple[RemarkSpec, ...] = ()
    plot: tuple[PlotSpec, ...] = ()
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

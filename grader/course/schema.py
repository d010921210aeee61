"""The fields of course and problem files; docs/course-format.md says what each means."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from grader.common.toml_files import Schema

COURSE_FORMAT = 1

AssignRule = Literal["list", "last_digit", "last_two_digits", "problem_table"]
Name = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_]*$")]
ProblemId = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_-]*$")]
# A formula that is a bare number may go without quotes.
Text = Annotated[str, BeforeValidator(lambda x: str(x) if isinstance(x, int | float) else x)]
Positive = Annotated[float, Field(gt=0)]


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
    symbol: str = ""
    unit: str = ""
    ask: bool = True
    main: bool = False
    print: bool = False
    explain: str = ""
    empirical: bool = False

    formula: Text = ""
    cases: tuple[CaseSpec, ...] = ()
    equation: str = ""
    between: tuple[Text, Text] | None = None
    choose: str | tuple[float, ...] = ""
    first: str = ""
    allowed: str = ""
    also: tuple[str, ...] = ()

    tolerance: Annotated[float, Field(gt=0, le=50)] | None = None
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


class RemarkSpec(Schema):
    when: str
    text: str
    to_student: bool = False


class AxisSpec(Schema):
    symbol: str
    unit: str = ""
    reverse: bool = False
    min: Text = ""
    max: Text = ""


class LineSpec(Schema):
    label: str = ""
    style: Literal["solid", "dashed", "dotted", "thin", "pipe"] = "solid"
    fill: bool = False
    dots: bool = False
    when: str = ""
    points: tuple[tuple[Text, Text], ...] = ()
    t: tuple[Text, Text] | None = None
    x: Text = "t"
    y: Text = ""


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


class DrawSpec(Schema):
    range: tuple[float, float] | None = None
    step: Positive | None = None
    one_of: tuple[float | str, ...] = ()
    formula: Text = ""


class ProblemSpec(Schema):
    title: str
    statement: str
    figure: str = ""
    table: str = ""
    sheet: str = ""
    rules: tuple[str, ...] = ()
    diagrams: str = ""
    notation: dict[str, str] = Field(default_factory=dict)
    handbook: dict[Name, HandbookSpec] = Field(default_factory=dict)
    remark: tuple[RemarkSpec, ...] = ()
    plot: tuple[PlotSpec, ...] = ()
    draw: dict[Name, DrawSpec] = Field(default_factory=dict)
    require: tuple[str, ...] = ()


class CourseSpec(Schema):
    format: int = COURSE_FORMAT
    title: str
    description: str = ""
    source: str = ""
    problems: Annotated[tuple[ProblemId, ...], Field(min_length=1)]
    assign: AssignRule = "list"
    problem_table: str = ""
    examples: tuple[Text, ...] = ()
    rules: tuple[str, ...] = ()
    given: dict[str, dict[str, Any]] = Field(default_factory=dict)

"""The fields of a problem's `[[step]]`."""

from typing import Annotated

from pydantic import Field

from grader.common.toml_files import Schema
from grader.course.field_types import Equality, Name, Positive, Text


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

"""The fields of a problem's `[[plot]]`."""

from typing import Literal

from grader.common.toml_files import Schema
from grader.course.field_types import Text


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

"""The fields of a problem's `[[plot]]`; docs/diagrams.md says what each means."""

from collections.abc import Collection, Iterator
from typing import Literal, NamedTuple

from pydantic import Field

from grader.common.toml_files import Schema
from grader.course.field_types import Name, Positive, Text
from grader.errors import InputError

Role = Literal["energy", "piezo", "pressure", "level"]


class AxisSpec(Schema):
    symbol: str
    unit: str = ""
    reverse: bool = False
    min: Text = ""
    max: Text = ""
    name: str = ""


class PointSpec(NamedTuple):
    """Written as `[x, y]`, as `[x, y, "name"]`, or as a table."""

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
        """Those that cannot read `t`."""
        yield from (self.when, self.backwards, *(self.t or ()), *(self.span or ()))
        for point in self.named_points:
            yield from (point.x, point.y, *point.also)
        for mistake in self.mistakes:
            yield from (*mistake.replace, *mistake.replace.values())

    def running_formulas(self) -> Iterator[str]:
        """Those of a curve, which read `t`."""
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

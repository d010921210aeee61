"""Plots with axes as SVG. They use few elements, as a group's solutions hold hundreds of plots."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle, pairwise
from typing import Literal

from markupsafe import Markup

from grader.figures.chart_layout import AxisScale, Box, Limits, fit_scale, label_dots
from grader.figures.drawing.geometry import Point, Points, along, distance, hatch_lines, shift
from grader.figures.drawing.lettering import FONT_FAMILY, label, text_width
from grader.figures.drawing.pen import MM_PER_UNIT, circle, pair, stroke, trace

Style = Literal["solid", "dashed", "dotted", "thin", "pipe"]

_WIDTH = 600
_TOP, _BOTTOM = 26, 246
_SQUARE_BOTTOM = 366
"""The bottom of the field when both axes have one scale, which needs more height."""
_HEAD_LENGTH, _HEAD_WIDTH = 11, 3.4
_RING_RADIUS, _RING_COLOUR = 8, "#d40000"
_FAINT_WIDTH, _FAINT_WHITE = 6, 0.72
_TICK_SIZE, _TEXT_SIZE = 12, 13
_LEGEND_ROW, _LEGEND_SAMPLE = 18, 34
_COLOURS = ("#17406d", "#a8391f", "#2c6e49", "#6a4690", "#8a6410", "#333333")
_PIPE_COLOUR, _GRID_COLOUR = "#a6a6a6", "#dcdcdc"
_WIDTHS = {"solid": 1.9, "dashed": 1.7, "dotted": 1.9, "thin": 0.9, "pipe": 5}
# The dashes of a style's first, second… labelled curve, so that they differ in grey print too.
_DASHES = {
    "solid": ("", "20 3", "16 3 2 3", "16 3 2 3 2 3"),
    "dashed": ("7 4", "8 3 2 3", "3.5 2.5", "8 3 2 3 2 3"),
    "dotted": ("1.8 3", "1.8 6", "1.8 2 1.8 7"),
    "thin": ("", "12 3", "12 3 2 3"),
    "pipe": ("", "16 4"),
}


@dataclass(frozen=True)
class Axis:
    label: str
    """The axis's title, with symbols between dollar signs: `$Q$, л/с`."""
    reverse: bool = False


@dataclass(frozen=True)
class ChartCurve:
    points: Sequence[tuple[float, float]]
    label: str = ""
    style: Style = "solid"
    fill: bool = False
    """Whether to hatch between the curve and y = 0, or inside the curve if it is closed."""
    dots: bool = False
    arrow: bool = False
    """Whether the curve is a vector, with an arrowhead and its label at the end."""
    shade: int | None = None
    """The number of a colour, so that several curves can share it. None takes the next one."""
    faint: bool = False
    """Whether to draw a broad pale line, for another curve to be drawn over."""


@dataclass(frozen=True)
class Dot:
    x: float
    y: float
    label: str = ""
    guides: bool = False
    """Whether to draw thin lines from the dot to both axes."""
    ring: bool = False
    """Whether to mark the point as faulty, with a red ring in place of the dot."""


@dataclass(frozen=True)
class _Pen:
    colour: str
    width: float
    dashes: str
    dots: bool

    def draw(self, runs: Sequence[Points], marked: Points) -> Markup:
        drawn = stroke(trace(*runs), self.colour, self.width, self.dashes) if runs else Markup()
        if not (self.dots and marked):
            return drawn
        # A round cap on a stroke of almost no length is the cheapest disc.
        data = "".join(f"M{pair(point)}h.01" for point in marked)
        discs = '<path d="{}" stroke="{}" stroke-width="5.5" stroke-linecap="round"/>'
        return drawn + Markup(discs).format(data, self.colour)

    def arrow(self, runs: Sequence[Points]) -> Markup:
        """Draw the polylines, with an arrowhead at the end of the last one."""
        *shaft, tip = runs[-1]
        length = distance(shaft[-1], tip)
        if not length:
            return self.draw(runs, [])
        neck = along(tip, shaft[-1], min(_HEAD_LENGTH / length, 1))
        across = _HEAD_WIDTH / _HEAD_LENGTH
        dx, dy = (tip[1] - neck[1]) * across, (neck[0] - tip[0]) * across
        outline = trace([tip, shift(neck, dx, dy), shift(neck, -dx, -dy)])
        head = Markup('<path d="{}z" fill="{}"/>').format(outline, self.colour)
        return self.draw([*runs[:-1], [*shaft, neck]], []) + head


@dataclass(frozen=True)
class _Plane:
    """A chart's field with its two scales, which turns data into points on paper."""

    x: Axis
    y: Axis
    x_scale: AxisScale
    y_scale: AxisScale
    field: Box

    def place(self, point: Point) -> Point:
        left, top, right, bottom = self.field
        return (
            left + (right - left) * self.x_scale.share(point[0], self.x.reverse),
            bottom - (bottom - top) * self.y_scale.share(point[1], self.y.reverse),
        )

    def cut(self, points: Points) -> list[Point]:
        """The polyline with a vertex added wherever it crosses the top or the bottom."""
        found = list(points[:1])
        for a, b in pairwise(points):
            edges = sorted((self.y_scale.low, self.y_scale.high), reverse=a[1] > b[1])
            for edge in edges:
                if min(a[1], b[1]) < edge < max(a[1], b[1]):
                    found.append((along(a, b, (edge - a[1]) / (b[1] - a[1]))[0], edge))
            found.append(b)
        return found

    def visible_runs(self, points: Points) -> list[Points]:
        runs: list[list[Point]] = [[]]
        for point in self.cut(points):
            if self.y_scale.holds(point[1]):
                runs[-1].append(self.place(point))
            else:
                runs.append([])
        return [run for run in runs if len(run) > 1]


def render_chart(
    x: Axis,
    y: Axis,
    curves: Sequence[ChartCurve],
    dots: Sequence[Dot],
    y_range: Limits = (None, None),
    equal_axes: bool = False,
) -> Markup:
    """An SVG plot 150 mm wide, with its legend below. `y_range` cuts off what lies outside it.

    With `equal_axes`, a unit is as long on one axis as on the other, so angles are true.

    >>> pump = ChartCurve([(0, 20), (5, 18), (10, 12)], "насос")
    >>> svg = render_chart(Axis("$Q$, л/с"), Axis("$H$, м"), [pump], [Dot(5, 18, "A")])
    >>> svg.startswith("<svg"), "насос" in svg
    (True, True)
    """
    drawn = [(curve, points) for curve in curves if (points := _finite(curve.points))]
    dots = [dot for dot in dots if _finite([(dot.x, dot.y)])]
    everything = [point for _, points in drawn for point in points]
    everything += [(dot.x, dot.y) for dot in dots]
    everything += [(points[0][0], 0) for curve, points in drawn if curve.fill and _open(points)]
    plane = _square_plane(x, y, everything) if equal_axes else _plane(x, y, everything, y_range)
    dots = [dot for dot in dots if plane.y_scale.holds(dot.y)]
    pens = _pens([curve for curve, _ in drawn])

    under = list(_axes(plane))
    over: list[Markup] = []
    ink: list[Points] = []
    tips: list[tuple[Point, str]] = []
    for (curve, points), pen in zip(drawn, pens, strict=True):
        if curve.fill:
            under.append(_hatching(plane, points, pen.colour))
        runs = plane.visible_runs(points)
        marked = [plane.place(point) for point in points if plane.y_scale.holds(point[1])]
        ink += runs
        if curve.arrow and runs:
            tips.append((along(runs[-1][-2], runs[-1][-1], 0.85), curve.label))
            over.append(pen.arrow(runs))
        else:
            (under if curve.style == "pipe" or curve.faint else over).append(pen.draw(runs, marked))
    over += _dots(plane, dots, tips, ink)
    listed = zip((curve for curve, _ in drawn), pens, strict=True)
    named = {curve.label: pen for curve, pen in listed if curve.label and not curve.arrow}
    legend, height = _legend(named, plane.field)
    return Markup(
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {height}" '
        f'width="{_WIDTH * MM_PER_UNIT:g}mm" height="{height * MM_PER_UNIT:g}mm" '
        f'font-family="{FONT_FAMILY}">{"".join([*under, *over, *legend])}'
        "</svg>"
    )


def _finite(points: Points) -> list[Point]:
    return [(x, y) for x, y in points if math.isfinite(x) and math.isfinite(y)]


def _open(points: Points) -> bool:
    return points[0] != points[-1]


def _plane(x: Axis, y: Axis, points: Points, y_range: Limits) -> _Plane:
    x_scale = fit_scale([point[0] for point in points], divisions=11)
    y_scale = fit_scale([point[1] for point in points], divisions=8, limits=y_range, margin=0.04)
    left = max(text_width(text, _TICK_SIZE) for _, text in y_scale.ticks()) + 10
    overhang = max(text_width(text, _TICK_SIZE) for _, text in x_scale.ticks()) / 2 + 4
    field = Box(max(left, overhang, 30), _TOP, _WIDTH - overhang, _BOTTOM)
    return _Plane(x, y, x_scale, y_scale, field)


def _square_plane(x: Axis, y: Axis, points: Points) -> _Plane:
    """A plane whose axes share one step and one scale, so that the grid's cells are square."""
    columns = [[0.0, *(point[side] for point in points)] for side in (0, 1)]
    room = max(max(values) - min(values) for values in columns) * 0.06
    step = max(fit_scale(values, divisions=9).step for values in columns)
    x_scale, y_scale = (
        AxisScale(
            math.floor((min(values) - room) / step) * step,
            math.ceil((max(values) + room) / step) * step or step,
            step,
        )
        for values in columns
    )
    width, height = x_scale.high - x_scale.low, y_scale.high - y_scale.low
    size = min((_WIDTH - 120) / width, (_SQUARE_BOTTOM - _TOP) / height)
    left = (_WIDTH - width * size) / 2
    return _Plane(x, y, x_scale, y_scale, Box(left, _TOP, _WIDTH - left, _TOP + height * size))


def _pens(curves: Sequence[ChartCurve]) -> list[_Pen]:
    """A pen for each curve. Curves with the same label and style share a colour and dashes."""
    colours = cycle(_COLOURS)
    dashes = {style: cycle(patterns) for style, patterns in _DASHES.items()}
    looks: dict[tuple[str, Style], tuple[str, str]] = {}
    pens = []
    for curve in curves:
        key, style = (curve.label, curve.style), curve.style
        if key not in looks:
            neutral = style == "thin" and not curve.label
            colour = _PIPE_COLOUR if style == "pipe" else "#333" if neutral else next(colours)
            is_varied = curve.label and not curve.arrow and not curve.faint
            looks[key] = colour, next(dashes[style]) if is_varied else _DASHES[style][0]
        colour, pattern = looks[key]
        if curve.shade is not None:
            colour = _COLOURS[curve.shade % len(_COLOURS)]
        if curve.faint:
            pens.append(_Pen(_paled(colour), _FAINT_WIDTH, "", False))
        else:
            pens.append(_Pen(colour, _WIDTHS[style], pattern, curve.dots or len(curve.points) == 1))
    return pens


def _paled(colour: str) -> str:
    parts = bytes.fromhex(colour[1:])
    return "#" + bytes(round(part + (255 - part) * _FAINT_WHITE) for part in parts).hex()


def _axes(plane: _Plane) -> Iterator[Markup]:
    left, top, right, bottom = plane.field
    columns = [(plane.place((value, 0))[0], text) for value, text in plane.x_scale.ticks()]
    rows = [(plane.place((0, value))[1], text) for value, text in plane.y_scale.ticks()]
    grid = [[(x, top), (x, bottom)] for x, _ in columns]
    grid += [[(left, y), (right, y)] for y, _ in rows]
    yield stroke(trace(*grid), _GRID_COLOUR, 0.5)
    zeros = [[(x, top), (x, bottom)] for x, text in columns if text == "0"]
    zeros += [[(left, y), (right, y)] for y, text in rows if text == "0"]
    ticks = [[(x, bottom), (x, bottom + 3)] for x, _ in columns]
    ticks += [[(left - 3, y), (left, y)] for y, _ in rows]
    yield stroke(trace(*zeros, *ticks, [(left, top), (left, bottom), (right, bottom)]), "#000", 0.8)
    widest = max(text_width(text, _TICK_SIZE) for _, text in columns)
    crowded = (widest + 6) * (len(columns) - 1) > right - left
    for x, text in columns[:: 2 if crowded else 1]:
        yield label((x, bottom), text, "below", gap=7, size=_TICK_SIZE)
    for y, text in rows:
        yield label((left, y), text, "left", gap=6, size=_TICK_SIZE)
    yield label((max(left - 60, 2), top - 16), plane.y.label, "right", gap=0, size=_TEXT_SIZE)
    yield label(
        (min(right + 30, _WIDTH - 2), bottom + 29), plane.x.label, "left", gap=0, size=_TEXT_SIZE
    )


def _hatching(plane: _Plane, points: Points, colour: str) -> Markup:
    """Hatch a curve with strokes along its ordinates, as pressure diagrams are hatched."""
    feet = [(points[-1][0], 0.0), (points[0][0], 0.0)] if _open(points) else []
    outline = [plane.place((x, plane.y_scale.clamp(y))) for x, y in plane.cut([*points, *feet])]
    lines = hatch_lines(outline, 90 if feet else 0, 7)
    ends = [outline[-3:-1], [outline[-1], outline[0]]] if feet else []
    data = trace(*(line for line in [*lines, *ends] if distance(*line) > 0.5))
    return stroke(data, colour, 0.5) if data else Markup()


def _dots(
    plane: _Plane, dots: Sequence[Dot], tips: list[tuple[Point, str]], ink: Sequence[Points]
) -> Iterator[Markup]:
    """Yield the dots with their guides and labels.

    `tips` are the vectors' labels with their places, and `ink` are the lines that labels must
    avoid.
    """
    left, _, _, bottom = plane.field
    placed = [(plane.place((dot.x, dot.y)), dot.label) for dot in dots]
    guides = [
        [(left, y), (x, y), (x, bottom)]
        for dot, ((x, y), _) in zip(dots, placed, strict=True)
        if dot.guides
    ]
    if guides:
        yield stroke(trace(*guides), "#333", 0.7, "4 2.5")
    yield from label_dots([*placed, *tips], [*ink, *guides], plane.field, _TEXT_SIZE)
    ring = '<circle cx="{:.1f}" cy="{:.1f}" r="{}" fill="none" stroke="{}" stroke-width="1.8"/>'
    for dot, (point, _) in zip(dots, placed, strict=True):
        if dot.ring:
            yield Markup(ring).format(*point, _RING_RADIUS, _RING_COLOUR)
        else:
            yield circle(point, 3.2, "white")


def _legend(pens: dict[str, _Pen], field: Box) -> tuple[list[Markup], int]:
    """The legend's rows under the field, and the height of the whole chart."""
    parts = []
    x, y = field.left, round(field.bottom) + 30 + _LEGEND_ROW
    for text, pen in pens.items():
        width = _LEGEND_SAMPLE + 6 + text_width(text, _TEXT_SIZE)
        if x > field.left and x + width > _WIDTH:
            x, y = field.left, y + _LEGEND_ROW
        end = shift((x, y), _LEGEND_SAMPLE)
        parts.append(pen.draw([[(x, y), end]], [along((x, y), end)]))
        parts.append(label(end, text, "right", gap=6, size=_TEXT_SIZE))
        x += width + 20
    return parts, y + 11 - (0 if pens else _LEGEND_ROW)

"""A form's own scatter chart of one diagram. It draws the student's cells, and holds no key."""

import math
from collections.abc import Sequence
from itertools import cycle
from typing import Any

from openpyxl.chart import Reference, ScatterChart, Series
from openpyxl.chart.axis import ChartLines
from openpyxl.chart.data_source import NumFmt
from openpyxl.chart.error_bar import ErrorBars
from openpyxl.chart.legend import LegendEntry
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.drawing.line import LineProperties
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from grader.course.plot_schema import AxisSpec
from grader.documents.diagram_texts import axis_label
from grader.quantities.notation import prose_text
from grader.solving.diagrams import BlankDiagram

LEAST_HEIGHT, _MOST_HEIGHT = 260, 380
"""Of a chart, in points."""
_WIDTH_CM, _CM_PER_POINT = 15, 2.54 / 72
_EMU_PER_POINT = 12_700
_COLOURS = ("17406D", "A8391F", "2C6E49", "6A4690", "8A6410")
_BACKDROP_COLOUR, _GRID_COLOUR = "A6A6A6", "DCDCDC"
_UNSEEN = ";;;"


def add_chart(
    worksheet: Worksheet,
    blank: BlankDiagram,
    corner: tuple[int, int],
    columns: Sequence[int],
    rows: Sequence[range],
    table_height: float,
) -> None:
    """Put the chart at `corner`, a row and a column.

    The abscissas and the ordinates stand in the two `columns`, and each line in its own `rows`.
    """
    chart: Any = ScatterChart(scatterStyle="lineMarker", varyColors=False)
    chart.height, chart.width = (
        min(max(table_height, LEAST_HEIGHT), _MOST_HEIGHT) * _CM_PER_POINT,
        _WIDTH_CM,
    )
    # A curve's spare rows are passed over; a broken line stops at a station that is not typed.
    chart.display_blanks = "span" if any(each.line.curve for each in blank.lines) else "gap"
    chart.roundedCorners = False
    chart.legend.position, chart.legend.overlay = "b", False
    turn = -1 if blank.diagram.spec.upright else 1
    axes = (blank.diagram.x, blank.diagram.y)[::turn]
    for axis, spec, side in zip((chart.x_axis, chart.y_axis), axes, "bl", strict=True):
        _set_axis(axis, spec, side)
    if blank.lowest is not None and not blank.diagram.spec.upright:
        chart.y_axis.scaling.min = math.floor(blank.y_unit.from_si(blank.lowest))
    if axes[1].reverse:
        chart.x_axis.tickLblPos = "high"  # Or the numbers would stand apart from their title.

    def add_series(label: str, columns: Sequence[int], rows: range, pen: LineProperties) -> Any:
        xs, ys = (Reference(worksheet, at, rows[0], at, rows[-1]) for at in columns[::turn])
        series: Any = Series(ys, xs, title=prose_text(label))
        series.smooth, series.graphicalProperties = False, GraphicalProperties(ln=pen)
        series.marker.symbol = "none"
        chart.series.append(series)
        return series

    labels = []
    for label, cells, lines in _write_backdrop(worksheet, blank, corner):
        add_series(label or "схема", cells, lines, _pen(_BACKDROP_COLOUR, 4))
        labels.append(label)
    repeated = [index for index, label in enumerate(labels) if label in labels[:index]]
    chart.legend.legendEntry = [LegendEntry(index, delete=True) for index in repeated]
    for line, lines, colour in zip(blank.lines, rows, cycle(_COLOURS)):
        pen = _pen(colour, 1.75, dashed=line.line.spec.style in ("dashed", "dotted"))
        series = add_series(line.title, columns, lines, pen)
        if blank.diagram.spec.upright and line.line.spec.fill:
            # Error bars of 100 % run from each point to the wall, and so close the diagram.
            thin = GraphicalProperties(ln=_pen(colour, 0.75))
            series.errBars = ErrorBars("x", "minus", "percentage", True, val=100, spPr=thin)
        marker = series.marker
        marker.symbol, marker.size = "circle", 5
        marker.graphicalProperties = GraphicalProperties(solidFill=colour, ln=_pen(colour, 0.75))
    worksheet.column_dimensions[get_column_letter(corner[1] - 1)].width = 2
    worksheet.add_chart(chart, f"{get_column_letter(corner[1])}{corner[0]}")


def _write_backdrop(
    worksheet: Worksheet, blank: BlankDiagram, corner: tuple[int, int]
) -> list[tuple[str, list[int], range]]:
    """A chart draws cells only, so the pipe's points go into unseen ones behind it."""
    units, (top, left) = (blank.diagram.x_unit, blank.diagram.y_unit), corner
    places = []
    for index, (label, points) in enumerate(blank.backdrop):
        columns = [left + 2 * index, left + 2 * index + 1]
        for row, point in enumerate(points, top):
            for column, unit, value in zip(columns, units, point, strict=True):
                worksheet.cell(row, column, unit.from_si(value)).number_format = _UNSEEN
        places.append((label, columns, range(top, top + len(points))))
    return places


def _set_axis(axis: Any, spec: AxisSpec, side: str) -> None:
    axis.delete, axis.axPos, axis.tickLblPos = False, side, "low"
    axis.title = prose_text(axis_label(spec))
    axis.title.overlay = False
    axis.numFmt = NumFmt("General", sourceLinked=False)
    axis.scaling.orientation = "maxMin" if spec.reverse else "minMax"
    axis.majorGridlines = ChartLines(GraphicalProperties(ln=_pen(_GRID_COLOUR, 0.5)))


def _pen(colour: str, points: float, dashed: bool = False) -> LineProperties:
    dashes: Any = "dash" if dashed else "solid"
    return LineProperties(w=round(points * _EMU_PER_POINT), solidFill=colour, prstDash=dashes)

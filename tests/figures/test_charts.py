import math
import re
from itertools import combinations
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from grader.figures.chart_layout import fit_scale
from grader.figures.charts import Axis, ChartCurve, Dot, render_chart
from grader.figures.drawing.lettering import text_width

X, Y = Axis("$Q$, л/с"), Axis("$H$, м")


def found(chart, tag):
    return ElementTree.fromstring(chart).findall(f".//{{*}}{tag}")


def texts(chart):
    return {
        text.text: (float(text.get("x")), float(text.get("y"))) for text in found(chart, "text")
    }


def solid_curves(chart):
    return [path for path in found(chart, "path") if path.get("stroke-width") == "1.9"]


def centres(chart):
    return [(float(dot.get("cx")), float(dot.get("cy"))) for dot in found(chart, "circle")]


@pytest.mark.parametrize(
    ("values", "limits", "ticks"),
    [
        ([0.1, 1.9], (None, None), "0 0,5 1,0 1,5 2,0"),
        ([101, 104.5], (None, None), "101 102 103 104 105"),
        ([-3, 4], (None, None), "−4 −2 0 2 4"),
        ([0, 500], (0, 45), "0 10 20 30 40"),
        ([0, 0], (None, None), "−1,0 −0,5 0 0,5 1,0"),
    ],
)
def test_ticks_are_round(values, limits, ticks):
    assert " ".join(text for _, text in fit_scale(values, 5, limits).ticks()) == ticks


def test_a_curve_is_cut_where_it_leaves_the_range():
    peak = ChartCurve([(0, 0), (5, 20), (6, math.nan), (10, 0)])
    dots = [Dot(0, 0), Dot(2.5, 10), Dot(7.5, 10), Dot(10, 0), Dot(5, 20)]
    chart = render_chart(X, Y, [peak], dots, (0, 10))
    (curve,) = solid_curves(chart)
    assert curve.get("d") == "M{:g} {:g}L{:g} {:g}M{:g} {:g}L{:g} {:g}".format(
        *(value for centre in centres(chart) for value in centre)
    )


@pytest.mark.parametrize("reverse", [False, True])
def test_a_dot_stands_at_its_ticks(reverse):
    chart = render_chart(X, Axis("", reverse), [ChartCurve([(0, 0), (10, 70)])], [Dot(3, 20)])
    ((x, y),), ticks = centres(chart), texts(chart)
    assert x == pytest.approx(ticks["3"][0] + text_width("3", 12) / 2, abs=0.2)
    assert y == pytest.approx(ticks["20"][1] - 4, abs=0.5)
    assert (ticks["70"][1] > ticks["20"][1]) == reverse


def test_labelled_curves_differ_without_colour_and_the_legend_is_below_them():
    curves = [ChartCurve([(0, n), (1, 0)], f"<кривая> с длинным названием {n}") for n in range(4)]
    chart = render_chart(X, Y, curves, [Dot(1, 0)])
    assert len({path.get("stroke-dasharray") for path in solid_curves(chart)}) == 4
    height = float(ElementTree.fromstring(chart).get("viewBox").split()[3])
    assert all(centres(chart)[0][1] < texts(chart)[curve.label][1] < height for curve in curves)


def test_labels_of_crowded_dots_keep_apart_and_inside():
    names = [f"точка {n}" for n in range(4)]
    chart = render_chart(
        X, Y, [ChartCurve([(0, 0), (10, 10)])], [Dot(10, 10, n) for n in names], (0, 10)
    )
    places, width = [texts(chart)[name] for name in names], text_width(names[0], 13)
    assert all(x + width < 600 and y > 26 for x, y in places)
    assert all(
        abs(a[0] - b[0]) > width or abs(a[1] - b[1]) > 13 for a, b in combinations(places, 2)
    )


NUMBERS = st.floats(-1e12, 1e12) | st.sampled_from([0.0, 1.0, math.nan, math.inf])
LIMIT = st.none() | NUMBERS


@settings(derandomize=True, deadline=None, max_examples=100)
@given(st.lists(st.tuples(NUMBERS, NUMBERS), max_size=4), st.booleans(), st.tuples(LIMIT, LIMIT))
def test_any_data_stays_on_the_paper(points, fill, y_range):
    dots = [Dot(x, y, "$A$", guides=True) for x, y in points]
    chart = render_chart(X, Y, [ChartCurve(points, fill=fill)], dots, y_range)
    data = "".join(path.get("d") for path in found(chart, "path"))
    placed = re.findall(r"[ML]([^ ]+) ([^MLhZ]+)", data)
    assert all(0 <= float(x) <= 600 and 0 <= float(y) <= 300 for x, y in placed)


def test_vectors_on_equal_axes_keep_their_angles_and_end_in_heads():
    vectors = [ChartCurve([(0, 0), tip], "$U$", arrow=True) for tip in ((30, 40), (120, 0))]
    svg = render_chart(Axis("Re"), Axis("Im"), vectors, [], equal_axes=True)
    shafts = re.findall(
        r'<path d="M([\d.]+)[ ,]([\d.]+)[^"]*"[^>]*/><path d="M([\d.]+)[ ,]([\d.]+)[^"]*z"', svg
    )
    (dx, dy), (across, _) = (
        (float(x1) - float(x0), float(y0) - float(y1)) for x0, y0, x1, y1 in shafts
    )
    assert (dy / dx, across / dx) == pytest.approx((4 / 3, 4), rel=0.01)

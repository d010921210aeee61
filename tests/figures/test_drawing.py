import inspect
import math
import re
from xml.etree import ElementTree

import pytest

from grader.figures.drawing import KIT
from grader.figures.drawing.geometry import hatch_lines

ARGUMENTS = {
    "Point": (40, 30), "b": (140, 90), "knee": (70, 10), "float": 25, "text": "$H_1$",
    "points": [(0, 0), (90, 0), (90, 60)], "parts": [(30, 8), (30, 16)],
}  # fmt: skip
DRAWING_CALLS = {
    name: call
    for name, call in vars(KIT).items()
    if inspect.signature(call).return_annotation.__name__ == "Markup"
}


def elements(markup):
    return list(ElementTree.fromstring(f"<svg>{markup}</svg>").iter())[1:]


def subpaths(element):
    return [
        [(float(x), float(y)) for x, y in re.findall(r"(-?[\d.]+) (-?[\d.]+)", piece)]
        for piece in element.get("d").split("M")[1:]
    ]


@pytest.mark.parametrize("name", DRAWING_CALLS)
def test_every_call_draws_a_few_well_formed_elements(name):
    arguments = [
        ARGUMENTS["points"]
        if parameter.name == "runs"
        else ARGUMENTS.get(parameter.name)
        or ARGUMENTS["float" if parameter.annotation is float else "Point"]
        for parameter in inspect.signature(DRAWING_CALLS[name]).parameters.values()
        if parameter.default is parameter.empty
    ]
    assert 1 <= len(elements(DRAWING_CALLS[name](*arguments))) <= 8


def test_angles_run_anticlockwise_and_left_is_above_a_rightward_way():
    assert KIT.polar((10, 10), 5, 90) == pytest.approx((10, 5))
    assert KIT.heading((0, 0), (3, -3)) == pytest.approx(45)
    assert KIT.beside((0, 0), (10, 0), 4) == pytest.approx((5, -4))


@pytest.mark.parametrize("angle", [0, 45, 90, 135])
def test_hatching_covers_the_area_of_a_concave_region(angle):
    u_shape = [(0, 0), (30, 0), (30, 60), (60, 60), (60, 0), (90, 0), (90, 90), (0, 90)]
    covered = sum(math.dist(*line) for line in hatch_lines(u_shape, angle, 1))
    assert covered == pytest.approx(90 * 90 - 30 * 60, rel=0.01)


@pytest.mark.parametrize(("length", "tails"), [(100, [9, 91]), (10, [-9, 19])])
def test_arrows_of_a_dimension_go_outside_when_it_is_short(length, tails):
    _, heads = elements(KIT.dim((0, 0), (length, 0), offset=20))
    assert [head[0] for head in subpaths(heads)] == [(0, -20), (length, -20)]
    assert [head[1][0] for head in subpaths(heads)] == tails


@pytest.mark.parametrize("end", [(0, 100), (0, -100)])
def test_a_vertical_dimension_reads_from_the_right(end):
    assert "rotate(-90 " in KIT.dim((0, 0), end, "$H$")


def test_a_symbol_has_italic_latin_upright_greek_and_a_lowered_subscript():
    latin, index, greek = elements(KIT.label((0, 0), "$H_1ζ$"))
    assert [text.get("font-style") for text in (latin, index, greek)] == ["italic", None, None]
    assert float(index.get("y")) > float(latin.get("y")) == float(greek.get("y"))
    assert float(index.get("font-size")) < float(latin.get("font-size"))


@pytest.mark.parametrize(("side", "share"), [("right", 0), ("centre", 0.5), ("left", 1)])
def test_labels_are_anchored_by_the_fonts_real_widths(side, share):
    from PIL import ImageFont

    from grader.common.resources import TEMPLATES

    font = ImageFont.truetype(TEMPLATES / "fonts" / "RGRSerif-Regular.ttf", 1400)
    (text,) = elements(KIT.label((0, 0), "шум 100", side, gap=0))
    assert float(text.get("x")) == pytest.approx(-share * font.getlength("шум 100") / 100, abs=0.5)


def test_pressure_arrows_end_on_the_surface_and_grow_linearly():
    lines, heads = elements(KIT.pressure((0, 0), (40, 0), 0, 20, step=20))
    assert subpaths(lines)[2:] == [[(20, -10), (20, 0)], [(40, -20), (40, 0)]]
    assert [head[0] for head in subpaths(heads)] == [(20, 0), (40, 0)]

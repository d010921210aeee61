"""The plain SVG of the drawing kit and the charts, drawn as PDF operators."""

import math
import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from xml.etree.ElementTree import Element, fromstring

from fontTools.pens.basePen import BasePen
from fontTools.svgLib.path import parse_path

from grader.common.resources import Face
from grader.pdf.ink.letters import Ink, Unsupported, show
from grader.pdf.model import MM

_STROKE = {"stroke", "stroke-width", "stroke-dasharray", "stroke-linejoin", "stroke-linecap"}
_ATTRIBUTES = {
    "svg": {"fill", "font-family", "font-size", "font-weight", "viewBox", "width", "height"},
    "g": {"transform"},
    "path": {"d", "fill", "fill-rule", *_STROKE},
    "circle": {"cx", "cy", "r", "fill", *_STROKE},
    "text": {"x", "y", "font-size", "font-style", "fill"},
}
_FACES: dict[str, Face] = {"normal": "regular", "italic": "italic"}
_JOINS = {"miter": 0, "round": 1, "bevel": 2}
_CAPS = {"butt": 0, "round": 1, "square": 2}
_PAINTING = {(True, True): "B", (True, False): "f", (False, True): "S", (False, False): "n"}
_ROTATION = re.compile(r"rotate\((\S+) (\S+) (\S+)\)")
_COLOUR = re.compile(r"#(..)(..)(..)|#(.)(.)(.)")

Point = tuple[float, float]


@lru_cache(maxsize=4096)
def draw_svg(svg: str) -> Ink:
    """The drawing in points, standing on the baseline. Raises Unsupported for any richer SVG."""
    try:
        root = fromstring(svg.replace(' xmlns="http://www.w3.org/2000/svg"', ""))
        left, top, width, height = map(float, root.attrib["viewBox"].split())
        points = float(root.attrib["width"].removesuffix("mm")) * MM / width
        is_bundled_font = root.attrib["font-family"].startswith("RGR Serif")
        if points <= 0 or not is_bundled_font or root.get("font-weight", "400") != "400":
            raise Unsupported(svg)
        parts = " ".join(_group(root, {"fill": "#000", "font-size": "16"}))
    # A length with a unit, a named colour, a missing attribute: valid SVG, but not ours.
    except (ValueError, LookupError, ArithmeticError, SyntaxError) as error:
        raise Unsupported(svg) from error
    frame = f"0 0 {width:f} {height:f} re W n 4 M 1 0 0 1 {-left:f} {-top:f} cm"
    return Ink.standing(f"{frame} {parts}", width, height, points)


@lru_cache(maxsize=4096)
def outline(data: str) -> str:
    """The operators that trace an SVG path, without painting it."""
    pen = _Outline()
    parse_path(data, pen)
    return " ".join(pen.operators)


def _group(group: Element, inherited: Mapping[str, str]) -> Iterator[str]:
    inherited = _look(group, inherited)
    if turn := group.get("transform"):
        yield _rotation(turn)
    for element in group:
        yield "q"
        if element.tag == "g":
            yield from _group(element, inherited)
        elif element.tag == "svg" or len(element):
            raise Unsupported(element.tag)
        else:
            look = _look(element, inherited)
            if look["fill"] not in ("none", "currentColor"):
                yield f"{_rgb(look['fill'])} rg"
            yield _text(element.text or "", look) if element.tag == "text" else _shape(look)
        yield "Q"


def _look(element: Element, inherited: Mapping[str, str]) -> dict[str, str]:
    """An element's attributes, with those that it inherits."""
    if not element.attrib.keys() <= _ATTRIBUTES[element.tag]:
        raise Unsupported(element.tag)
    return {**inherited, **element.attrib}


def _rotation(transform: str) -> str:
    if not (found := _ROTATION.fullmatch(transform)):
        raise Unsupported(transform)
    angle, x, y = map(float, found.groups())
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    return f"{cos:f} {sin:f} {-sin:f} {cos:f} {x:f} {y:f} cm 1 0 0 1 {-x:f} {-y:f} cm"


def _text(text: str, look: Mapping[str, str]) -> str:
    if look["fill"] == "none":
        raise Unsupported(text)
    face, places = _FACES[look.get("font-style", "normal")], list(map(float, look["x"].split()))
    # Spaces collapse, unless each has its own place.
    text = text if len(places) == len(text) else re.sub(" +", " ", text).strip(" ")
    return show(text, face, float(look["font-size"]), places, float(look["y"]))


def _shape(look: Mapping[str, str]) -> str:
    stroked = look.get("stroke", "none") != "none" and float(look.get("stroke-width", 1)) > 0
    painting = _PAINTING[look["fill"] != "none", stroked]
    if look.get("fill-rule") == "evenodd" and painting in "Bf":
        painting += "*"
    path = outline(look["d"] if "d" in look else _circle(look))
    return f"{_pen(look) if stroked else ''}{path} {painting}"


def _pen(look: Mapping[str, str]) -> str:
    dashes = " ".join(f"{float(dash):.2f}" for dash in look.get("stroke-dasharray", "").split())
    join = _JOINS[look.get("stroke-linejoin", "miter")]
    cap = _CAPS[look.get("stroke-linecap", "butt")]
    width = float(look.get("stroke-width", 1))
    return f"{_rgb(look['stroke'])} RG {width:.2f} w {join} j {cap} J [{dashes}] 0 d "


def _circle(look: Mapping[str, str]) -> str:
    x, y, r = (float(look[name]) for name in ("cx", "cy", "r"))
    return f"M{x - r} {y}A{r} {r} 0 0 0 {x + r} {y}A{r} {r} 0 0 0 {x - r} {y}Z"


def _rgb(colour: str) -> str:
    if not (found := _COLOUR.fullmatch(colour)):
        raise Unsupported(colour)
    parts = (part * (2 // len(part)) for part in found.groups() if part)
    return " ".join(f"{int(part, 16) / 255:.3f}" for part in parts)


class _Outline(BasePen):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.operators: list[str] = []

    def _add(self, operator: str, *points: Point) -> None:
        self.operators += [f"{round(x, 2):.10g} {round(y, 2):.10g}" for x, y in points]
        self.operators.append(operator)

    def _moveTo(self, point: Point) -> None:
        self._add("m", point)

    def _lineTo(self, point: Point) -> None:
        self._add("l", point)

    def _curveToOne(self, first: Point, second: Point, end: Point) -> None:
        self._add("c", first, second, end)

    def _closePath(self) -> None:
        self._add("h")

"""A course's figure, from an SVG template or a picture, at the size that it is printed."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import PurePosixPath
from xml.etree import ElementTree

from jinja2 import Environment, FunctionLoader
from markupsafe import Markup

from grader.common.text import decoded
from grader.documents.rendering import to_html
from grader.documents.sandbox import MAX_SIZE, make_environment, printed_names, render_marked
from grader.documents.tree import Bitmap, SvgImage
from grader.errors import InputError
from grader.figures.drawing import KIT
from grader.figures.drawing.lettering import FONT_FAMILY, FONT_SIZE
from grader.figures.drawing.pen import MM_PER_UNIT
from grader.figures.shown import MARKS, Shown
from grader.figures.svg_safety import clean_svg, embed_picture

_MAX_WIDTH_MM = 180
_MAX_HEIGHT_MM = 120
_MM_PER_PIXEL = 25.4 / 150
_MILLIMETRES = {"mm": 1.0, "cm": 10.0, "in": 25.4, "pt": 25.4 / 72, "px": 25.4 / 96}
_LENGTH = re.compile(r"(\d{1,9}(?:\.\d*)?|\.\d+)(mm|cm|in|pt|px|)")

Reader = Callable[[str], bytes]


@dataclass(frozen=True)
class Figure:
    image: SvgImage | Bitmap
    printed: frozenset[str]
    """The names whose values stand in the figure's labels."""
    width_mm: float
    height_mm: float

    @property
    def html(self) -> Markup:
        return to_html(self.image)


def render_figure(name: str, read: Reader, values: Mapping[str, Shown]) -> Figure:
    """The figure with its size. `read` opens `name`, and what it includes, in the course folder."""
    suffix = PurePosixPath(name).suffix.lower()
    try:
        if suffix == ".svg":
            return _drawing(name, read, values)
        if suffix in (".png", ".jpg", ".jpeg"):
            return _picture(read(name))
    except InputError as error:
        raise error.at(name) from error
    except (RecursionError, UnicodeError) as error:
        raise InputError("рисунок не читается", "Сохраните его как обычный SVG.", name) from error
    raise InputError("такой формат рисунка не поддерживается", "Нужен SVG, PNG или JPEG.", name)


def _picture(content: bytes) -> Figure:
    picture = embed_picture(content)
    width, height = _fitted(picture.width * _MM_PER_PIXEL, picture.height * _MM_PER_PIXEL)
    return Figure(Bitmap(picture.url, width, height), frozenset(), width, height)


def _drawing(name: str, read: Reader, values: Mapping[str, Shown]) -> Figure:
    root = clean_svg(render_marked(lambda: _environment(read).get_template(name), values, name))
    width, height = _fitted(*_natural_size(root))
    # On the root these would move the figure about the page, or let it paint over the page.
    for attribute in ("x", "y", "transform", "overflow", "display"):
        root.attrib.pop(attribute, None)
    root.attrib.update(width=f"{width:g}mm", height=f"{height:g}mm")
    root.attrib.setdefault("font-family", FONT_FAMILY)
    root.attrib.setdefault("font-size", str(FONT_SIZE))
    root.set("xmlns", "http://www.w3.org/2000/svg")
    svg = MARKS.sub("", ElementTree.tostring(root, encoding="unicode"))
    return Figure(SvgImage(svg), printed_names("".join(root.itertext()), values), width, height)


@lru_cache(maxsize=32)
def _environment(read: Reader) -> Environment:
    def load(name: str) -> tuple[str, str, Callable[[], bool]]:
        content = read(name)
        if len(content) > MAX_SIZE:
            raise InputError("рисунок слишком велик", "Уменьшите его до 5 МБ.", name)
        return decoded(content), name, lambda: read(name) == content

    environment = make_environment(FunctionLoader(load), escaped=True)
    environment.globals["draw"] = KIT
    return environment


def _natural_size(root: ElementTree.Element) -> tuple[float, float]:
    """The size in millimetres: the one that the SVG states, or else that of its viewBox."""
    (stated_width, unit), (stated_height, _) = (_length(root, side) for side in ("width", "height"))
    pixels = (size / _MILLIMETRES["px"] for size in (stated_width, stated_height))
    root.attrib.setdefault("viewBox", "0 0 {:g} {:g}".format(*pixels))
    try:
        left, top, width, height = map(float, root.get("viewBox", "").replace(",", " ").split())
    except ValueError:
        left = top = width = height = 0
    if not (width > 0 and height > 0 and math.isfinite(left + top + width + height)):
        raise InputError("у рисунка не задан размер", 'Напишите <svg viewBox="0 0 340 240">.')
    scale = stated_width / width if stated_width and unit != "px" else MM_PER_UNIT
    return width * scale, height * scale


def _length(root: ElementTree.Element, side: str) -> tuple[float, str]:
    """The side in millimetres (0 when not stated), and the unit that it was stated in."""
    found = _LENGTH.fullmatch(root.get(side, "").strip())
    unit = (found and found[2]) or "px"
    return float(found[1]) * _MILLIMETRES[unit] if found else 0, unit


def _fitted(width: float, height: float) -> tuple[float, float]:
    scale = min(1, _MAX_WIDTH_MM / width, _MAX_HEIGHT_MM / height)
    return round(width * scale, 2), round(height * scale, 2)

"""Making a course's pictures safe to put in a page, whoever wrote the course.

An SVG is reduced to an allow-list of elements and attributes. What cannot change the picture is
dropped. What the picture would lose is refused with a message.
"""

import base64
import binascii
import hashlib
import io
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from grader.errors import InputError


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


MAX_BYTES = 3_000_000
_MAX_PIXELS = 16_000_000
_FORMATS = ("PNG", "JPEG")
_EXIF_ORIENTATION = 0x0112
_QUARTER_TURNS = (5, 6, 7, 8)

_FONT = re.compile(r"(?P<manner>.*?)(?P<size>[\d.]+(?:px|pt|mm|em))(?:/\S+)?\s+(?P<family>.+)")

_MAX_ELEMENTS = 20_000
"""The most elements in a figure. An element counts again each time that it is reused."""
_MAX_DEPTH = 50
_SVG = "{http://www.w3.org/2000/svg}"
_XLINK_HREF = "{http://www.w3.org/1999/xlink}href"

_ELEMENTS = _words(
    """svg g defs symbol use path line polyline polygon rect circle ellipse text tspan image
    clipPath mask marker pattern linearGradient radialGradient stop"""
)
_INVISIBLE = _words("title desc metadata style filter font")
_ATTRIBUTES = _words(
    """id href d points x y x1 y1 x2 y2 cx cy r rx ry fx fy dx dy width height rotate transform
    viewBox preserveAspectRatio color display visibility opacity overflow fill fill-opacity
    fill-rule stroke stroke-width stroke-opacity stroke-linecap stroke-linejoin stroke-miterlimit
    stroke-dasharray stroke-dashoffset font-family font-size font-style font-weight text-anchor
    text-decoration letter-spacing dominant-baseline baseline-shift textLength lengthAdjust
    clip-path clip-rule clipPathUnits mask maskUnits maskContentUnits marker-start marker-mid
    marker-end markerWidth markerHeight markerUnits refX refY orient patternUnits
    patternContentUnits patternTransform gradientUnits gradientTransform spreadMethod offset
    stop-color stop-opacity"""
)
_LOCAL_URL = re.compile(r"""url\(\s*["']?#([^\s"'()\\]+)["']?\s*\)""")
_FUNCTION = re.compile(r"([\w-]*)\s*\(")
_FUNCTIONS = _words("matrix translate scale rotate skewX skewY rgb rgba hsl hsla")
_DATA_URL = re.compile(r"data:image/(?:png|jpe?g);base64,(.*)", re.DOTALL)


@dataclass(frozen=True)
class Picture:
    url: str
    width: int
    height: int


@lru_cache(maxsize=16)
def embed_picture(content: bytes) -> Picture:
    """Check a PNG or JPEG file, and return it as a `data:` URL with its upright size."""
    from PIL import Image

    too_large = InputError("картинка слишком велика", "Уменьшите её до 3 МБ и 16 мегапикселей.")
    broken = InputError("это не картинка PNG или JPEG, или она повреждена", "Сохраните её заново.")
    if len(content) > MAX_BYTES:
        raise too_large
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            Image.open(io.BytesIO(content), formats=_FORMATS) as image,
        ):
            width, height = image.size
            if width * height > _MAX_PIXELS:
                raise too_large
            image.load()
            if image.getexif().get(_EXIF_ORIENTATION) in _QUARTER_TURNS:
                width, height = height, width
        # Once WeasyPrint is imported, `load` lets a cut-off file through.
        Image.open(io.BytesIO(content), formats=_FORMATS).verify()
    except Image.DecompressionBombError as error:
        raise too_large from error
    except (OSError, SyntaxError, ValueError) as error:
        raise broken from error
    kind = "png" if image.format == "PNG" else "jpeg"
    return Picture(f"data:image/{kind};base64,{base64.b64encode(content).decode()}", width, height)


def clean_svg(source: str) -> Element:
    """Parse an SVG into a safe tree, with no namespaces and with ids that no other figure has."""
    root = _parse(source)
    _inline_styles(root)
    _clean(root)
    _link(root, prefix=f"f{hashlib.sha256(source.encode()).hexdigest()[:10]}-")
    return root


def _inline_styles(root: Element) -> None:
    """Turn `<style>` rules and `style` attributes into presentation attributes."""
    sheet = "".join(style.text or "" for style in root.iter("style"))
    if sheet:
        _apply_sheet(root, sheet)
    for element in root.iter():
        if style := element.attrib.pop("style", ""):
            element.attrib.update(_declarations(style))


def _apply_sheet(root: Element, sheet: str) -> None:
    import cssselect2
    import tinycss2

    matcher = cssselect2.Matcher()
    for rule in tinycss2.parse_stylesheet(sheet, skip_comments=True, skip_whitespace=True):
        if rule.type != "qualified-rule":
            continue
        try:
            selectors = cssselect2.compile_selector_list(rule.prelude)
        except cssselect2.SelectorError:
            continue  # As browsers do.
        for selector in selectors:
            matcher.add_selector(selector, dict(_declarations(rule.content)))
    for wrapper in cssselect2.ElementWrapper.from_xml_root(root).iter_subtree():
        for *_, pseudo_element, declarations in matcher.match(wrapper):
            if pseudo_element is None:
                wrapper.etree_element.attrib.update(declarations)


def _declarations(css: Any) -> Iterator[tuple[str, str]]:
    import tinycss2

    for declaration in tinycss2.parse_blocks_contents(css, skip_comments=True):
        if declaration.type != "declaration":
            continue
        name, value = declaration.lower_name, tinycss2.serialize(declaration.value).strip()
        if name == "font" and (font := _FONT.fullmatch(value[:200])):
            yield from (("font-size", font["size"]), ("font-family", font["family"]))
            if "italic" in font["manner"]:
                yield "font-style", "italic"
            if "bold" in font["manner"] or "700" in font["manner"]:
                yield "font-weight", "bold"
        elif name == "marker":
            yield from ((f"marker-{place}", value) for place in ("start", "mid", "end"))
        elif name not in ("width", "height"):
            yield name, value


def _parse(source: str) -> Element:
    if "<!ENTITY" in source:
        raise InputError(
            "в рисунке объявлены сущности XML (<!ENTITY)", "Сохраните его как обычный SVG."
        )
    try:
        root = ElementTree.fromstring(source.lstrip())
    except ElementTree.ParseError as error:
        lines = source.lstrip().split("\n")
        line, column = min(error.position[0], len(lines)), error.position[1]
        near = lines[line - 1][max(column - 30, 0) : column + 30].strip()
        raise InputError(
            f"рисунок не читается как SVG около «{near}»", "Проверьте теги и кавычки."
        ) from error
    _strip_namespace(root, depth=0)
    if root.tag != "svg":
        raise InputError("в файле нет рисунка SVG", "Он должен начинаться с тега <svg>.")
    return root


def _strip_namespace(element: Element, depth: int) -> None:
    if depth > _MAX_DEPTH:
        raise InputError("в рисунке слишком много вложенных групп", "Разгруппируйте их.")
    element.tag = element.tag.removeprefix(_SVG)
    for child in element:
        _strip_namespace(child, depth + 1)


def _clean(element: Element) -> None:
    if element.tag == "switch":
        # Editors pair a foreignObject with a plain SVG fallback.
        element[:] = [child for child in element if child.tag != "foreignObject"][:1]
    if element.tag in ("a", "switch"):
        element.tag = "g"
        for link in ("href", _XLINK_HREF):
            element.attrib.pop(link, None)
    if element.tag not in _ELEMENTS:
        raise InputError(
            f"в рисунке недопустимый элемент <{element.tag}>",
            "Уберите его; надписи можно перевести в кривые.",
        )
    if _XLINK_HREF in element.attrib:
        element.attrib.setdefault("href", element.attrib[_XLINK_HREF])
    element.attrib = {
        name: _checked(element.tag, name, value)
        for name, value in element.attrib.items()
        if name in _ATTRIBUTES
    }
    element[:] = [
        child for child in element if child.tag not in _INVISIBLE and not child.tag.startswith("{")
    ]
    holds_text = element.tag in ("text", "tspan")
    if not holds_text:
        element.text = None
    for child in element:
        if not holds_text:
            child.tail = None
        elif child.tag == "a":
            child.tag = "tspan"
            child.attrib.clear()
        _clean(child)


def _checked(tag: str, name: str, value: str) -> str:
    if name == "href" and tag == "image":
        if data := _DATA_URL.fullmatch(value):
            try:
                return embed_picture(base64.b64decode(data[1])).url
            except (binascii.Error, ValueError) as error:
                raise InputError("картинка в рисунке повреждена", "Вставьте её заново.") from error
    elif name == "href":
        if value.startswith("#"):
            return value
    elif "\\" not in value and (
        "(" not in value or _FUNCTIONS.issuperset(_FUNCTION.findall(_LOCAL_URL.sub("", value)))
    ):
        return value
    raise InputError(
        f"в рисунке внешняя ссылка или недопустимое значение: {name}=«{value[:60]}»",
        "Уберите его; картинку PNG или JPEG внедрите в сам файл.",
    )


def _targets(element: Element) -> list[str]:
    found = [target for value in element.attrib.values() for target in _LOCAL_URL.findall(value)]
    link = element.get("href", "")
    return [*found, link[1:]] if link.startswith("#") else found


def _link(root: Element, prefix: str) -> None:
    """Rename the ids in use, so that no reference can reach outside this figure."""
    by_id = {name: element for element in root.iter() if (name := element.attrib.pop("id", ""))}
    _weigh(root, by_id, {}, depth=0)
    renamed: dict[str, str] = {}
    for element in root.iter():
        targets = _targets(element)
        for target in targets:
            renamed.setdefault(target, f"{prefix}{len(renamed)}")
        for name, value in element.items() if targets else ():
            if name == "href" and value.startswith("#"):
                element.set(name, f"#{renamed[value[1:]]}")
            else:
                element.set(name, _LOCAL_URL.sub(lambda url: f"url(#{renamed[url[1]]})", value))
    for old, new in renamed.items():
        if old in by_id:
            by_id[old].set("id", new)


def _weigh(
    element: Element, by_id: dict[str, Element], known: dict[Element, int], depth: int
) -> int:
    """How many elements a renderer draws for this one, once references are followed."""
    if element not in known:
        if depth > 2 * _MAX_DEPTH:
            raise InputError("элементы рисунка ссылаются друг на друга по кругу", "Упростите его.")
        parts = [*element, *(by_id[name] for name in _targets(element) if name in by_id)]
        known[element] = 1 + sum(_weigh(part, by_id, known, depth + 1) for part in parts)
        if known[element] > _MAX_ELEMENTS:
            raise InputError("в рисунке слишком много элементов", "Сохраните его как PNG.")
    return known[element]

"""Moves an SVG's CSS into attributes: a style sheet in inline SVG would restyle the whole page."""

import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

_FONT = re.compile(r"(?P<manner>.*?)(?P<size>[\d.]+(?:px|pt|mm|em))(?:/\S+)?\s+(?P<family>.+)")


def inline_styles(root: Element) -> None:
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

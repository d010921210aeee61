"""A document's tree as HTML, for a web page or for a PDF engine."""

from collections.abc import Callable
from functools import cache
from itertools import groupby
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from grader.common.resources import TEMPLATES
from grader.documents.runs import styled_symbol
from grader.documents.tree import Node, Symbol

StandIn = Callable[[Node], str]
"""Gives the HTML to put in a node's place, or an empty string to render the node as usual."""


def to_html(content: Node, stand_in: StandIn = lambda node: "") -> Markup:
    """The HTML of a node, which the macro of its type's name in templates/print/tree.html gives."""

    def html(node: Node) -> str:
        if isinstance(node, str):
            return escape(node)
        if isinstance(node, tuple):
            return Markup("".join(map(html, node)))
        if isinstance(node, Symbol):
            return html(styled_symbol(node.notation))
        return Markup(stand_in(node) or getattr(_macros(), type(node).__name__)(node, html))

    return Markup(html(content))


@cache
def _macros() -> Any:
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES / "print"), autoescape=True, undefined=StrictUndefined
    )
    environment.filters["runs"] = lambda letters: [
        list(run) for _, run in groupby(letters, key=lambda each: (each.y, each.size, each.italic))
    ]
    return environment.get_template("tree.html").module

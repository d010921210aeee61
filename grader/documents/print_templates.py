"""The macros of templates/print, each of which gives the HTML of one block."""

from functools import cache

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from grader.common.text import format_number, uncapitalised
from grader.documents.prose import running_text
from grader.documents.statement import unit_prose
from grader.pdf import Block
from grader.pdf.model import STYLES
from grader.pdf.slots import slot
from grader.quantities.notation import prose_html, symbol_html


def block(macro: str, *arguments: object, heading: bool = False) -> Block:
    """The block that the macro `file.name` gives. A heading stays on the page of the next one."""
    file, name = macro.split(".")
    html = getattr(_environment().get_template(f"{file}.html").module, name)(*arguments)
    return Block(str(html).strip(), keep_with_next=heading)


def unit_html(text: str) -> Markup:
    """A value with its unit as HTML, with a fractional power raised."""
    return prose_html(unit_prose(text))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(STYLES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters.update(prose=running_text, symbol=symbol_html, number=format_number)
    environment.filters.update(unit=unit_html, uncapitalised=uncapitalised, slot=slot)
    return environment

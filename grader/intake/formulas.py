"""Formulas that were saved with no value, computed by formualizer in the child process."""

import re
from collections.abc import Iterator

from grader.intake.cells import Overlay, Position, error_cell, truth_cell, unsaved_formula
from grader.intake.isolation import run_isolated
from grader.intake.limits import FORMULA_SECONDS
from grader.intake.package import Package
from grader.quantities.cells import BrokenCell, Cell

_ERROR_KINDS = {
    "Div": "#DIV/0!", "Value": "#VALUE!", "Ref": "#REF!", "Name": "#NAME?", "Num": "#NUM!",
    "Na": "#N/A",
}  # fmt: skip
_TRIES = 2
_STRICT_NAMESPACE = re.compile(rb"purl\.oclc\.org/ooxml/(\w+)")


def compute(content: bytes, sheet: str, formulas: dict[Position, str]) -> Overlay:
    """The cells' values. One runaway formula does not take the others with it."""
    computed: Overlay = {}
    waiting = list(formulas.items())
    for _ in range(_TRIES):
        if waiting:
            cells, _finished = run_isolated(FORMULA_SECONDS, _evaluate, content, sheet, waiting)
            computed |= cells
            waiting = waiting[len(cells) + 1 :]
    too_heavy = "на её вычисление не хватило отведённых времени и памяти"
    return {
        position: computed.get(position, unsaved_formula(formula, too_heavy))
        for position, formula in formulas.items()
    }


def _evaluate(
    content: bytes, sheet: str, formulas: list[tuple[Position, str]]
) -> Iterator[tuple[Position, Cell]]:
    import formualizer

    try:
        book = formualizer.load_workbook_bytes(_transitional(content))
    except Exception:
        yield from ((position, unsaved_formula(formula)) for position, formula in formulas)
        return
    for (row, column), formula in formulas:
        try:
            cell = _as_cell(book.evaluate_cell(sheet, row + 1, column + 1), formula)
        except Exception:
            cell = unsaved_formula(formula)
        yield (row, column), cell


def _transitional(content: bytes) -> bytes:
    """formualizer knows only the usual namespaces, not those of Strict OOXML."""
    package = Package(content)
    if not _STRICT_NAMESPACE.search(package.read("xl/workbook.xml")):
        return content
    usual = rb"schemas.openxmlformats.org/\1/2006"
    return package.rewritten(lambda part: _STRICT_NAMESPACE.sub(usual, part))


def _as_cell(value: object, formula: str) -> Cell:
    if isinstance(value, bool):
        return truth_cell(value)
    if isinstance(value, int | float):
        return float(value)
    if isinstance(value, str):
        return value[:32_767] or None
    kind = value.get("kind") if isinstance(value, dict) else None
    if kind in _ERROR_KINDS:
        return BrokenCell(formula, error_cell(_ERROR_KINDS[kind]).reason)
    if kind == "Circ":
        return unsaved_formula(formula, "в ней циклическая ссылка")
    return unsaved_formula(formula)

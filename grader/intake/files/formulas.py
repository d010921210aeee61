"""Formulas with no saved value or a stale one, computed by formualizer in the child process."""

import re
from collections.abc import Iterator

from grader.intake.files.cells import (
    Overlay,
    Position,
    error_cell,
    formatted,
    truth_cell,
    unsaved_formula,
)
from grader.intake.files.grid import without_strays
from grader.intake.files.isolation import TimeBudget
from grader.intake.files.limits import FORMULA_SECONDS
from grader.intake.files.package import Package
from grader.quantities.cells import BrokenCell, Cell, DateCell, ShownNumber

_ERROR_KINDS = {
    "Div": "#DIV/0!", "Value": "#VALUE!", "Ref": "#REF!", "Name": "#NAME?", "Num": "#NUM!",
    "Na": "#N/A",
}  # fmt: skip
_SURE_ERRORS = {error_cell(shown).reason for shown in ("#DIV/0!", "#NUM!", "#REF!")}
"""The errors that Excel would give too. Any other may come of a function that formualizer lacks."""
_TRIES = 2
_STRICT_NAMESPACE = re.compile(rb"purl\.oclc\.org/ooxml/(\w+)")


def formula_budget() -> TimeBudget:
    """A fresh allowance of processor time for all the formulas of one workbook."""
    return TimeBudget(_TRIES * FORMULA_SECONDS)


def compute(
    content: bytes, sheet: str, formulas: dict[Position, str], budget: TimeBudget | None = None
) -> Overlay:
    """Compute these formulas of a sheet. One that runs too long is skipped, and is unreadable."""
    budget = budget or formula_budget()
    computed: Overlay = {}
    waiting = list(formulas.items())
    for _ in range(_TRIES):
        if waiting:
            cells, _ = budget.run(_evaluate, content, sheet, waiting, at_most=FORMULA_SECONDS)
            computed |= cells
            waiting = waiting[len(cells) + 1 :]
    too_heavy = "на её вычисление не хватило отведённых времени и памяти"
    return {
        position: computed.get(position, unsaved_formula(formula, too_heavy))
        for position, formula in formulas.items()
    }


def refreshed(saved: Cell, computed: Cell) -> Cell:
    """Choose between a formula's saved value and the value just computed for it.

    The computed value wins, and takes the saved one's format. The saved value stays where
    formualizer cannot compute the formula, as with a circular reference that Excel solved by
    iteration.
    """
    if isinstance(computed, BrokenCell) and not isinstance(saved, BrokenCell):
        return computed if computed.reason in _SURE_ERRORS else saved
    if isinstance(computed, float) and isinstance(saved, DateCell):
        return formatted(computed, "d")
    if isinstance(computed, float) and isinstance(saved, ShownNumber):
        if saved.shown.endswith("%"):
            return formatted(computed, "%")
        return saved if saved == computed else computed
    return computed


def _evaluate(
    content: bytes, sheet: str, formulas: list[tuple[Position, str]]
) -> Iterator[tuple[Position, Cell]]:
    import formualizer

    try:
        book = formualizer.load_workbook_bytes(_plain(content))
    except Exception:
        yield from ((position, unsaved_formula(formula)) for position, formula in formulas)
        return
    for (row, column), formula in formulas:
        try:
            cell = _as_cell(book.evaluate_cell(sheet, row + 1, column + 1), formula)
        except Exception:
            cell = unsaved_formula(formula)
        yield (row, column), cell


def _plain(content: bytes) -> bytes:
    """The workbook repacked for formualizer, with no stray cells and no Strict OOXML names."""
    usual = rb"schemas.openxmlformats.org/\1/2006"
    package = Package(without_strays(content) or content)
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

"""Numbers that a formula sets against a quantity, as in `d < 60 мм` or `окрвверх(d; 5 мм)`.

A file holds them in SI. They are typed and shown with a unit, unless the quantity's own is SI.
"""

import ast
import re
from collections.abc import Callable, Iterator
from itertools import pairwise

from grader.authoring.editing.spelling import Spelling, alike
from grader.quantities.units import ANGLE, Unit
from grader.tables.headers import as_unit

_MEASURE = re.compile(
    r"((?:^|[<>≤≥=≠;(]|\s(?:и|или)\s)\s*[-−]?)([0-9]+(?:[.,][0-9]+)?(?:e-?[0-9]+)?)"
    r"\s*([а-яА-Я%‰][а-яА-Я0-9²³/·. ]*?)(?=\s*(?:$|[<>≤≥=≠;)])|\s+(?:и|или)\s)"
)


def without_units(text: str, spelling: Spelling, written: Callable[[float, Unit], str]) -> str:
    """The typed formula, with each number that has a unit `written` in another way."""

    def converted(found: re.Match[str]) -> str:
        head, size, typed = found.groups()
        # `2Н` is twice the quantity H, also before that has been added.
        may_be_symbol = re.fullmatch("[A-Za-z]+", alike(typed)) and typed not in own_units
        unit = None if may_be_symbol or spelling.ids_of(typed) else as_unit(typed)
        if not unit or unit.dimension == ANGLE:
            return found[0]
        return head + written(float(size.replace(",", ".")), unit)

    own_units = spelling.units.values()
    return _MEASURE.sub(converted, text)


def measures_in(tree: ast.expr, spelling: Spelling) -> Iterator[tuple[ast.Constant, Unit]]:
    """Each number, but zero, that is set against a quantity whose unit is not SI, and that unit."""
    for constant, unit in constants_against(tree, spelling):
        if isinstance(constant.value, int | float) and constant.value and unit.factor != 1:
            yield constant, unit


def constants_against(tree: ast.expr, spelling: Spelling) -> Iterator[tuple[ast.Constant, Unit]]:
    """Each constant that bounds or rounds a quantity other than an angle, and the latter's unit."""
    pairs: list[tuple[ast.expr, ast.expr]] = []
    for node in ast.walk(tree):
        match node:
            case ast.Compare(left, _, rest):
                pairs += (*pairwise([left, *rest]), *pairwise(reversed([left, *rest])))
            case ast.Call(ast.Name("round_up" | "round_down"), [quantity, step]):
                pairs.append((quantity, step))
    for quantity, side in pairs:
        constant = side.operand if isinstance(side, ast.UnaryOp) else side
        if isinstance(quantity, ast.Name) and isinstance(constant, ast.Constant):
            unit = as_unit(spelling.units.get(quantity.id, ""))
            if unit and unit.dimension != ANGLE:
                yield constant, unit

"""What the sheet, the form and the page all say of a diagram. Symbols stand in `$…$`."""

import math
import re

from grader.common.text import NO_BREAK_SPACE
from grader.course.diagrams import Diagram, DiagramLine
from grader.course.formula import Formula
from grader.course.model import Problem
from grader.course.schema import AxisSpec
from grader.quantities.units import parse_unit

HOW_TO_TYPE = "В ординатах оставляйте не меньше четырёх значащих цифр."
HOW_TO_PICK = (
    "Точки кривой берите у обоих концов диапазона и равномерно между ними; "
    "лишние строки можно не заполнять."
)

_GREATER = re.compile(r"^max\((\w+), *(\w+)\)$")
_NAME = re.compile(r"(?<![\w.])[A-Za-z]\w*")


def axis_label(axis: AxisSpec) -> str:
    """`$Q$, л/с`."""
    symbol = axis.symbol if "$" in axis.symbol else f"${axis.symbol}$"
    return f",{NO_BREAK_SPACE}".join(filter(None, (symbol, parse_unit(axis.unit).text)))


def frame_text(diagram: Diagram) -> str:
    """The axes, the datum and the signs."""
    x, y = (
        " — ".join(filter(None, (axis_label(axis), axis.name))) for axis in (diagram.x, diagram.y)
    )
    down, across = (" (откладывается вниз)", " (вправо)") if diagram.spec.upright else ("", "")
    return f"Абсцисса{down}: {x}. Ордината{across}: {y}. {diagram.spec.datum}".strip()


def span_text(problem: Problem, diagram: Diagram, line: DiagramLine) -> str:
    """Where a curve's points go: `от 0 до $Q_р$`. Empty for a broken line."""
    if not line.curve:
        return ""
    if not line.curve.span:
        return "по всей кривой"
    start, end = (_bound(problem, diagram, bound) for bound in line.curve.span)
    return f"от {start} до {end}"


def _bound(problem: Problem, diagram: Diagram, bound: Formula) -> str:
    """In symbols, since its value may be an answer."""
    if bound.names <= {"pi"}:
        value = bound({"pi": math.pi})
        return diagram.x_unit.format(value, 4) if value else "0"
    if step := problem.steps.get(bound.text):
        return f"${step.symbol}$ ({step.name[:1].lower()}{step.name[1:]})"
    text = _GREATER.sub(r"большего из \1 и \2", bound.text)
    text = re.sub(r"(?<=\d)\.", ",", text.replace(",", ";"))
    text = re.sub(r" *\* *", "·", re.sub(r" *\*\* *", "^", text)).replace(" / ", "/")
    symbols = {name: f"${each.symbol}$" for name, each in problem.quantities.items()}
    return _NAME.sub(lambda name: symbols.get(name[0], name[0]), text).replace("-", "−")

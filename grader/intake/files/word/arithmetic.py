"""The value of an equation that holds only numbers, such as ½ or 2√3."""

import ast
import math
import operator
import re

from grader.quantities.numbers import normalize

_LONGEST = 200
_MIXED_NUMBER = re.compile(r"(?<![\d.^])(\d+) ?⟨\((\d+)\)/\((\d+)\)⟩")
_UNWRITTEN_TIMES = re.compile(r"(?<=[\d)⟩π]) ?(?=root|π|\()|(?<=[)⟩π]) ?(?=⟨)")
_PYTHON = str.maketrans(
    dict.fromkeys("·⋅∙×∗", "*") | {"⟨": "(", "⟩": ")", "^": "**", ";": ",", "π": "pi"}
)
_OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
}


def value_of(notation: str) -> float | None:
    """The value of a formula with `⟨(a)/(b)⟩` for a fraction and `root(n;x)` for a root.

    None if it is not plain arithmetic.

    >>> value_of("2root(2;9)"), value_of("1⟨(1)/(4)⟩"), value_of("2·a")
    (6.0, 1.25, None)
    """

    def mixed(found: re.Match[str]) -> str:
        whole, above, below = map(int, found.groups())
        return f"({whole}+{above}/{below})" if above < below else found[0]

    text = _MIXED_NUMBER.sub(mixed, normalize(notation[: _LONGEST + 1]).replace(",", "."))
    try:
        tree = ast.parse(_UNWRITTEN_TIMES.sub("*", text).translate(_PYTHON), mode="eval")
        value = _computed(tree.body)
    except (SyntaxError, ValueError, ArithmeticError):
        return None
    return value if math.isfinite(value) and len(notation) <= _LONGEST else None


def _computed(node: ast.expr) -> float:
    match node:
        case ast.Constant(int() | float() as number):
            return float(number)
        case ast.Name("pi"):
            return math.pi
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
            return _computed(operand) * (-1 if isinstance(sign, ast.USub) else 1)
        case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
            return float(_OPERATORS[type(sign)](_computed(left), _computed(right)))
        case ast.Call(ast.Name("root"), [degree, under]):
            return math.pow(_computed(under), 1 / _computed(degree))
    raise ValueError

"""Excel's functions that can be spelt through simpler ones, and the refusal of the rest."""

from collections.abc import Callable
from functools import reduce

from grader.course.importing.syntax import Call, Node, call
from grader.errors import InputError

_PI = call("PI")
_TABLE_MEND = "Значение из таблицы берите через ВПР или ИНДЕКС с ПОИСКПОЗ."
_MENDS = {
    ("RAND", "RANDBETWEEN", "TODAY", "NOW"): "Ключ не должен меняться: впишите число, а разные "
    "данные задайте таблицей вариантов.",
    ("OFFSET", "INDIRECT", "SUMIF", "SUMIFS", "COUNTIF", "MINIFS", "MAXIFS"): _TABLE_MEND,
    ("FORECAST", "FORECAST.LINEAR", "TREND", "SLOPE", "INTERCEPT"): "Найдите соседние строки через "
    "ИНДЕКС с ПОИСКПОЗ и запишите интерполяцию формулой.",
    ("МАССИВ", "MMULT", "MINVERSE", "MDETERM"): "Запишите для каждой величины свою формулу.",
    ("&", "CONCATENATE", "CONCAT", "TEXT"): "Оставьте в ячейке одно число, а единицу — в соседней.",
    ("MATCH",): "ПОИСКПОЗ годится только как номер строки или столбца для ИНДЕКС и ВПР.",
}  # fmt: skip
_ANY_MEND = (
    "Запишите расчёт через знаки действий, КОРЕНЬ, СТЕПЕНЬ, LN, LOG10, EXP, тригонометрию, "
    "СУММ, МИН, МАКС, ОКРУГЛ, ЕСЛИ, ВПР или ИНДЕКС с ПОИСКПОЗ."
)


def _joined(sign: str, terms: tuple[Node, ...] | list[Node]) -> Node:
    return reduce(lambda left, right: call(sign, left, right), terms)


def _ifs(condition: Node, value: Node, *rest: Node) -> Node:
    if condition is True or condition == call("TRUE"):
        return value
    return call("IF", condition, value, _ifs(*rest)) if rest else call("CASE", condition, value)


def _choose(index: Node, first: Node, *rest: Node) -> Node:
    pairs = ((call("=", index, float(n)), each) for n, each in enumerate((first, *rest), 1))
    return _ifs(*(part for pair in pairs for part in pair))


def _exponents(x: Node, sign: str) -> Node:
    return call(sign, call("EXP", x), call("EXP", call("neg", x)))


def _to_digits(name: str) -> Callable[[Node, Node], Node]:
    def rounded(x: Node, digits: Node = 0.0) -> Node:
        if type(digits) is not float or abs(digits) > 20:
            raise InputError("число знаков округления задано не числом", "Впишите его в формулу.")
        return call(name, x, 10.0 ** -int(digits))

    return rounded


def _to_multiple(name: str) -> Callable[[Node, Node], Node]:
    return lambda x, step=1.0: call(name, x, step)  # type: ignore[misc]


LISTING = ("SUM", "PRODUCT", "AVERAGE", "SUMSQ", "MIN", "MAX", "AND", "OR")
"""Those that take a range as the list of its cells."""

# Names in lower case are the course's own functions. CASE is an IF that has no other branch.
_SPELLINGS: dict[str, Callable[..., Node]] = {
    "SUM": lambda first, *rest: _joined("+", (first, *rest)),
    "PRODUCT": lambda first, *rest: _joined("*", (first, *rest)),
    "AVERAGE": lambda first, *rest: call("/", call("SUM", first, *rest), len(rest) + 1.0),
    "SUMSQ": lambda first, *rest: _joined("+", [call("^", x, 2.0) for x in (first, *rest)]),
    "MIN": lambda first, *rest: call("min", first, *rest) if rest else first,
    "MAX": lambda first, *rest: call("max", first, *rest) if rest else first,
    "POWER": lambda x, power: call("^", x, power),
    "SQRTPI": lambda x: call("SQRT", call("*", _PI, x)),
    "LOG": lambda x, base=10.0: (
        call("LOG10", x) if base == 10 else call("/", call("LN", x), call("LN", base))
    ),
    "RADIANS": lambda x: call("/", call("*", x, _PI), 180.0),
    "DEGREES": lambda x: call("/", call("*", x, 180.0), _PI),
    "COT": lambda x: call("/", 1.0, call("TAN", x)),
    "ACOT": lambda x: call("-", call("/", _PI, 2.0), call("ATAN", x)),
    "ATAN2": lambda x, y: call("atan2", y, x),
    "SINH": lambda x: call("/", _exponents(x, "-"), 2.0),
    "COSH": lambda x: call("/", _exponents(x, "+"), 2.0),
    "TANH": lambda x: call("/", _exponents(x, "-"), _exponents(x, "+")),
    "SIGN": lambda x: _ifs(call(">", x, 0.0), 1.0, call("<", x, 0.0), -1.0, True, 0.0),
    "ROUND": _to_digits("round"),
    "ROUNDUP": _to_digits("round_up"),
    "ROUNDDOWN": _to_digits("round_down"),
    "TRUNC": _to_digits("round_down"),
    "MROUND": _to_multiple("round"),
    "INT": lambda x: call("floor", x, 1.0),
    **dict.fromkeys(("CEILING", "CEILING.MATH", "CEILING.PRECISE"), _to_multiple("ceil")),
    **dict.fromkeys(("FLOOR", "FLOOR.MATH", "FLOOR.PRECISE"), _to_multiple("floor")),
    "MOD": lambda x, divisor: call("-", x, call("floor", x, divisor)),
    "IFS": _ifs,
    "CHOOSE": _choose,
    # A variant in which the first argument fails has no key, and the audit names it.
    **dict.fromkeys(("IFERROR", "IFNA"), lambda x, _: x),
    **dict.fromkeys(("VALUE", "SINGLE"), lambda x: x),
    "TRUE": lambda: True,
    "FALSE": lambda: False,
}  # fmt: skip


def simplified(node: Node) -> Node:
    """The same value, with no such function at the top of the tree."""
    while isinstance(node, Call) and (spelling := _SPELLINGS.get(node.name)):
        name, arguments = node
        try:
            node = spelling(*arguments)
        except TypeError:
            raise wrong_arguments(name) from None
    return node


def wrong_arguments(name: str) -> InputError:
    return InputError(f"функция {name} записана в необычной форме", _ANY_MEND)


def unsupported(name: str) -> InputError:
    mend = next((mend for names, mend in _MENDS.items() if name in names), _ANY_MEND)
    what = {"&": "сцепление текста", "МАССИВ": "формула массива"}.get(name, f"функция {name}")
    return InputError(f"{what} не переносится в курс", mend)

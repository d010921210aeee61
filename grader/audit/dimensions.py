"""Checks that the dimensions in each formula agree with one another and with the step's unit."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import get_type_hints

from grader.audit.model import Finding
from grader.course.formula import Formula, parse_formula
from grader.course.functions import LIBRARY, ROUNDINGS, TABLE_FUNCTIONS
from grader.course.model import Problem
from grader.course.step_model import Step
from grader.course.symbolic import Expression, to_sympy
from grader.quantities.kind import formula_constants
from grader.quantities.units import (
    ANGLE,
    DIMENSIONLESS,
    KELVIN,
    Dimension,
    Unit,
    parse_unit,
    si_unit_text,
)

_Dimensions = Mapping[str, Dimension | None]
"""The dimension of each name. None fits any dimension, as the number zero does."""

_MEND = (
    "Проверьте формулу и единицы. Размерную постоянную вынесите в [given] "
    "или пометьте шаг: empirical = true."
)


class _Clash(Exception):
    pass


def dimension_faults(problem: Problem) -> Iterator[Finding]:
    """A fault for each step whose formulas mix dimensions, unless it is `empirical`."""
    known = {name: _of_unit(quantity.unit) for name, quantity in problem.quantities.items()}
    known = dict.fromkeys(formula_constants(), DIMENSIONLESS) | known
    told: set[str] = set()
    for step in problem.steps.values():
        try:
            if not step.empirical:
                _check(step, known)
        except _Clash as clash:
            # The unknowns of a system share its equations.
            if not step.rule.routes or str(clash) not in told:
                told.add(str(clash))
                yield Finding(True, step.file, step.id, str(clash), _MEND)


def axis_warnings(problem: Problem) -> Iterator[Finding]:
    """A warning for each axis of a plot whose unit does not fit the formulas of its lines."""
    known = {name: _of_unit(quantity.unit) for name, quantity in problem.quantities.items()}
    known["pi"] = DIMENSIONLESS
    for plot in problem.spec.plot:
        if not (plot.x and plot.y):
            continue
        points = [point for line in plot.line for point in line.points]
        points += [(end, line.y) for line in plot.line if line.x == "t" for end in line.t or ()]
        along = known | {"t": _of_unit(parse_unit(plot.x.unit))}
        for at, axis in enumerate((plot.x, plot.y)):
            for formula in (parse_formula(point[at]) for point in points):
                with suppress(_Clash):
                    found = _dimension(to_sympy(formula), along) if formula.names else None
                    if found is not None and not _same(found, _of_unit(parse_unit(axis.unit))):
                        side = "горизонтальной" if at == plot.upright else "вертикальной"
                        text = (
                            f"единица {side} оси не подходит к её формулам: "
                            f"их размерность — {si_unit_text(found)}"
                        )
                        where = f"{problem.file}, {plot.place}"
                        yield Finding(False, where, "", text, "Исправьте единицу или формулу.")
                        break


def _check(step: Step, known: _Dimensions) -> None:
    def of(formula: Formula) -> Dimension | None:
        try:
            return _dimension(to_sympy(formula), known)
        except _Clash as clash:
            raise _Clash(f"в формуле «{formula.text}» {clash}") from None

    rule = step.rule
    for formula in rule.formulas:
        of(formula)
    for left, right in rule.balances:
        _common([of(left), of(right)], f"у сторон уравнения «{left.text} == {right.text}»")
    for formula in [*rule.results, *step.also]:
        found, wanted = of(formula), _of_unit(step.unit)
        if found is not None and formula.names and not _same(found, wanted):
            raise _Clash(
                f"размерность формулы «{formula.text}» — {si_unit_text(found)}, "
                f"а у шага — {si_unit_text(wanted)}"
            )


def _dimension(node: Expression, known: _Dimensions) -> Dimension | None:
    if node.is_Symbol:
        return known.get(node.name)
    if node.is_Atom:
        return None if node == 0 else DIMENSIONLESS
    parts = [_dimension(argument, known) for argument in node.args]
    name = node.func.__name__
    if node.is_Mul:
        factors = [part for part in parts if part is not None]
        return tuple(map(sum, zip(*factors, strict=True))) if len(factors) == len(parts) else None
    if node.is_Pow:
        return _power(parts[0], node.exp, parts[1])
    if node.is_Relational:
        # A bound such as `v < 1.2` is plainly in SI.
        sides = [part for part, side in zip(parts, node.args, strict=True) if side.free_symbols]
        _common(sides, "у сравниваемых величин")
        return DIMENSIONLESS
    if node.is_Add and any(part and _same(part, KELVIN.dimension) for part in parts):
        # The number in `t + 273` or `t - 20` is plainly in degrees.
        parts = [part for part, term in zip(parts, node.args, strict=True) if term.free_symbols]
    if name in ("atan2", "arg"):
        _common(parts, f"у аргументов {name}")
        return DIMENSIONLESS
    if name in ROUNDINGS:
        return parts[0]
    if name == "polar":
        _common([DIMENSIONLESS, parts[1]], "у угла в polar и у числа")
        return parts[0]
    if node.is_Add or name in ("Abs", "Min", "Max", "re", "im", "conj"):
        return _common(parts, "у слагаемых" if node.is_Add else "у аргументов")
    if name == "either":
        return _common(parts[1:], "у ветвей условия")
    if name in TABLE_FUNCTIONS:
        keys = len(parts) // 2
        for pair in zip(parts[:keys], parts[keys:], strict=False):
            _common(pair, "у аргумента и столбца таблицы")
        return parts[-1]
    if name in LIBRARY:
        return _library_call(name, parts)
    return _common([DIMENSIONLESS, *parts], f"у аргумента {name} и у числа")


def _power(
    base: Dimension | None, power: Expression, of_power: Dimension | None
) -> Dimension | None:
    _common([DIMENSIONLESS, of_power], "у показателя степени и у числа")
    if base is None or _same(base, DIMENSIONLESS):
        return base
    if power.free_symbols:
        raise _Clash("размерная величина возводится в переменную степень")
    return tuple(each * _constant(power) for each in base)


def _constant(node: Expression) -> float:
    """The value of a constant exponent. It uses floats: SymPy could hang on a tower of powers."""
    with suppress(ArithmeticError, ValueError):
        if node.is_Atom:
            return float(node)
        parts = list(map(_constant, node.args))
        if node.is_Pow:
            return math.pow(*parts)
        if node.is_Add or node.is_Mul:
            return math.fsum(parts) if node.is_Add else math.prod(parts)
    raise _Clash("показатель степени не вычисляется")


def _library_call(name: str, arguments: Sequence[Dimension | None]) -> Dimension:
    hints = get_type_hints(LIBRARY[name], include_extras=True)
    *taken, result = (_of_unit(parse_unit(hint.__metadata__[0])) for hint in hints.values())
    for number, pair in enumerate(zip(taken, arguments, strict=False), 1):
        _common(pair, f"у {number}-го аргумента {name} и у переданной величины")
    return result


def _common(parts: Sequence[Dimension | None], whose: str) -> Dimension | None:
    first = next(filter(None, parts), None)
    for other in parts:
        if first and other and not _same(first, other):
            raise _Clash(
                f"{whose} разные размерности: {si_unit_text(first)} и {si_unit_text(other)}"
            )
    return first


def _same(one: Dimension, other: Dimension) -> bool:
    return math.dist(one, other) < 1e-6


def _of_unit(unit: Unit) -> Dimension:
    """The unit's dimension, with radians counted as pure numbers."""
    return tuple(
        power * (not of_angle) for power, of_angle in zip(unit.dimension, ANGLE, strict=True)
    )

"""Refuses a formula in which an angle has no unit, since it would be taken for radians."""

import ast
from collections.abc import Iterator, Mapping

from grader.authoring.editing.formula_showing import show_formula
from grader.authoring.editing.spelling import Spelling
from grader.course.formula import parse_formula
from grader.course.rules.trees import degrees_in
from grader.errors import InputError
from grader.quantities.units import ANGLE
from grader.tables.headers import as_unit

_OF_AN_ANGLE = ("sin", "cos", "tan")
_GIVING_AN_ANGLE = ("asin", "acos", "atan", "atan2", "arg")
_CONVERSIONS = (180, 360, 57.3)


def check_angles(formula: str, spelling: Spelling, units: Mapping[str, str], own: str = "") -> None:
    """Raises InputError for `sin(30)`, `90 − α`, `απ/180`, or `sin β` if β has no unit.

    `units` has each quantity's unit as a file holds it, by id. `own` is the id of the result.
    """

    def is_angle(term: ast.expr) -> bool:
        match _unscaled(term):
            case ast.Name(id):
                return bool((unit := as_unit(units.get(id, ""))) and unit.dimension == ANGLE)
            case ast.Call(ast.Name(name)):
                return name in _GIVING_AN_ANGLE
        return False

    def check(terms: list[ast.expr]) -> None:
        for term in terms:
            if _is_number(term) and (shown := show_formula(ast.unparse(term), spelling)) != "0":
                in_degrees = f"{shown}°" if isinstance(term, ast.Constant) else f"({shown})°"
                mend = f"Напишите {in_degrees}. Радианы пишите через π: π/6."
                raise InputError(f"не сказано, в градусах или в радианах угол {shown}", mend)
            if isinstance(name := _unscaled(term), ast.Name) and units.get(name.id) == "":
                fault = f"у угла «{spelling.shown[name.id]}» нет единицы"
                raise InputError(fault, "Задайте ему единицу «°» или «рад».")

    def check_product(parts: list[tuple[bool, ast.expr]]) -> None:
        if not any(is_angle(part) for is_divisor, part in parts if not is_divisor):
            return
        for is_divisor, part in parts:
            is_conversion = isinstance(part, ast.Constant) and part.value in _CONVERSIONS
            if is_conversion and (is_divisor or is_angle(ast.Name(own))):
                shown = show_formula(ast.unparse(part), spelling)
                fault = f"число {shown} переводит угол, а градусы и радианы переводятся сами"
                raise InputError(fault, f"Уберите перевод или напишите {shown}°.")

    for node in ast.walk(parse_formula(formula).tree):
        match node:
            case ast.BinOp(op=ast.Mult() | ast.Div()):
                check_product(list(_factors(node)))
            case ast.Call(ast.Name(name), [angle]) if name in _OF_AN_ANGLE:
                check(list(_terms(angle)))
            case ast.BinOp(op=ast.Add() | ast.Sub()) | ast.Compare():
                if any(map(is_angle, terms := list(_terms(node)))):
                    check([term for term in terms if _is_number(term)])


def _terms(node: ast.expr) -> Iterator[ast.expr]:
    """What is added up or compared, also within a scaled bracket such as `(90 − α)/2`."""
    match _unscaled(node) if not _is_number(node) else node:
        case ast.BinOp(left, ast.Add() | ast.Sub(), right):
            yield from (*_terms(left), *_terms(right))
        case ast.Compare(left, _, rest):
            yield from (term for side in (left, *rest) for term in _terms(side))
        case ast.UnaryOp(_, operand):
            yield from _terms(operand)
        case _:
            yield node


def _factors(node: ast.expr, is_divisor: bool = False) -> Iterator[tuple[bool, ast.expr]]:
    """Each factor, also within brackets, and whether it divides. `30°` is one factor."""
    match node:
        case ast.BinOp(left, ast.Mult() | ast.Div() as sign, right) if degrees_in(node) is None:
            yield from _factors(left, is_divisor)
            yield from _factors(right, is_divisor != isinstance(sign, ast.Div))
        case _:
            yield is_divisor, node


def _unscaled(node: ast.expr) -> ast.expr:
    """The term without its sign and the plain numbers that multiply or divide it."""
    match node:
        case ast.UnaryOp(_, operand):
            return _unscaled(operand)
        case ast.BinOp(left, ast.Mult() | ast.Div(), right) if _is_number(right):
            return _unscaled(left)
        case ast.BinOp(left, ast.Mult(), right) if _is_number(left):
            return _unscaled(right)
    return node


def _is_number(node: ast.expr) -> bool:
    """Whether it is made of numbers alone. A degree sign or π has a name in it."""
    return not any(isinstance(each, ast.Name | ast.Attribute) for each in ast.walk(node))

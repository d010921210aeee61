"""Decides which formulas the sheet must print, because a student could not derive them.

A formula is left to the student only if it is plain physics: arithmetic with small whole numbers,
in which the units come out right. No value is computed or changed here.
"""

import math
from dataclasses import dataclass, field

from grader.authoring.importing.model import NO_MARK, Quantity
from grader.authoring.importing.roles import Roles
from grader.course.cells.addresses import Area, Place
from grader.course.cells.syntax import Call, Node, walk
from grader.quantities.units import BASE_UNITS, CELSIUS, Unit, parse_unit

Size = tuple[float, ...]
"""The powers of the base units of a number, and then the logarithm of its unit's size in SI."""

_PLAIN_NUMBERS = (1, 2, 3, 4, 5, 6, 8, 12, 16, 32, 64, 0.5, 0.25, 3.14)
_CONVERSIONS = (*(10.0**power for power in range(-12, 13)), 60, 3600, 86_400)
_GRAVITY, _WATER = "g = 9,81 м/с²", "плотность воды 1000 кг/м³"
_CONSTANTS = {
    9.81: ("м/с²", [_GRAVITY]),
    19.62: ("м/с²", [_GRAVITY]),
    9810: ("Н/м³", [_GRAVITY, _WATER]),
}
_OF_PURE_NUMBERS = ("SIN", "COS", "TAN", "ASIN", "ACOS", "ATAN", "EXP", "LN", "LOG10")
_MOST_TERMS = 200


class _Convention(Exception):
    """The formula has something that only its author knows."""


def mark_printed(roles: Roles, has_statement: bool) -> list[str]:
    """Sets `print` on the steps that need it, and returns the rules that the sheet must state."""
    constants: dict[str, None] = {}
    for step in roles.draft.steps:
        if not roles.marks.get(step.cell, NO_MARK).is_found:
            sizes = _Sizes(roles)
            is_told = has_statement and step.is_named and step.role == "asked"
            is_told = is_told and any(each.unit for each in (step, *step.reads))
            tree = roles.survey.trees[step.cell]
            if step.is_told_by_handbook and is_told and step.reads:
                continue
            if not (is_told and sizes.is_plain(step, tree)):
                step.fields["print"] = True
            else:
                constants |= dict.fromkeys(sizes.constants)
    return [f"Примите {', '.join(constants)}.".replace(" g ", " $g$ ")] if constants else []


def _size(unit: Unit) -> Size:
    if unit.is_label:
        raise _Convention
    powers = (0 if name == "рад" else x for name, x in zip(BASE_UNITS, unit.dimension, strict=True))
    return (*powers, math.log(unit.factor))


def _times(one: Size, other: Size, power: float = 1) -> Size:
    return tuple(mine + its * power for mine, its in zip(one, other, strict=True))


def _common(*sizes: Size) -> Size:
    if not sizes or any(math.dist(each, sizes[0]) > 1e-6 for each in sizes):
        raise _Convention
    return sizes[0]


_PURE, _DEGREE = _size(parse_unit("")), _size(parse_unit("°"))


@dataclass
class _Sizes:
    roles: Roles
    constants: list[str] = field(default_factory=list)
    """The well-known constants that were met, as the sheet states them."""
    _terms: int = 0

    def is_plain(self, step: Quantity, tree: Node) -> bool:
        try:
            own = _common(self._of(tree), _size(parse_unit(step.unit)))
            # A multiple of one quantity, such as Q = 9q, follows from nothing.
            return len(step.reads) > 1 or all(
                _size(parse_unit(x.unit))[:-1] != own[:-1] for x in step.reads
            )
        except _Convention:
            return False

    def _of(self, node: Node, is_term: bool = False) -> Size:
        self._terms += 1
        survey = self.roles.survey
        if isinstance(node, Place) and (quantity := self.roles.draft.quantities.get(node)):
            if parse_unit(quantity.unit) == CELSIUS and not is_term:
                raise _Convention
            return _size(parse_unit(quantity.unit))
        if isinstance(node, Place) and node in survey.trees and self._terms < _MOST_TERMS:
            return self._of(survey.trees[node], is_term)
        if isinstance(node, Call):
            return self._of_call(node)
        if type(node) is not float:
            raise _Convention
        return self._of_number(node)

    def _of_number(self, number: float) -> Size:
        if number in _CONSTANTS:
            unit, sentences = _CONSTANTS[number]
            self.constants += sentences
            return _size(parse_unit(unit))
        if number in _CONVERSIONS:
            return (*_PURE[:-1], -math.log(number))
        if number != 180 and abs(number) not in _PLAIN_NUMBERS:
            raise _Convention
        return _DEGREE if number == 180 else _PURE

    def _of_call(self, call: Call) -> Size:
        match call.name, call.arguments:
            case "+" | "-", (temperature, 273.0 | 273.15):
                return self._of(temperature, is_term=True)
            case "+" | "-" | "neg" | "ABS" | "SUM" | "AVERAGE", parts:
                cells = (x for part in parts for x in (self._members(part)))
                return _common(*(self._of(each, is_term=True) for each in cells))
            case "*" | "/", (left, right):
                return _times(self._of(left), self._of(right), 1 if call.name == "*" else -1)
            case "^" | "POWER", (base, exponent):
                return _times(_PURE, self._of(base), _exponent(exponent))
            case "SQRT", (base,):
                return _times(_PURE, self._of(base), 0.5)
            case "RADIANS" | "DEGREES", (angle,):
                return _times(self._of(angle), _DEGREE, 1 if call.name == "DEGREES" else -1)
            case name, parts if name in (*_OF_PURE_NUMBERS, "PI"):
                return _common(_PURE, *map(self._of, parts))
        raise _Convention

    def _members(self, node: Node) -> list[Node]:
        if not isinstance(node, Area):
            return [node]
        book = self.roles.survey.book
        return [
            x for x in book.filled_part(node).places if not isinstance(book.figure(x), str | None)
        ]


def _exponent(node: Node) -> float:
    """A whole number, a half or a third. Any other power is empirical."""
    match list(walk(node)):
        case [float(number)] if (2 * number).is_integer():
            return number
        case [Call("/"), 1.0, (2.0 | 3.0 | 4.0) as root]:
            return 1 / root
    raise _Convention

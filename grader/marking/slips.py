"""Works out the value that a student gets by making a known slip.

A slip is listed by the author, or is a general one found from the problem's units and loops, or is
made in writing a right value down.
"""

import ast
import copy
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from functools import cache, lru_cache
from itertools import pairwise
from typing import Literal, NamedTuple

from grader.common.text import round_to_digits
from grader.course.formula import Formula
from grader.course.model import Problem
from grader.course.step_model import Mistake, Quantity, Step
from grader.course.step_systems import Names
from grader.quantities.cells import Value
from grader.quantities.kind import has_value
from grader.quantities.notation import prose_text
from grader.quantities.units import ANGLE, Unit, convert, parse_unit
from grader.solving.careful import careful_answers
from grader.solving.plan import loops, plan
from grader.solving.solution import Solution, work_out

ATMOSPHERE = "Похоже, перепутаны абсолютное и избыточное давление: они различаются на атмосферное."
ROUND_GRAVITY = "Похоже, взято g = 10 м/с². Возьмите ускорение свободного падения из условия."
ONE_PASS = (
    "Похоже, это первое приближение, а итерации не закончены. "
    "Повторяйте расчёт, пока результат не перестанет меняться."
)
RADIANS = "Похоже, угол в градусах принят за угол в радианах. Проверьте режим калькулятора."
POWER_OF_TEN = "Цифры похожи на верные, а порядок числа — нет. Проверьте запятую и перевод единиц."
OTHER_UNIT = "Похоже, ответ записан не в тех единицах, что указаны в бланке."
SIGN = "Проверьте знак."
SWAPPED_DIGITS = "Похоже, при записи ответа две соседние цифры поменялись местами."

_ATMOSPHERES = (100_000.0, 101_325.0, 98_100.0)
_FIRST_FRICTION_FACTORS = (0.02, 0.025, 0.03)
_PRESSURE, _FORCE, _AREA, _ACCELERATION = (
    parse_unit(text).dimension for text in ("Па", "Н", "м²", "м/с²")
)
_TRIGONOMETRY = ("sin", "cos", "tan")
_NO_FLUID_PRESSURES = ("Δ", "∆", "σ", "τ", "[σ", "[τ", "E", "G")
"""How the symbols of losses, stresses and moduli begin: in pascals, but with no gauge zero."""
_USUAL_UNITS = (
    "м мм см дм км м² см² мм² м³ л м³/с л/с м³/ч л/мин м/с см/с Па кПа МПа бар м.вод.ст. "
    "Н кН МН кгс тс Н·м кН·м Вт кВт с мин ч ° рад об/мин рад/с"
)
_MOST_DIGITS = 6
_HALF_EITHER_WAY = (1 + 1e-9, 1 - 1e-9)
"""Nudges that round a half both ways: some write 24,25 as 24,3 and others as 24,2."""

Known = Mapping[str, Value]
"""A student's other answers, by step id."""


class Slip(NamedTuple):
    value: Value
    hint: str
    source: Literal["listed", "general", "writing"]
    """Whether the author listed the slip, it is a general one of method, or one of writing."""


def mistaken_value(solution: Solution, step: Step, mistake: Mistake, known: Known) -> Value:
    """The step's value for a student who has the `known` answers and makes this mistake."""
    problem, start = solution.problem, solution.conventions[0]
    unknown = [name for name in mistake.names if name in problem.steps and name not in known]
    values = work_out(problem, start, known, unknown) if unknown else start | dict(known)
    if mistake.formula:
        return mistake.formula.value(values)
    taken = {name: formula.value(values) for name, formula in mistake.replace.items()}
    steps = {name: value for name, value in taken.items() if name in problem.steps}
    return work_out(problem, start | taken, {**known, **steps}, [step.id])[step.id]


def listed_slips(
    solution: Solution, step: Step, known: Known, among: Iterable[Mistake] | None = None
) -> Iterator[Slip]:
    """A Slip for each of the step's listed mistakes that gives a value. `among` narrows the
    list."""
    for mistake in step.mistakes if among is None else among:
        if has_value(value := mistaken_value(solution, step, mistake, known)):
            yield Slip(value, prose_text(mistake.hint), "listed")


@lru_cache(maxsize=4096)
def slips_from_key(solution: Solution, step: Step) -> tuple[Slip, ...]:
    """A Slip for every listed mistake, even a NaN one, when the other answers are the key's."""
    known = without(solution.answers, step)
    return tuple(
        Slip(mistaken_value(solution, step, each, known), prose_text(each.hint), "listed")
        for each in step.mistakes
    )


def method_slips(solution: Solution, step: Step, known: Known) -> Iterator[Slip]:
    """The step's listed slips, and then the general slips of method that apply to it."""
    yield from listed_slips(solution, step, known)
    for value, hint in _general_slips(solution, step, known):
        if has_value(value):
            yield Slip(value, hint, "general")


def writing_slips(step: Step, right: float, powers: range) -> Iterator[Slip]:
    """The slips in writing a right value: the other sign, other units, or these powers of ten."""
    # Beside zero, any small number would look like a power of ten.
    if not abs(right) > step.floor:
        return
    yield Slip(-right, SIGN, "writing")
    scaled = [(factor, OTHER_UNIT) for factor in _unit_factors(step.unit, step.high == 1)]
    scaled += [(10.0**power, POWER_OF_TEN) for power in powers if power and not step.exact]
    for factor, hint in scaled:
        if step.floor < abs(right * factor) < math.inf:
            yield Slip(right * factor, hint, "writing")


def expected_value(solution: Solution, step: Step, known: Known) -> Value:
    """The step's value when it is worked rightly from the student's `known` answers."""
    return work_out(solution.problem, solution.conventions[0], known, [step.id])[step.id]


def without(answers: Known, step: Step) -> dict[str, Value]:
    """A copy of the answers without this step's."""
    others = dict(answers)
    others.pop(step.id, None)
    return others


def has_swapped_digits(solution: Solution, step: Step, answer: Value, own: Known) -> bool:
    """Whether the answer is a right value with two adjacent digits swapped."""
    if not step.kind.is_real:
        return False
    typed = float(step.kind.cell(answer, 12))
    rights = {*_right_values(solution, step), expected_value(solution, step, own)}
    numbers = [step.unit.from_si(right) * nudge for right in rights for nudge in _HALF_EITHER_WAY]
    figures = _figures(typed, 12)
    return any(
        typed in swaps(number, digits)
        for digits in range(max(step.digits, len(figures)), max(step.digits, _MOST_DIGITS) + 1)
        for number in numbers
        if _figures(number, digits) == figures
    )


def swaps(number: float, digits: int) -> Iterator[float]:
    """The numbers made by swapping two adjacent digits, once it is rounded to so many digits.

    A swap that only shifts the digits, as 0,10 for 1,00, is left to the hint on powers of ten.

    >>> list(swaps(24.2, 3)), list(swaps(-0.105, 3)), list(swaps(1, 3))
    ([42.2, 22.4], [-1.005, -0.015, -0.15], [])
    """
    if not 1e-15 < abs(number) < 1e15:
        return
    rounded = Decimal(repr(round_to_digits(number, digits)))
    text = f"{rounded:.{max(digits - 1 - rounded.adjusted(), 0)}f}"
    places = [place for place, char in enumerate(text) if char.isdigit()]
    for left, right in pairwise(places):
        chars = list(text)
        chars[left], chars[right] = chars[right], chars[left]
        swapped = Decimal("".join(chars))
        if swapped.normalize().as_tuple().digits != rounded.normalize().as_tuple().digits:
            yield float(swapped)


def _general_slips(solution: Solution, step: Step, known: Known) -> Iterator[tuple[Value, str]]:
    """The value and the hint of each general slip of method. A value may be NaN."""
    if step.kind.is_real and not step.exact:
        yield from ((value, ATMOSPHERE) for value in _other_zero(solution, step, known))
        yield from ((value, ROUND_GRAVITY) for value in _round_gravity(solution, step, known))
        yield from ((value, ONE_PASS) for value in _one_pass(solution, step, known))
        for value in _degrees_as_radians(solution, step, known):
            # Such a sine is often negative, and a student may just drop the minus.
            yield from ((each, RADIANS) for each in {value, abs(value)})


def _other_zero(solution: Solution, step: Step, known: Known) -> Iterator[Value]:
    """The step's values when absolute and gauge pressure are confused, in it or in an input."""
    problem, start = solution.problem, solution.conventions[0]
    read = [problem.quantities[name] for name in _inputs(problem, step, known)]
    pressures = [each.id for each in read if _is_pressure(each)]
    areas = [each.id for each in read if each.unit.dimension == _AREA]
    is_hydrostatic_force = step.unit.dimension == _FORCE and any(map(_is_gravity, read))
    if not (pressures or is_hydrostatic_force or _is_pressure(step)):
        return
    values = work_out(problem, start, known, [step.id])
    for air in _ATMOSPHERES:
        if _is_pressure(step):
            yield from (values[step.id] + air, values[step.id] - air)
        if is_hydrostatic_force:
            yield from (values[step.id] + air * values[area] for area in areas)
        # A loss, or a drop, of pressure is the same from either zero.
        for name in pressures if step.unit.dimension != _PRESSURE else ():
            for taken in (values[name] + air, values[name] - air):
                steps = {**known, name: taken} if name in problem.steps else known
                yield work_out(problem, start | {name: taken}, steps, [step.id])[step.id]


def _round_gravity(solution: Solution, step: Step, known: Known) -> Iterator[Value]:
    """The step's values when g is taken as 10."""
    problem = solution.problem
    taken = {name: 10.0 for name, given in problem.givens.items() if _is_gravity(given)}
    start = solution.conventions[0] | taken
    for basis in (known, {name: known[name] for name in known if problem.steps[name].exact}):
        if taken.keys() & set(_inputs(problem, step, basis)):
            yield work_out(problem, start, basis, [step.id])[step.id]


def _degrees_as_radians(solution: Solution, step: Step, known: Known) -> Iterator[Value]:
    """The step's values when a number of degrees is used where radians are due."""
    problem, start = solution.problem, solution.conventions[0]
    read = _inputs(problem, step, known)
    slipped = _in_radian_mode(problem)
    worked = [step.id, *(name for name in read if name in problem.steps and name not in known)]
    if any(slipped.steps[name] is not problem.steps[name] for name in worked):
        yield work_out(slipped, start, known, [step.id])[step.id]
    angles = [name for name in read if _is_in_degrees(problem.quantities[name])]
    if angles and not _is_in_degrees(step):
        values = work_out(problem, start, known, [step.id])
        taken = {name: math.degrees(values[name]) for name in angles}
        steps = {name: value for name, value in taken.items() if name in problem.steps}
        yield work_out(problem, start | taken, {**known, **steps}, [step.id])[step.id]


@lru_cache(maxsize=512)
def _in_radian_mode(problem: Problem) -> Problem:
    """The problem as worked on a calculator that is set to radians and is given degrees."""

    def rewrite(formula: Formula, _: bool) -> Formula:
        tree = copy.deepcopy(formula.tree)
        for call in _trigonometric_calls(tree):
            call.args = [ast.BinOp(call.args[0], ast.Mult(), ast.Constant(math.degrees(1)))]
        return replace(formula, tree=tree, text=ast.unparse(tree))

    changed = {
        name: replace(step, rule=step.rule.rewritten(rewrite))
        for name, step in problem.steps.items()
        if any(_trigonometric_calls(formula.tree) for formula in step.rule.formulas)
    }
    return replace(problem, steps={**problem.steps, **changed}) if changed else problem


def _trigonometric_calls(tree: ast.expr) -> list[ast.Call]:
    calls = (node for node in ast.walk(tree) if isinstance(node, ast.Call))
    return [call for call in calls if ast.unparse(call.func) in _TRIGONOMETRY]


def _one_pass(solution: Solution, step: Step, known: Known) -> Iterator[Value]:
    """The step's values when a loop is worked through only once, from a usual first guess."""
    problem, start = solution.problem, solution.conventions[0]
    for loop in loops(problem):
        members = {member.id for member in loop}
        outside = {name: value for name, value in known.items() if name not in members}
        if step not in loop and not members & set(_inputs(problem, step, known)) - known.keys():
            continue
        for member in loop:
            for guess in _first_guesses(solution, member, members):
                if member is not step:
                    yield work_out(problem, start, outside | {member.id: guess}, [step.id])[step.id]
                elif _is_friction_factor(solution, member):
                    yield guess


def _first_guesses(solution: Solution, member: Step, loop: set[str]) -> Iterator[Value]:
    """The usual first guesses for a loop's step: a round λ, or a case that needs no iteration."""
    if _is_friction_factor(solution, member):
        yield from _FIRST_FRICTION_FACTORS
    if len(member.rule.results) > 1:
        free = (formula for formula in member.rule.results if not formula.names & loop)
        yield from (formula(solution.values) for formula in free)
    elif member.unit.text == "м/с" and 0.3 < solution.values[member.id] < 3:
        yield 1.0


def _inputs(problem: Problem, step: Step, known: Known) -> list[str]:
    """The givens and steps that go into the step, as far back as the known answers."""
    return _inputs_beside(problem, step, frozenset(known))


@lru_cache(maxsize=4096)
def _inputs_beside(problem: Problem, step: Step, known: Names) -> list[str]:
    inputs = plan(problem, frozenset([step.id]), known).inputs - {step.id}
    return [name for name in (*problem.givens, *problem.steps) if name in inputs]


@lru_cache(maxsize=4096)
def _is_pressure(quantity: Quantity) -> bool:
    is_fluid = not quantity.symbol.startswith(_NO_FLUID_PRESSURES)
    is_air = "атмосфер" in quantity.name.lower()
    return quantity.unit.dimension == _PRESSURE and is_fluid and not is_air


@lru_cache(maxsize=4096)
def _is_gravity(quantity: Quantity) -> bool:
    value = getattr(quantity, "value", None)
    is_near = isinstance(value, float) and math.isclose(value, 9.81, abs_tol=0.03)
    return is_near and (quantity.unit.dimension == _ACCELERATION or quantity.symbol == "g")


def _is_in_degrees(quantity: Quantity) -> bool:
    return quantity.unit.dimension == ANGLE and math.isclose(quantity.unit.factor, math.radians(1))


def _is_friction_factor(solution: Solution, member: Step) -> bool:
    is_number = member.kind.is_real and not any(member.unit.dimension)
    return is_number and 0.008 < solution.values[member.id] < 0.1


@cache
def _unit_factors(asked: Unit, is_share: bool) -> tuple[float, ...]:
    """The factors by which an answer is off when its number is right for another usual unit."""
    others = ["", "%"] if is_share or asked.text == "%" else _USUAL_UNITS.split()
    sizes = (convert(1, parse_unit(text), asked) for text in others)
    return tuple(asked.factor / size for size in sizes if size and size != asked.factor)


def _figures(number: float, digits: int) -> list[str]:
    """The number's non-zero digits, sorted. A swap keeps them, so they make a quick first test."""
    mantissa = f"{abs(number):.{digits - 1}e}".partition("e")[0]
    return sorted(mantissa.replace(".", "").replace("0", ""))


@lru_cache(maxsize=4096)
def _right_values(solution: Solution, step: Step) -> set[Value]:
    """The step's value in each key, and for a student who rounds on the way."""
    return {_careful(solution)[step.id], *(key[step.id] for key in solution.keys)}


_careful = lru_cache(maxsize=2048)(careful_answers)

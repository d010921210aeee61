"""What a student gets who makes a known slip: one that the step lists, or a general one."""

import math
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, lru_cache
from typing import Literal, NamedTuple

from grader.course.step_model import Mistake, Step
from grader.marking import general_slips
from grader.quantities.cells import Value
from grader.quantities.kind import has_value
from grader.quantities.notation import prose_text
from grader.quantities.units import Unit, convert, parse_unit
from grader.solving.solution import Solution, work_out

POWER_OF_TEN = "Цифры похожи на верные, а порядок числа — нет. Проверьте запятую и перевод единиц."
OTHER_UNIT = "Похоже, ответ записан не в тех единицах, что указаны в бланке."
SIGN = "Проверьте знак."

_USUAL_UNITS = (
    "м мм см дм км м² см² мм² м³ л м³/с л/с м³/ч л/мин м/с см/с Па кПа МПа бар м.вод.ст. "
    "Н кН МН кгс тс Н·м кН·м Вт кВт с мин ч ° рад об/мин рад/с"
)

Known = Mapping[str, Value]
"""A student's other answers, by step id."""


class Slip(NamedTuple):
    value: Value
    hint: str
    source: Literal["listed", "general", "writing"]
    """From the step's `mistakes`; of method, in any problem; or in writing a right value down."""


def mistaken_value(solution: Solution, step: Step, mistake: Mistake, known: Known) -> Value:
    """What a student gets who makes this mistake, having these other answers."""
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
    """One for each of the step's mistakes, or of those `among` them, that gives a value."""
    for mistake in step.mistakes if among is None else among:
        if has_value(value := mistaken_value(solution, step, mistake, known)):
            yield Slip(value, prose_text(mistake.hint), "listed")


@lru_cache(maxsize=4096)
def slips_from_key(solution: Solution, step: Step) -> tuple[Slip, ...]:
    """One for each mistake, NaN too, where the other answers are the key's. Forms share them."""
    known = without(solution.answers, step)
    return tuple(
        Slip(mistaken_value(solution, step, each, known), prose_text(each.hint), "listed")
        for each in step.mistakes
    )


def method_slips(solution: Solution, step: Step, known: Known) -> Iterator[Slip]:
    """The listed slips, then the general ones."""
    yield from listed_slips(solution, step, known)
    for value, hint in general_slips.values_with_hints(solution, step, known):
        if has_value(value):
            yield Slip(value, hint, "general")


def writing_slips(step: Step, right: float, powers: range) -> Iterator[Slip]:
    """A right number with the other sign, in other units, and times ten to each of the powers."""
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
    """What the step gives with no slip, from these other answers."""
    return work_out(solution.problem, solution.conventions[0], known, [step.id])[step.id]


def without(answers: Known, step: Step) -> dict[str, Value]:
    """The answers of the other steps."""
    others = dict(answers)
    others.pop(step.id, None)
    return others


@cache
def _unit_factors(asked: Unit, is_share: bool) -> tuple[float, ...]:
    """How an answer grows when its number is right for another unit."""
    others = ["", "%"] if is_share or asked.text == "%" else _USUAL_UNITS.split()
    sizes = (convert(1, parse_unit(text), asked) for text in others)
    return tuple(asked.factor / size for size in sizes if size and size != asked.factor)

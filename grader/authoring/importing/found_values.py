"""Values that no formula gives: Goal Seek, an accepted size, and a circular reference."""

from graphlib import CycleError, TopologicalSorter

from grader.authoring.importing.model import Fields, Mark, Quantity
from grader.authoring.importing.roles import Roles
from grader.errors import InputError
from grader.quantities.cells import number_text
from grader.quantities.units import parse_unit

ANYWHERE = [1e-6, 1e6]
"""The first bounds of a search, which `fitting` narrows."""


def write_found_values(roles: Roles) -> list[str]:
    """Gives each such step its rule, and returns the sentences that state these rules."""
    quantities, sentences = roles.draft.quantities, []
    for place, mark in roles.marks.items():
        if mark.is_found and (step := quantities.get(place)):
            if lost := [each for each in roles.sources[place] if each not in quantities]:
                raise InputError("в ячейке нет числа", "Проверьте адрес.", place=str(lost[0]))
            named = [quantities[each] for each in roles.sources[place]]
            rule = _equation if mark.seek else _accepted
            step.fields |= rule(step, mark, *named)
            sentences.append(_stated(roles, mark, step, *named))
            # What must come to a known number or to a given is no answer.
            worked = [each for each in named if not each.is_given]
            if mark.seek and len(worked) == 1 and worked[0].cell not in roles.marks:
                worked[0].role = "worked"
    _open_loops(roles.draft.steps)
    return list(dict.fromkeys(sentences))


def _open_loops(steps: list[Quantity]) -> None:
    """Gives one step of each circular reference the bounds in which it is searched for."""
    graph = {x: x.reads for x in steps if not x.fields.keys() & {"between", "choose"}}
    while True:
        try:
            return TopologicalSorter(graph).prepare()
        except CycleError as cycle:
            first = min(cycle.args[1], key=lambda step: (isinstance(step.value, str), step.cell))
            first.fields["between"] = ANYWHERE
            del graph[first]


def upstream(quantity: Quantity) -> list[Quantity]:
    """The quantity and all that it reads, directly or not."""
    found, seen = [quantity], {quantity}
    for each in found:
        found += (new := [read for read in each.reads if read not in seen])
        seen.update(new)
    return found


def _stated(roles: Roles, mark: Mark, *quantities: Quantity) -> str:
    """The rule of a found value in words, which unlike a formula keep the author's units."""
    symbols = ((x.table and roles.label(x.cell).symbol) or x.symbol for x in quantities)
    own, other, *goal = (f"${symbol}$" for symbol in symbols)
    unit = parse_unit(quantities[bool(mark.seek)].unit)
    if mark.seek:
        value = goal[0] if goal else unit.format(unit.to_si(float(mark.equals)))
        return f"Значение {own} найдите из условия {other} = {value}."
    if mark.step:
        step = unit.format(unit.to_si(mark.step))
        return f"За {own} примите {other} с округлением вверх до кратного {step}."
    series = f"{'; '.join(map(number_text, sorted(mark.series)))} {unit.text}".strip()
    return f"За {own} примите наименьшее значение не меньше {other} из ряда: {series}."


def _equation(step: Quantity, mark: Mark, left: Quantity, right: Quantity | None = None) -> Fields:
    if step not in (*upstream(left), *(upstream(right) if right else ())):
        raise InputError(
            f"от этой ячейки не зависит {left.cell.reference}, и подбирать нечего",
            "Пишите так: --seek ПОДБИРАЕМАЯ:ФОРМУЛА=ЦЕЛЬ.",
            place=str(step.cell),
        )
    if right is None:
        target = f"{parse_unit(left.unit).to_si(float(mark.equals)):.15g}"
    else:
        target = _in_unit_of(left, right)
    is_checked = right is not None and target == right.id and left.unit == right.unit
    return {"equation": f"{left.id} == {target}", "between": ANYWHERE, "empirical": not is_checked}


def _accepted(step: Quantity, mark: Mark, least: Quantity) -> Fields:
    unit, bound = parse_unit(step.unit), _in_unit_of(step, least)
    if step in upstream(least) and mark.step:
        mend = "Задайте ряд значений (--series) или подбор (--seek)."
        raise InputError("округляемая величина сама зависит от этой", mend, place=str(step.cell))
    fields: Fields = {"empirical": step.unit != least.unit}
    if mark.step:
        return fields | {
            "formula": f"round_up({bound}, {unit.to_si(mark.step):.15g})",
            "exact": True,
        }
    return fields | {"choose": sorted(mark.series), "first": f"{step.id} >= {bound}"}


def _in_unit_of(one: Quantity, other: Quantity) -> str:
    """The other quantity as an SI formula. Unless units are of one kind, bare numbers compare."""
    mine, its = parse_unit(one.unit), parse_unit(other.unit)
    is_comparable = mine.dimension == its.dimension or mine.factor == its.factor
    return other.id if is_comparable else f"{other.id} * {mine.factor / its.factor:.15g}"

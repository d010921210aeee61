"""Why a result changes: the chain of steps that carry a changed given to it."""

import math
from collections.abc import Iterator

from grader.common.wording import count, format_number, round_to_digits
from grader.course.formula import Values
from grader.course.model import Problem
from grader.course.step_model import Step
from grader.defence.own_design import Design, picked_steps
from grader.defence.question import DIGITS, briefly, rule_of, shown, titled
from grader.quantities.cells import Value
from grader.quantities.temperature import Temperature
from grader.solving.plan import loops, plan
from grader.solving.solution import right_values, work_out

_MOST_LINKS = 9
_NOISE = 1e-7


def answer_with_reasons(design: Design, after: Values, result: Step) -> tuple[str, ...]:
    """How the result changes, a numbered line for each step on the way, and the picks."""
    problem, before = design.problem, design.values
    chain = _chain(design, after, result)
    lines = [_outcome(result, before[result.id], after[result.id])]
    lines += [f"{n}) {_link(problem, step, before, after)}" for n, step in enumerate(chain, 1)]
    for loop in loops(problem):
        if (members := [briefly(step) for step in chain if step in loop])[1:]:
            lines.append(f"{', '.join(members)} зависят друг от друга и найдены приближениями.")
    if kept := kept_steps(problem, result):
        listed = "; ".join(f"{briefly(x)} = {shown(x, before[x.id])}" for x in kept)
        anew = [briefly(x) for x in kept if not _would_be_picked(design, x, after)]
        redone = f" В новом проекте правило подбора изменило бы {', '.join(anew)}." if anew else ""
        lines.append(f"Расчёт при прежнем выборе: {listed}.{redone}")
    return tuple(lines)


def kept_steps(problem: Problem, result: Step) -> list[Step]:
    """The picks that the result rests on."""
    picked = picked_steps(problem)
    reads = plan(problem, frozenset([result.id]), frozenset(step.id for step in picked)).reads
    return [step for step in picked if step.id in reads]


def _would_be_picked(design: Design, step: Step, after: Values) -> bool:
    solved = work_out(design.problem, after, design.picks, [step.id])
    return design.picks[step.id] in right_values(design.problem, step, solved)


def _chain(design: Design, after: Values, result: Step) -> list[Step]:
    """The changed steps that the result really depends on, in the order of working."""
    problem, found, ahead = design.problem, set[Step](), [result]
    while ahead:
        if (step := ahead.pop()) not in found:
            found.add(step)
            ahead += _causes(problem, step, design.values, after)
    between = sorted(found - {result}, key=lambda step: _place(design, after, step, found))
    # A long chain leaves out the steps that change least.
    least_first = sorted(between, key=lambda step: _weight(step, design.values, after))
    spare = least_first[: max(len(found) - _MOST_LINKS, 0)]
    return [*(step for step in between if step not in spare), result]


def _place(design: Design, after: Values, step: Step, chain: set[Step]) -> tuple[int, bool, int]:
    """A step follows those that it needs. A loop starts where the changed given enters it."""
    problem = design.problem
    needed = plan(problem, frozenset([step.id]), frozenset(design.picks)).inputs | {step.id}
    is_entry = any(
        after[name] != design.values[name] for name in step.names & problem.givens.keys()
    )
    return (
        sum(each.id in needed for each in chain),
        not is_entry,
        list(problem.steps).index(step.id),
    )


def _weight(step: Step, before: Values, after: Values) -> float:
    """Its relative change. A level or a switch counts whatever its size."""
    size = step.kind.size(before[step.id])
    if step.level or step.exact or not size:
        return math.inf
    return step.kind.distance(after[step.id], before[step.id]) / size


def _causes(problem: Problem, step: Step, before: Values, after: Values) -> Iterator[Step]:
    """The changed steps that it reads. The losing side of a `max` or an `if` is no cause."""
    for cause in (each for each in problem.steps.values() if each.id in step.names):
        if _differ(cause, before[cause.id], after[cause.id]) and (
            step.rule.is_implicit
            or any(
                _differ(step, step.rule(one), step.rule(one | {cause.id: other[cause.id]}))
                for one, other in ((before, after), (after, before))
            )
        ):
            yield cause


def _differ(step: Step, one: Value, other: Value) -> bool:
    return not step.kind.distance(one, other) <= _NOISE * step.kind.size(one)


def _link(problem: Problem, step: Step, before: Values, after: Values) -> str:
    rule, new_rule = rule_of(problem, step, before), rule_of(problem, step, after)
    old, new = _told_apart(step, before[step.id], after[step.id])
    if rule and new_rule and rule != new_rule:
        rule += f", а теперь ${step.symbol}${new_rule}"
    law = "" if rule else step.spec.law or step.explain
    return f"{titled(step)}{rule}: было {old}, станет {new}. {law}".strip()


def _told_apart(step: Step, old: Value, new: Value) -> tuple[str, str]:
    """Both values, with enough digits to differ."""
    pairs = [(shown(step, old, n), shown(step, new, n)) for n in range(DIGITS, 9)]
    return next((pair for pair in pairs if pair[0] != pair[1]), pairs[0])


def _outcome(step: Step, old: Value, new: Value) -> str:
    values = "было {}, станет {}".format(*_told_apart(step, old, new))
    if not step.kind.is_real:
        return f"Изменится: {values}."
    way = "Увеличится" if new > old else "Уменьшится"
    if step.level or isinstance(step.kind, Temperature) or min(old, new) <= 0:
        return f"{way}: {values}."
    if (times := max(new / old, old / new)) >= 2:
        return f"{way} примерно {_times(times)}: {values}."
    return f"{way} на {format_number(100 * abs(new / old - 1), 2)} %: {values}."


def _times(ratio: float) -> str:
    rounded = round_to_digits(ratio, 2)
    if rounded.is_integer():
        return f"в {count(int(rounded), 'раз', 'раза', 'раз')}"
    return f"в {format_number(rounded)} раза"

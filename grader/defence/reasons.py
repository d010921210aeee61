"""Why a result changes: the chain of steps that carry a changed given to it."""

import math
from collections.abc import Iterator

from grader.common.text import count, format_number, round_to_digits
from grader.course.formula import Values
from grader.course.model import Problem
from grader.course.step_model import Step
from grader.defence.own_design import Design, picked_steps
from grader.defence.question import DIGITS, briefly, rule_of, shown, titled
from grader.quantities.cells import Value
from grader.quantities.real import Temperature
from grader.solving.plan import plan
from grader.solving.solution import right_values, work_out

_MOST_LINKS = 9
_NOISE = 1e-7

Causes = dict[Step, list[Step]]
"""For each changed step, the changed steps that it reads."""


def answer_with_reasons(design: Design, after: Values, result: Step) -> tuple[str, ...]:
    """How the result changes, a numbered line for each step on the way, and the picks."""
    problem, before = design.problem, design.values
    causes = _web_of_causes(problem, before, after, result)
    chain = _chain(design, after, result, causes)
    lines = [_outcome(result, before[result.id], after[result.id])]
    lines += [f"{n}) {_link(problem, step, before, after)}" for n, step in enumerate(chain, 1)]
    for loop in dict.fromkeys(_loop_of(step, causes) for step in chain):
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


def _web_of_causes(problem: Problem, before: Values, after: Values, result: Step) -> Causes:
    """The causes of the result's change, of theirs, and so on back to the changed given."""
    causes: Causes = {}
    ahead = [result]
    while ahead:
        if (step := ahead.pop()) not in causes:
            causes[step] = list(_causes(problem, step, before, after))
            ahead += causes[step]
    return causes


def _behind(step: Step, causes: Causes) -> list[Step]:
    """The step and all that its change comes from."""
    found = [step]
    for each in found:
        found += [cause for cause in causes[each] if cause not in found]
    return found


def _loop_of(step: Step, causes: Causes) -> frozenset[Step]:
    """The steps that both move it and are moved by it."""
    return frozenset(each for each in _behind(step, causes) if step in _behind(each, causes))


def _chain(design: Design, after: Values, result: Step, causes: Causes) -> list[Step]:
    """The steps to show, in the order of working.

    A long chain keeps one whole path to the result, and then the steps that change most.
    """
    problem, before = design.problem, design.values
    changed = {name for name in problem.givens if after[name] != before[name]}
    ranked = sorted(causes, key=lambda step: -_weight(step, before, after))
    path = [result]
    while nearer := [step for step in ranked if step in causes[path[-1]] and step not in path]:
        path.append(nearer[0])
    listed = list(dict.fromkeys(path + ranked))[: max(_MOST_LINKS, len(path))]

    def place(step: Step) -> tuple[bool, int, bool, int]:
        """A step follows its causes. A loop starts where the changed given enters it."""
        depth, number = len(_behind(step, causes)), list(problem.steps).index(step.id)
        return step is result, depth, changed.isdisjoint(step.names), number

    return sorted(listed, key=place)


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
    law = "" if rule and not step.rule.balances else step.spec.law or step.explain
    return f"{titled(step)}{rule}: было {old}, станет {new}. {law}".strip()


def _told_apart(step: Step, old: Value, new: Value) -> tuple[str, str]:
    """Both values, with enough digits to differ."""
    differing = (n for n in range(DIGITS, 9) if shown(step, old, n) != shown(step, new, n))
    digits = next(differing, DIGITS)
    return shown(step, old, digits), shown(step, new, digits)


def _outcome(step: Step, old: Value, new: Value) -> str:
    values = "было {}, станет {}".format(*_told_apart(step, old, new))
    if not step.kind.is_real:
        return f"Изменится: {values}."
    way = "Увеличится" if new > old else "Уменьшится"
    if step.level:
        return f"{way} на {shown(step, abs(new - old))}: {values}."
    if isinstance(step.kind, Temperature) or min(old, new) <= 0:
        return f"{way}: {values}."
    if (times := max(new / old, old / new)) >= 2:
        return f"{way} примерно {_times(times)}: {values}."
    return f"{way} на {format_number(100 * abs(new / old - 1), 2)} %: {values}."


def _times(ratio: float) -> str:
    rounded = round_to_digits(ratio, 2)
    if rounded.is_integer():
        return f"в {count(int(rounded), 'раз', 'раза', 'раз')}"
    return f"в {format_number(rounded)} раза"

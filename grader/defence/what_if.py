"""Questions on what one changed given does to a result, while the student's picks stay.

Each answer explains the change by the chain of steps that carries it from the given to the result.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from random import Random
from typing import NamedTuple

from grader.common.text import count, format_number, round_to_digits
from grader.course.formula import Values
from grader.course.model import Given, Problem
from grader.course.step_model import Step
from grader.defence.own_design import Design, is_plausible_change, issued_rows, picked_steps
from grader.defence.question import DIGITS, Question, briefly, rule_of, shown, titled, topic
from grader.quantities.cells import Value
from grader.quantities.kind import has_value
from grader.solving.plan import plan
from grader.solving.solution import right_values, work_out
from grader.tables.variant_rows import Part

_MOST_LINKS = 9
_NOISE = 1e-7

Causes = dict[Step, list[Step]]
"""For each changed step, the changed steps that it reads."""

_NOTICEABLE = 0.05
"""The least share by which a result must move for a student to reason out its direction."""
_LARGEST_FACTOR = 2
_MISREADINGS = (1, 2, 5, 10, 20)
"""The errors that a question may suppose in a measurement, in units of its last digit."""
_ON_THE_WAY = (0.1, 0.5)
"""The shares of a change at which a result must already have moved the same way."""


class Change(NamedTuple):
    """A new value for one given, and all the problem's values after that change."""

    given: Given
    value: float
    after: Values


def what_ifs(design: Design, random: Random) -> Iterator[Question]:
    """Yields every sensible what-if question, lazily, with those on main results first."""
    problem = design.problem
    givens = list(_changeable_givens(problem))
    random.shuffle(givens)
    others = [step for step in problem.asked if step not in problem.main_steps]
    for results in (problem.main_steps, others):
        for given in givens:
            if change := _change(design, given, results):
                moved = (step for step in reversed(results) if _moves(design, change, step))
                yield from (_question(design, change, step) for step in moved)


def can_move(design: Design) -> bool:
    """Whether any one change, sensible or not, moves an answer noticeably."""
    problem = design.problem
    changes = (each for given in _changeable_givens(problem) for each in _changes(design, given))
    return any(_moves(design, change, step) for change in changes for step in problem.asked)


@lru_cache(maxsize=512)
def _changeable_givens(problem: Problem) -> tuple[Given, ...]:
    """The measurements, and the numbers that vary in the table and can change alone."""
    rows, tied = issued_rows(problem), {name for part in problem.parts for name in _tied(part)}
    return tuple(
        given
        for name, given in problem.givens.items()
        if given.what_if and given.kind.is_real and not given.is_text
        if given.measured or (len({row[name] for row in rows} - {0}) > 1 and name not in tied)
    )


def _tied(table: Part) -> list[str]:
    """The columns whose values always go together, as water's temperature and viscosity do."""
    columns = {name: [row[name] for row in table.rows.values()] for name in table.givens}
    patterns = {name: tuple(map(column.index, column)) for name, column in columns.items()}
    uses = Counter(patterns.values())
    return [
        name
        for name, pattern in patterns.items()
        if uses[pattern] > 1 and 2 * len(set(pattern)) <= len(pattern)
    ]


def _change(design: Design, given: Given, results: Sequence[Step]) -> Change | None:
    """The first plausible change of the given that moves one of the results; None if none does."""
    for change in _changes(design, given):
        if is_plausible_change(design.problem, design.values, change.after) and any(
            _moves(design, change, step) for step in results
        ):
            return change
    return None


def _changes(design: Design, given: Given) -> Iterator[Change]:
    """Every change of the given that may be tried, the best first."""
    own = design.values[given.id]
    if own and has_value(own):
        for value in _misread(given, own) if given.measured else _from_column(design, given, own):
            yield Change(given, value, design.under({given.id: value}))


def _from_column(design: Design, given: Given, own: float) -> list[float]:
    """The given's other values in the table: the farthest within a factor of two come first."""

    def rank(value: float) -> tuple[bool, float, float]:
        is_moderate = 1 / _LARGEST_FACTOR - 1e-9 <= value / own <= _LARGEST_FACTOR + 1e-9
        return not is_moderate, abs(value - own) * (-1 if is_moderate else 1), value

    cells = {float(row[given.id]) for row in issued_rows(design.problem)}
    return sorted((cell for cell in cells if cell and not math.isclose(cell, own)), key=rank)


def _misread(given: Given, own: float) -> list[float]:
    """Values a little off a measurement. One rig's readings belong together, so none may go far."""
    assert given.measured
    typed = given.unit.from_si(own)
    places = next((n for n in range(3, 7) if math.isclose(round(typed, n), typed)), 6)
    digit = max(10.0**-places, 10.0 ** (math.floor(math.log10(abs(typed))) - 3))
    near = (typed + side * size * digit for size in _MISREADINGS for side in (1, -1))
    low, high = given.measured
    return [value for value in map(given.unit.to_si, near) if low <= value <= high]


def _moves(design: Design, change: Change, step: Step) -> bool:
    """Whether the change moves the step noticeably, and in one direction all the way."""
    old, new = design.values[step.id], change.after[step.id]
    least = 2 * step.floor if step.level else max(_NOTICEABLE * step.kind.size(old), step.floor)
    if step.exact or step.kind.is_exact or not step.kind.distance(new, old) > least:
        return False
    if not step.kind.is_real:
        return True
    between = (_partly(design, change.given, change.value, part)[step.id] for part in _ON_THE_WAY)
    # A standard size has no values between its own.
    way = [old, *filter(has_value, between), new]
    return all((later - earlier) * (new - old) >= 0 for earlier, later in pairwise(way))


@lru_cache(maxsize=64)
def _partly(design: Design, given: Given, value: float, share: float) -> Values:
    own = design.values[given.id]
    return design.under({given.id: own + share * (value - own)})


def _question(design: Design, change: Change, step: Step) -> Question:
    given = change.given
    own, other = given.format(design.values[given.id]), given.format(change.value)
    if given.measured:
        supposed = f"{titled(given)}: при повторном измерении вышло не {own}, а {other}"
    else:
        supposed = f"{titled(given)} теперь не {own}, а {other}"
    same = "остальные данные те же"
    if kept := _kept_steps(design.problem, step):
        same = f"остальные данные и ваш выбор ({', '.join(map(briefly, kept))}) те же"
    text = f"{supposed}; {same}. Как изменится и почему: {titled(step, capital=False)}?"
    answer = _answer_with_reasons(design, change.after, step)
    return Question("what_if", text, answer, topic(given), topic(step))


def _answer_with_reasons(design: Design, after: Values, result: Step) -> tuple[str, ...]:
    """The answer's lines: how the result changes, each step on the way, and the kept picks."""
    problem, before = design.problem, design.values
    causes = _web_of_causes(problem, before, after, result)
    chain = _chain(design, after, result, causes)
    lines = [_outcome(result, before[result.id], after[result.id])]
    lines += [f"{n}) {_link(problem, step, before, after)}" for n, step in enumerate(chain, 1)]
    for loop in dict.fromkeys(_loop_of(step, causes) for step in chain):
        if (members := [briefly(step) for step in chain if step in loop])[1:]:
            lines.append(f"{', '.join(members)} зависят друг от друга и найдены приближениями.")
    if kept := _kept_steps(problem, result):
        listed = "; ".join(f"{briefly(x)} = {shown(x, before[x.id])}" for x in kept)
        anew = [briefly(x) for x in kept if not _would_be_picked(design, x, after)]
        redone = f" В новом проекте правило подбора изменило бы {', '.join(anew)}." if anew else ""
        lines.append(f"Расчёт при прежнем выборе: {listed}.{redone}")
    return tuple(lines)


def _kept_steps(problem: Problem, result: Step) -> list[Step]:
    """The picked steps that the result depends on."""
    picked = picked_steps(problem)
    reads = plan(problem, frozenset([result.id]), frozenset(step.id for step in picked)).reads
    return [step for step in picked if step.id in reads]


def _would_be_picked(design: Design, step: Step, after: Values) -> bool:
    solved = work_out(design.problem, after, design.picks, [step.id])
    return design.picks[step.id] in right_values(design.problem, step, solved)


def _web_of_causes(problem: Problem, before: Values, after: Values, result: Step) -> Causes:
    """The changed steps behind the result, traced back to the changed given."""
    causes: Causes = {}
    ahead = [result]
    while ahead:
        if (step := ahead.pop()) not in causes:
            causes[step] = list(_causes(problem, step, before, after))
            ahead += causes[step]
    return causes


def _behind(step: Step, causes: Causes) -> list[Step]:
    """The step and every step that its change comes from."""
    found = [step]
    for each in found:
        found += [cause for cause in causes[each] if cause not in found]
    return found


def _loop_of(step: Step, causes: Causes) -> frozenset[Step]:
    """The steps that both move this step and are moved by it."""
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
        """The sort key: a step follows its causes, and a loop starts where the given enters it."""
        depth, number = len(_behind(step, causes)), list(problem.steps).index(step.id)
        return step is result, depth, changed.isdisjoint(step.names), number

    return sorted(listed, key=place)


def _weight(step: Step, before: Values, after: Values) -> float:
    """The step's relative change; infinity for a level or an exact step, which always matter."""
    size = step.kind.size(before[step.id])
    if step.level or step.exact or not size:
        return math.inf
    return step.kind.distance(after[step.id], before[step.id]) / size


def _causes(problem: Problem, step: Step, before: Values, after: Values) -> Iterator[Step]:
    """The changed steps that move this one. The losing side of a `max` or an `if` does not."""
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
    """The old and the new value as texts, with enough digits to differ."""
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
    if not step.kind.has_true_zero or min(old, new) <= 0:
        return f"{way}: {values}."
    if (times := max(new / old, old / new)) >= 2:
        return f"{way} примерно {_times(times)}: {values}."
    return f"{way} на {format_number(100 * abs(new / old - 1), 2)} %: {values}."


def _times(ratio: float) -> str:
    rounded = round_to_digits(ratio, 2)
    if rounded.is_integer():
        return f"в {count(int(rounded), 'раз', 'раза', 'раз')}"
    return f"в {format_number(rounded)} раза"

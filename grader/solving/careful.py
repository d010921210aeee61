"""A simulated careful student, who rounds every value and may make any allowed choice."""

from collections.abc import Iterator, Mapping, Sequence

from grader.course.formula import Values
from grader.course.step_model import Step
from grader.quantities.cells import Value
from grader.solving.plan import Action, RootSearch, plan
from grader.solving.solution import Solution, right_values


def careful_answers(
    solution: Solution, start: Values | None = None, picks: Mapping[str, Value] | None = None
) -> dict[str, Value]:
    """The asked answers, by step id, of a student who rounds after every step.

    `start` is one of the solution's conventions. Steps in `picks` are taken, not worked out.
    """
    problem = solution.problem
    values = dict(start or solution.conventions[0])
    _work(plan(problem, frozenset(problem.steps)).actions, values, picks or {})
    return {step.id: values[step.id] for step in problem.asked}


def careful_students(solution: Solution) -> Iterator[dict[str, Value]]:
    """The answers of each kind of careful student.

    One rounds only the answers. The others round every step, with each convention and choice.
    """
    problem = solution.problem
    yield {step.id: as_written(step, solution.values[step.id]) for step in problem.asked}
    for start in solution.conventions:
        for picks in [{}, *other_picks(solution)]:
            yield careful_answers(solution, start, picks)


def other_picks(solution: Solution) -> list[dict[str, Value]]:
    """Each accepted option that is not the key, as `{step id: option}`."""
    problem = solution.problem
    return [
        {step.id: option}
        for step in problem.steps.values()
        if step.rule.is_choice
        for option in right_values(problem, step, solution.values)[1:]
    ]


def as_written(step: Step, value: Value) -> Value:
    """The value rounded to the digits that the form asks for."""
    if step.exact:
        return value
    if step.level:
        return round(value, 2)
    return step.kind.rounded(value, step.digits)


def _work(actions: Sequence[Action], values: Values, picks: Mapping[str, Value]) -> None:
    for action in actions:
        name = action.step.id
        if name in picks:
            values[name] = picks[name]
        else:
            action(values)
        values[name] = as_written(action.step, values[name])
        if isinstance(action, RootSearch):
            _work(action.others, values, picks)

"""Whether one set of givens can be issued: it has a key, and the marking of it is fair."""

from collections.abc import Iterator

from grader.audit.graphs import reading_faults
from grader.audit.key_values import key_faults as key_faults
from grader.audit.model import Finding
from grader.audit.proof import proof_findings
from grader.course.formula import Values, leaning
from grader.course.step_model import Step
from grader.marking.following import Follower
from grader.marking.tolerance import DEFAULT_TOLERANCE, matches
from grader.quantities.cells import Value
from grader.solving.careful import careful_students
from grader.solving.solution import Solution, right_values, work_out

_FAR_OFF = 0.15


def marking_faults(solution: Solution) -> Iterator[Finding]:
    """Where a careful student loses a point, or a far miss passes. The key must have no faults."""
    follower = Follower(solution, DEFAULT_TOLERANCE)
    key = solution.answers
    for answers in careful_students(solution):
        verdicts = follower.verdicts(answers)
        for step in solution.problem.asked:
            if verdicts[step.id] == "wrong":
                text = "аккуратный студент, округляя каждое значение, теряет балл"
                mend = "Задайте шагу floor или tolerance либо спросите промежуточную величину."
                figures = (step.kind.text(each[step.id], 4) for each in (answers, key))
                yield Finding(True, step.file, step.id, text, mend, " вместо ".join(figures))
    yield from reading_faults(solution)
    for step in solution.problem.asked:
        if step.floor or not step.kind.size(key[step.id]):
            continue
        for off in (step.kind.spoiled(key[step.id], 1 + miss) for miss in (_FAR_OFF, -_FAR_OFF)):
            if not _may_pass(solution, step, off) or _is_across_edge(solution, step, off):
                continue
            if follower.verdicts(key | {step.id: off})[step.id] == "correct":
                text = "ответ с ошибкой в 15 % засчитывается"
                yield Finding(
                    True, step.file, step.id, text, "Уменьшите допуск или смените данные."
                )


def edge_steps(solution: Solution) -> Iterator[Step]:
    """The steps whose branch or choice would change if a close comparison went the other way."""
    problem = solution.problem
    leaned = [leaning(solution.values, lean) for lean in (1, -1)]
    for step in problem.steps.values():
        if any(formula.compares for formula in step.formulas):
            own = _outcome(solution, step, solution.values)
            if any(_outcome(solution, step, values) != own for values in leaned):
                yield step


def warnings(solution: Solution) -> Iterator[Finding]:
    """Values on an edge, and where the marking of simulated students falls short."""
    for step in edge_steps(solution):
        text = "значение лежит на границе, поэтому засчитываются обе стороны"
        yield Finding(False, step.file, step.id, text)
    yield from proof_findings(solution)


def _outcome(solution: Solution, step: Step, values: Values) -> object:
    problem = solution.problem
    others = {name: values[name] for name in problem.steps if name != step.id}
    solved = work_out(problem, values, others, [step.id])
    return [step.kind.text(value, 6) for value in right_values(problem, step, solved)]


def _may_pass(solution: Solution, step: Step, value: Value) -> bool:
    """A quick test that spares marking the value: whether a key, route or option lies near it."""
    keys = solution.keys
    near = [key[step.id] for key in keys] + [way.value(key) for way in step.also for key in keys]
    return any(matches(step, value, each) for each in (*near, *step.rule.among(solution.values)))


def _is_across_edge(solution: Solution, step: Step, value: Value) -> bool:
    fits = [matches(step, value, key[step.id]) for key in solution.keys]
    return any(fits) and not any(fits[: len(solution.conventions)])

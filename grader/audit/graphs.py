"""The proof that a value which the sheet lets be read off a graph passes when it is read fairly."""

import re
from collections.abc import Iterator

from grader.audit.model import Finding
from grader.course.model import Problem
from grader.marking.tolerance import allowance
from grader.solving.careful import other_picks
from grader.solving.graph_reading import reading_error, steps_on_graphs
from grader.solving.solution import Solution, work_out

_INVITES_READING = re.compile(r"\b(по|с|из) графика?у?\b|графически", re.IGNORECASE)


def reading_faults(solution: Solution) -> Iterator[Finding]:
    """For each step with `graph = true`, under every allowed choice."""
    problem = solution.problem
    steps = [step for step in problem.asked if step.spec.graph]
    for picks in [{}, *other_picks(solution)] if steps else ():
        values = work_out(problem, solution.conventions[0], picks)
        for step in steps:
            if step not in steps_on_graphs(problem):
                text = "значение разрешено снять с графика, но ни на одной кривой оно не отмечено"
                mend = "Отметьте его точкой dot на графике с кривыми или уберите graph = true."
                yield Finding(True, step.file, step.id, text, mend)
            elif (error := reading_error(problem, step, values)) > allowance(step, values[step.id]):
                text = "студент, аккуратно сняв значение с графика, теряет балл"
                mend = "Увеличьте tolerance или уберите graph = true: лист велит его вычислить."
                figures = f"{step.kind.text(values[step.id], 3)} ± {step.kind.text(error, 2)}"
                yield Finding(True, step.file, step.id, text, mend, figures)


def reading_warnings(problem: Problem) -> Iterator[Finding]:
    """Where the author's words send the student to a graph, and the sheet says to calculate."""
    steps = steps_on_graphs(problem)
    words = " ".join((problem.spec.statement, *problem.spec.rules))
    if steps and not any(step.spec.graph for step in steps) and _INVITES_READING.search(words):
        text = "условие предлагает решать по графику, а лист велит все ответы вычислить"
        mend = "Задайте graph = true шагам, которые можно снять с графика."
        yield Finding(False, problem.file, "", text, mend)

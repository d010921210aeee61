"""What a step learns only from the whole problem: its system, kind, scale of degrees and law."""

from dataclasses import replace

from grader.course.model import Problem
from grader.course.step_kinds import with_kinds
from grader.course.step_laws import with_laws
from grader.course.step_systems import with_found_systems, with_named_systems
from grader.course.step_temperatures import with_temperatures

_PASSES = (with_named_systems, with_found_systems, with_kinds, with_temperatures, with_laws)


def linked(problem: Problem) -> Problem:
    """The problem with its steps complete. All that its formulas name must exist."""
    for complete in _PASSES:
        if changed := complete(problem):
            problem = replace(problem, steps={**problem.steps, **changed})
    return problem

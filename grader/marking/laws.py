"""What a student is told of a wrong step that no known slip explains."""

from grader.course.step_model import Step
from grader.quantities.notation import prose_text


def law_of(step: Step) -> str:
    """The law that the step rests on, as one sentence with no value in it."""
    return prose_text(step.explain)

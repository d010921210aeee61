"""What the editor shows beside the fields: one variant's sheet and solution, and the whole key."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from markupsafe import Markup

from grader.course.course import Course
from grader.course.model import Problem
from grader.course.step_model import Quantity
from grader.documents.problem_blocks import problem_heading
from grader.documents.rendering import to_html
from grader.documents.sheet import task_blocks
from grader.documents.statement import digits_of
from grader.documents.tree import Block
from grader.documents.worked import working_blocks
from grader.intake.forms.layout import Stamp
from grader.marking.form import mark_form
from grader.marking.model import Marks
from grader.quantities.cells import Value, cell_text
from grader.quantities.kind import has_value
from grader.records.model import Paper, Student
from grader.settings import Settings
from grader.solving import Solution, solve
from grader.workflows.pages.answers import AnswerField, Answers
from grader.workflows.pages.diagrams import DiagramTable, overlays, student_tables


class Trial(NamedTuple):
    """The author's own answers, marked as a student's would be."""

    fields: list[AnswerField]
    diagrams: list[DiagramTable]
    drawings: list[tuple[str, Markup]]
    marks: Marks | None
    """None until something is typed."""


@dataclass(frozen=True)
class Preview:
    """A problem that loads, in one of its variants."""

    course: Course
    problem: Problem
    variant: str
    settings: Settings

    @cached_property
    def solution(self) -> Solution:
        return solve(self.problem, self.problem.rows[self.variant])

    def sheet(self) -> Markup:
        blocks = task_blocks(self.solution, False, True, self.settings.tolerance)
        return _html([problem_heading(1, self.problem), *blocks])

    def worked(self) -> Markup:
        return _html([problem_heading(1, self.problem), *working_blocks(self.solution)])

    def key(self) -> dict[str, list[str]]:
        """By variant: the figure of each asked step, in its unit."""
        problem = self.problem
        solved = {row: solve(problem, data).values for row, data in problem.rows.items()}
        return {
            row: [figure_of(step, values[step.id]) for step in problem.asked]
            for row, values in solved.items()
        }

    def right_answers(self) -> dict[str, str]:
        """What a careful student would type, by code."""
        values, problem = self.solution.values, self.problem
        return {problem.code(step): figure_of(step, values[step.id]) for step in problem.asked}

    def trial(self, typed: Mapping[str, str]) -> Trial:
        student = Student(1, "", "", "", self.variant, "", ())
        paper = Paper(student, self.course, (self.solution,), Stamp("0" * 8, 1), "", diagrams=True)
        answers, marks = Answers.typed(paper, typed), None
        if answers.filled:
            points = answers.form.points if answers.drawn else None
            marks = mark_form(paper.solutions, answers.form.answers, self.settings, False, points)
        tables = student_tables(paper, answers.form, marks)[self.problem.id]
        drawings = overlays(self.solution, marks.problems[0]) if marks and answers.drawn else []
        return Trial(answers.fields(marks)[0][1], tables, drawings, marks)


def figure_of(quantity: Quantity, value: Value) -> str:
    """A value in the quantity's unit, without that unit; a dash if there is none."""
    if not has_value(value):
        return "—"
    if not quantity.kind.is_number:
        return quantity.kind.text(value)
    return cell_text(quantity.kind.cell(value, digits_of(quantity, value)))


def _html(blocks: list[Block]) -> Markup:
    frame = Markup('<div class="block{}">{}</div>')
    return Markup("").join(frame.format(" level" * x.aside, to_html(x.content)) for x in blocks)

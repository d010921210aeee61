"""The questions of one student's defence card."""

from grader.defence.card import card
from grader.defence.question import Question
from grader.marking.form import mark_form
from grader.results.model import StudentResult


def defence_questions(result: StudentResult) -> list[Question]:
    """From the attempt that counts; for a student with none, from their empty form."""
    paper, counted = result.paper, result.counted
    marks = counted.marks if counted else mark_form(paper.solutions, {}, None, paper.stamp.measured)
    attempts = [attempt.marks.problems for attempt in result.attempts]
    return card(marks.problems, attempts, f"{paper.stamp}")

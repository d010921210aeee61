"""The cards for the oral defence: several to a page, to be cut apart."""

from collections.abc import Sequence
from pathlib import Path

from grader.defence.card import card
from grader.defence.question import Question
from grader.documents.print_templates import block
from grader.marking.form import mark_form
from grader.pdf import Document
from grader.results.model import StudentResult


def defence_questions(result: StudentResult) -> list[Question]:
    """From the attempt that counts; for a student with none, from their empty form."""
    paper, counted = result.paper, result.counted
    marks = counted.marks if counted else mark_form(paper.solutions, {}, None, paper.stamp.measured)
    attempts = [attempt.marks.problems for attempt in result.attempts]
    return card(marks.problems, attempts, f"{paper.stamp}")


def cards_document(
    title: str, results: Sequence[StudentResult], with_answers: bool, path: Path
) -> Document:
    """`with_answers` makes the instructor's copy."""
    cards = [
        block("defence.card", title, result, defence_questions(result), with_answers)
        for result in results
    ]
    whose = "экземпляр преподавателя" if with_answers else "для студентов"
    return Document(path, f"Карточки защиты: {title}", cards, f"Карточки защиты, {whose}")

"""The cards for the oral defence: several to a page, to be cut apart."""

from collections.abc import Sequence
from pathlib import Path

from grader.documents.print_templates import block
from grader.pdf import Document
from grader.results.defence import defence_questions
from grader.results.model import StudentResult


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

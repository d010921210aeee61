"""The documents that an instructor prints on request: defence cards and the semester's register."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from grader.defence.card import card
from grader.defence.question import Question
from grader.documents.print_templates import block
from grader.marking.form import mark_form
from grader.pdf import Block, Document
from grader.results.model import SemesterRegister, StudentResult
from grader.settings import Settings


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


_MOST_COLUMNS = 6
"""Of assignments, in one table. More would be too narrow for «на доработку»."""


def register_document(register: SemesterRegister, settings: Settings, path: Path) -> Document:
    """`settings` give the university, the department and the instructor."""
    blocks: list[Block] = []
    for group in register.groups:
        head = block("semester.head", settings, group, heading=True)
        blocks.append(replace(head, new_page=bool(blocks)))
        blocks += _tables(register.of_group(group))
        blocks.append(block("semester.signature", settings))
    blocks = blocks or [block("semester.head", settings, "")]
    return Document(path, "Ведомость", blocks, "Ведомость расчётно-графических работ")


def _tables(register: SemesterRegister) -> Iterator[Block]:
    count = len(register.titles)
    yield block("semester.legend", register.titles, heading=True)
    for start in range(0, count, _MOST_COLUMNS):
        columns = range(start, min(start + _MOST_COLUMNS, count))
        yield block("semester.table", register.rows, columns, columns.stop == count)

"""The documents that an instructor prints on request: defence cards and the semester's register."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from grader.common.text import NO_BREAK_SPACE, format_number
from grader.defence.card import card
from grader.defence.question import Question
from grader.documents.problem_blocks import identity, institution
from grader.documents.prose import prose, with_unit
from grader.documents.tree import (
    Block,
    Document,
    Heading,
    Node,
    Panel,
    Paragraph,
    PrintedCell,
    PrintedTable,
    Styled,
    bold,
    joined,
)
from grader.marking.form import mark_form
from grader.results.model import RegisterRow, SemesterRegister, StudentResult
from grader.settings import Settings

_MOST_COLUMNS = 6
"""How many assignments one table holds. More columns would be too narrow for «на доработку»."""
_REGISTER_TITLE = "Ведомость расчётно-графических работ"
_BLANK_DATE = "«____» ______________ 20____ г."


def defence_questions(result: StudentResult) -> list[Question]:
    """A card's questions, drawn from the attempt that counts, or else from an empty form."""
    paper, counted = result.paper, result.counted
    marks = counted.marks if counted else mark_form(paper.solutions, {}, None, paper.stamp.measured)
    attempts = [attempt.marks.problems for attempt in result.attempts]
    return card(marks.problems, attempts, f"{paper.stamp}")


def cards_document(
    title: str, results: Sequence[StudentResult], with_answers: bool, path: Path
) -> Document:
    """A defence card for each student, several to a page. `with_answers` is for the instructor."""
    cards = [Block(Panel(tuple(_card(title, x, with_answers)), "card")) for x in results]
    whose = "экземпляр преподавателя" if with_answers else "для студентов"
    return Document(path, f"Карточки защиты: {title}", cards, f"Карточки защиты, {whose}")


def register_document(register: SemesterRegister, settings: Settings, path: Path) -> Document:
    """The «ведомость» to print and sign, with a page for each group."""
    signature = f"Преподаватель {'_' * 20} {settings.instructor}\u2003\u2003{_BLANK_DATE}"
    blocks: list[Block] = []
    for group in register.groups:
        blocks.append(Block(_head(settings, group), new_page=bool(blocks), keep_with_next=True))
        blocks += [*_tables(register.of_group(group)), Block(Paragraph(signature, "signature"))]
    return Document(path, "Ведомость", blocks or [Block(_head(settings, ""))], _REGISTER_TITLE)


def _card(title: str, result: StudentResult, with_answers: bool) -> Iterator[Node]:
    student, score = result.paper.student, ""
    if with_answers and result.final_score is not None:
        score = f" · {format_number(result.final_score, 4)} из 100, {result.grade}"
    yield Paragraph(("Защита работы · ", prose(title)), "institution")
    yield Paragraph(Styled(student.name, "student"))
    yield Paragraph((identity(student), score), "small")
    for number, question in enumerate(defence_questions(result), 1):
        yield Paragraph((bold(f"{number}."), "\u2002", prose(question.text)), "question")
        if with_answers:
            yield Panel(tuple(Paragraph(with_unit(line)) for line in question.answer), "reply")


def _head(settings: Settings, group: str) -> Panel:
    named = Paragraph(Styled(f"Группа {group}", "student")) if group else ()
    return Panel((institution(settings), Heading(1, _REGISTER_TITLE), named), "head")


def _tables(register: SemesterRegister) -> Iterator[Block]:
    """The list of the assignments, then the grades, in as many tables as the columns need."""
    numbers = [f"№{NO_BREAK_SPACE}{at + 1}" for at in range(len(register.titles))]
    titles = zip(numbers, register.titles, strict=True)
    listed = joined("; ", ((bold(x), f"{NO_BREAK_SPACE}— ", prose(title)) for x, title in titles))
    yield Block(Paragraph((listed, ". Под оценкой — дата защиты."), "titles"), keep_with_next=True)
    for start in range(0, len(numbers), _MOST_COLUMNS):
        columns = slice(start, start + _MOST_COLUMNS)
        totals = ["Зачтено", "Защищено"] if columns.stop >= len(numbers) else []
        names = ["№", "Студент", "Зачётка", *numbers[columns], *totals]
        head = tuple(PrintedCell(x, "serial" if x == "№" else "", is_heading=True) for x in names)
        rows = (
            tuple(_cells(n, row, columns))[: len(head)] for n, row in enumerate(register.rows, 1)
        )
        yield Block(PrintedTable(tuple(rows), "grid register", head=head))


def _cells(number: int, row: RegisterRow, columns: slice) -> Iterator[PrintedCell]:
    """One student's cells, which end with the two totals."""
    yield PrintedCell(str(number))
    yield PrintedCell(row.person.name + " (отчислен)" * row.person.expelled, "name")
    yield PrintedCell(row.person.record_book, "whole")
    for result in row.cells[columns]:
        grade, defended = (result.grade or "—") if result else "не выдана", None
        if result and (defence := result.defence):
            day = f"{'' if defence.passed else 'не защ. '}{defence.day:%d.%m.%y}"
            defended = Paragraph(Styled(day, "date"))
        yield PrintedCell(grade, below=defended)
    yield PrintedCell(f"{row.passed} из {row.issued}", "whole")
    yield PrintedCell(str(row.defended))

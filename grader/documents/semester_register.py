"""The semester's «ведомость»: a page for each group, to print and sign."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from grader.documents.print_templates import block
from grader.pdf import Block, Document
from grader.results.model import SemesterRegister
from grader.settings import Settings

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

"""The semester's register: each student's grades across all their assignments."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from grader.assignment.model import Details
from grader.assignment.people import People
from grader.common.text import label_key
from grader.results.model import Report, StudentResult


@dataclass(frozen=True)
class RegisterRow:
    person: Details
    cells: tuple[StudentResult | None, ...]
    """One for each of the register's titles; None where that assignment was not theirs."""

    @property
    def issued(self) -> int:
        return sum(cell is not None for cell in self.cells)

    @property
    def passed(self) -> int:
        return sum(cell.passed for cell in self.cells if cell)

    @property
    def defended(self) -> int:
        return sum(cell.defence.passed for cell in self.cells if cell and cell.defence)


@dataclass(frozen=True)
class SemesterRegister:
    titles: tuple[str, ...]
    rows: tuple[RegisterRow, ...]
    """By group, then by name."""

    @property
    def groups(self) -> list[str]:
        return list(dict.fromkeys(row.person.group for row in self.rows))

    def of_group(self, group: str) -> "SemesterRegister":
        """That group's rows, with only the assignments that somebody in it was given."""
        rows = [row for row in self.rows if row.person.group == group]
        kept = [at for at in range(len(self.titles)) if any(row.cells[at] for row in rows)]
        return SemesterRegister(
            tuple(self.titles[at] for at in kept),
            tuple(replace(row, cells=tuple(row.cells[at] for at in kept)) for row in rows),
        )


def semester_register(reports: Sequence[Report], people: People) -> SemesterRegister:
    """A column for each report. `people` must know the students of them all."""
    cells: dict[str, list[StudentResult | None]] = {}
    for at, report in enumerate(reports):
        for result in report.students:
            person = people.of(report.assignment_id, result.paper.student.serial)
            cells.setdefault(person.id, [None] * len(reports))[at] = result
    rows = [RegisterRow(people.by_id[key].details, tuple(own)) for key, own in cells.items()]
    rows.sort(key=lambda row: (row.person.group, _alphabetic(row.person.name)))
    return SemesterRegister(tuple(report.title for report in reports), tuple(rows))


def _alphabetic(name: str) -> list[str]:
    return list(map(label_key, name.split()))

"""The semester's register: each student's grades across all their assignments."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from grader.assignment.model import Assignment
from grader.common.text import label_key
from grader.results.model import Report, StudentResult
from grader.results.people import Person, people


@dataclass(frozen=True)
class RegisterRow:
    person: Person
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


def semester_register(
    reports: Sequence[Report], assignments: Sequence[Assignment]
) -> SemesterRegister:
    """A column for each report. `assignments` are those of the reports."""

    def cell(person: Person, report: Report) -> StudentResult | None:
        serial = person.serials.get(report.assignment_id, 0)
        return report.students[serial - 1] if 0 < serial <= len(report.students) else None

    everyone = sorted(people(assignments), key=lambda each: (each.group, _alphabetic(each.name)))
    rows = (RegisterRow(each, tuple(cell(each, report) for report in reports)) for each in everyone)
    return SemesterRegister(tuple(report.title for report in reports), tuple(rows))


def _alphabetic(name: str) -> list[str]:
    return list(map(label_key, name.split()))

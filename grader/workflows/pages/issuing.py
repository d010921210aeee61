"""From a roster, as the page takes it, to an issued assignment."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from grader.assignment.drafts import Draft, latecomers, new_assignment
from grader.assignment.semester import DETAILS
from grader.common.parallel import Progress
from grader.errors import InputError
from grader.intake.model import Roster, RosterRow
from grader.intake.roster import read_roster
from grader.settings import Settings
from grader.workflows.generate import Issue, generate
from grader.workflows.pages.home import Home
from grader.workflows.pages.uploads import Upload
from grader.workflows.semester import group_roster, save_groups

__all__ = ["Draft", "Drafts", "first_title", "issue", "latecomers", "new_assignment", "roster_from"]

_MOST_DRAFTS = 20


class Drafts(dict[str, Draft]):
    """The latest drafts by id. Each of the instructor's tabs may have its own."""

    def add(self, draft: Draft) -> None:
        self[draft.id] = draft
        for stale in list(self)[:-_MOST_DRAFTS]:
            del self[stale]


def roster_from(
    home: Home, saved: Sequence[str], file: Upload | None, pasted: str, group: str = ""
) -> Roster:
    """All that was given as one roster. Rows that name no group get `group`."""
    rosters = [group_roster(home.root, saved)] if saved else []
    if file:
        rosters.append(read_roster(file[1], file[0]))
    if pasted.strip():
        rosters.append(read_roster(pasted.encode("utf-8-sig", "replace"), "Вставленный список"))
    if not rosters:
        raise InputError("списка нет", "Выберите файл или вставьте список в поле.")
    rows = [replace(row, group=row.group or group) for each in rosters for row in each.rows]
    seen: dict[str, RosterRow] = {}
    for row in rows:
        if row.record_book and seen.setdefault(row.record_book.casefold(), row) is not row:
            fault = f"{row.name}, зачётка {row.record_book}, стоит в двух списках"
            raise InputError(fault, "Оставьте один из них.")
    warnings = tuple(warning for each in rosters for warning in each.warnings)
    return replace(rosters[-1], rows=tuple(rows), warnings=warnings)


def issue(
    home: Home, draft: Draft, out: Path, settings: Settings | None, progress: Progress
) -> Issue:
    """Issue the draft into `out`. A semester remembers its groups and the title page's details."""
    issued = generate(
        draft.course,
        draft.roster,
        out,
        draft.options,
        settings,
        progress,
        update=bool(draft.changes),
    )
    if home.is_semester:
        named = tuple(row for row in draft.roster.rows if row.group)
        save_groups(home.root, replace(draft.roster, rows=named), is_whole=False)
        if settings:
            known = home.semester().details
            home.save_details(**{name: known[name] or getattr(settings, name) for name in DETAILS})
    return issued


def first_title(home: Home, draft: Draft) -> str:
    """The title to suggest: in a semester, numbered among the assignments of these students."""
    if not home.is_semester:
        return ""
    groups = {row.group for row in draft.roster.rows}
    earlier = [
        served
        for served in home.assignments()[0]
        if groups & {student.group for student in served.opened.assignment.students}
    ]
    return f"РГР № {len(earlier) + 1}. {draft.title}"

"""Each student's last day, and what happens after it."""

from datetime import date

from grader.assignment.ledger import Work
from grader.assignment.loaded import OpenAssignment
from grader.errors import InputError
from grader.settings import Settings


def due_for(settings: Settings, work: Work) -> date | None:
    """The student's last day: the later of the deadline and their extension. None if no date."""
    return settings.due and max(settings.due, work.extension or settings.due)


def day_of(moment: float) -> date:
    """The day by this computer's clock. A file's own time may be anything, and then it is day 1."""
    try:
        return date.fromtimestamp(moment)
    except (OverflowError, OSError, ValueError):
        return date.min


def check_may_hand_in(opened: OpenAssignment, serial: int, day: date | None = None) -> None:
    """Raises InputError, fit to show the student, unless their work is taken on that day."""
    settings, ask = opened.settings, "Обратитесь к преподавателю."
    if settings.closed or opened.assignment.students[serial - 1].expelled:
        raise InputError("приём работ по этому заданию закрыт", ask)
    if settings.late == "refuse":
        due = due_for(settings, opened.folder.record.ledger().work(serial))
        if due and (day or date.today()) > due:
            raise InputError(f"срок сдачи истёк {due:%d.%m.%Y}, и работы не принимаются", ask)

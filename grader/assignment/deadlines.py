"""Each student's last day, and what happens after it."""

from datetime import date

from grader.assignment.ledger import Ledger
from grader.assignment.loaded import OpenAssignment
from grader.errors import InputError
from grader.settings import Settings


def due_for(settings: Settings, ledger: Ledger, serial: int) -> date | None:
    """The student's last day: the later of the deadline and their extension. None if no date."""
    return settings.due and max(settings.due, ledger.extensions.get(serial, settings.due))


def is_late(time: float, due: date | None) -> bool:
    """Whether this moment lies after the last day, by this computer's clock."""
    try:
        return due is not None and date.fromtimestamp(time) > due
    except (OverflowError, OSError, ValueError):  # A file's own time may be anything.
        return False


def check_may_hand_in(opened: OpenAssignment, serial: int) -> None:
    """Raises InputError, fit to show the student, unless their work is taken now."""
    settings, ask = opened.settings, "Обратитесь к преподавателю."
    if settings.closed or opened.assignment.students[serial - 1].expelled:
        raise InputError("приём работ по этому заданию закрыт", ask)
    if settings.late == "refuse":
        with opened.folder.changing_ledger() as ledger:
            due = due_for(settings, ledger, serial)
        if due and date.today() > due:
            raise InputError(f"срок сдачи истёк {due:%d.%m.%Y}, и работы не принимаются", ask)

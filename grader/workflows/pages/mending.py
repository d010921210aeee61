"""What an edit of a course has done to the assignments that were issued from it."""

from pathlib import Path
from typing import NamedTuple

from grader.common.text import count
from grader.intake.files.course_folder import CourseFolder
from grader.quantities.notation import prose_text
from grader.records.copies import courses_from
from grader.workflows.course_changes import WaitingChange
from grader.workflows.pages.home import Home
from grader.workflows.pages.served import ServedAssignment


class IssuedFrom(NamedTuple):
    """An assignment that has problems of a course."""

    served: ServedAssignment
    is_current: bool
    """Whether it goes by the course as that is now."""
    waiting: WaitingChange | None
    obstacle: str
    """Why it can't take the course as that is now; empty if it can."""
    is_put_off: bool
    """Whether it is busy, and has yet to look at the edit."""

    @property
    def sentence(self) -> str:
        title = f"«{prose_text(self.served.opened.title)}»"
        if self.is_current:
            return f"Сохранённые правки уже внесены в работу {title}; выданные числа прежние."
        if self.is_put_off:
            return f"Работа {title} сейчас занята; правка дойдёт до неё следом."
        if not self.waiting:
            return f"Работа {title} идёт по прежней версии. {self.obstacle}".strip()
        moved = count(len(self.waiting.moves), "студента", "студентов", "студентов")
        why = f": у {moved} изменится оценка" if self.waiting.moves else ""
        return f"В работе {title} правка ждёт вашего решения{why}."


def pass_edit_on(home: Home, root: Path) -> list[IssuedFrom]:
    """Let each assignment issued from the course in `root` take its changes that move no mark."""
    found, fingerprint = [], CourseFolder(root).fingerprint()
    for served in home.assignments()[0]:
        for name in courses_from(served.opened, root):
            news = served.follow_courses()
            is_current = news.opened.assignment.sources[name].fingerprint == fingerprint
            waiting = next((change for change in news.waiting if change.name == name), None)
            obstacle = news.obstacles.get(name, "")
            now, is_put_off = home.served(served.opened.folder), news.is_put_off and not is_current
            found.append(IssuedFrom(now, is_current, waiting, obstacle, is_put_off))
    return found

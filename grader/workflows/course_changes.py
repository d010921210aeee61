"""Follows changes to a course after the issue. A change that would move a mark waits."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from grader.common.files import write_whole
from grader.common.parallel import Progress, no_progress
from grader.common.text import format_number
from grader.quantities.notation import prose_text
from grader.records.copies import CourseChange, course_change, keep_courses, open_assignment
from grader.records.events import Channel, CourseChanged
from grader.records.folder import keep_snapshot
from grader.records.loaded import OpenAssignment
from grader.results.file_marking import Marker
from grader.results.gathering import gather
from grader.results.model import StudentResult
from grader.workflows.decisions import decide

_HOW_TO_TAKE = "Принять изменение: кнопка на странице работы или rgr grade ПАПКА --take-course."


@dataclass(frozen=True)
class WaitingChange:
    """A change of a course that the instructor has yet to take or decline."""

    name: str
    fingerprint: str
    lead: str
    """A sentence that says what has happened to the course."""
    moves: tuple[str, ...]
    """A phrase for each student whose mark would change, with the old and the new mark."""


@dataclass(frozen=True)
class CourseNews:
    """The assignment after `follow_courses`, and what the instructor should be told."""

    opened: OpenAssignment
    waiting: tuple[WaitingChange, ...]
    notices: tuple[str, ...]
    """Sentences on the changes that were taken, and on the changes that can't be taken."""
    obstacles: Mapping[str, str] = field(default_factory=dict)
    """By the course's name: why its change can't be taken."""
    is_put_off: bool = False
    """Whether the courses were not looked at, since a long run holds the folder."""

    @property
    def sentences(self) -> list[str]:
        """The notices and the waiting changes as plain sentences, for a command's output."""
        said = (f"{c.lead} {'; '.join(c.moves)}{'.' * bool(c.moves)} " for c in self.waiting)
        return [*self.notices, *(each + _HOW_TO_TAKE for each in said)]


def follow_courses(
    opened: OpenAssignment,
    takes: bool | str = False,
    channel: Channel = "command",
    progress: Progress = no_progress,
) -> CourseNews:
    """Take each change of a course that moves no mark. The caller holds the folder's lock.

    A change that moves marks is taken only if `takes` is True, or is that change's fingerprint.
    """
    waiting, notices, obstacles = [], [], {}
    for name in opened.assignment.sources:
        if not (change := course_change(opened, name)):
            continue
        title = prose_text(opened.courses[name].spec.title)
        mended = change.mended
        obstacle = _fault_in(mended, name) if mended else change.obstacle
        if obstacle or not mended:
            lead = f"Курс «{title}» изменился, но работа идёт по его копии в папке задания."
            notices.append(f"{lead} {obstacle}")
            obstacles[name] = obstacle
            continue
        before, after = (each.assignment.sources[name].fingerprint for each in (opened, mended))
        is_asked = takes in (True, after)
        if not is_asked and after in opened.folder.record.ledger().declined_courses:
            continue
        moves = () if is_asked else _moves(opened, mended, progress)
        if not is_asked and (moves or change.is_other_course):
            waiting.append(WaitingChange(name, after, _lead(change, title), moves))
            continue
        opened = store_courses(mended)
        event = CourseChanged(name, before, after)
        opened.folder.record.add(channel if is_asked else "program", event)
        keep_snapshot(opened.folder)
        notices.append(
            f"Курс «{title}» изменился после выдачи: ключ пересчитан, выданные данные прежние. "
            + (
                "Листы и решения обновятся сами."
                if channel == "page"
                else "Перепечатайте задания и решения."
            )
        )
    return CourseNews(opened, tuple(waiting), tuple(notices), obstacles)


def decline_course(opened: OpenAssignment, name: str, fingerprint: str) -> None:
    """Keep the folder's copy of the course, and ask no more about this very change."""
    if source := opened.assignment.sources.get(name):
        decide(opened, CourseChanged(name, source.fingerprint, fingerprint, is_taken=False))


def store_courses(opened: OpenAssignment) -> OpenAssignment:
    """Copy the assignment's courses into its folder, and write the key anew.

    The students' files are noted as out of date. The caller holds the folder's lock.
    """
    from grader.workbooks.key import key_workbook

    folder = opened.folder
    key = key_workbook(opened.papers, opened.settings)
    folder.instructor.mkdir(exist_ok=True)
    write_whole(folder.key, key)
    keep_courses(opened)
    serials = tuple(student.serial for student in opened.assignment.students)
    folder.write_assignment(replace(opened.assignment, unprinted=serials))
    return open_assignment(folder)


def _fault_in(mended: OpenAssignment, name: str) -> str:
    """Why the changed course can't be shown to the students, as a sentence; empty if it can."""
    from grader.audit.checks import problem_faults, sheet_faults

    for solution in mended.solutions:
        if (problem := solution.problem).folder == mended.courses[name].folder:
            for fault in (*problem_faults(problem), *sheet_faults(solution)):
                return f"В задаче «{prose_text(problem.spec.title)}» ошибка: {fault.text}."
    return ""


def _lead(change: CourseChange, title: str) -> str:
    if change.is_other_course:
        return f"На месте курса «{title}» теперь другой курс. Работа идёт по прежнему."
    return f"Курс «{title}» изменился, и от этого изменились бы оценки. Пока они прежние."


def _moves(opened: OpenAssignment, mended: OpenAssignment, progress: Progress) -> tuple[str, ...]:
    ledger = opened.folder.record.ledger()
    now, then = (gather(Marker(each), ledger, (), progress).students for each in (opened, mended))
    return tuple(
        f"{old.paper.student.name}: {_mark(old)} → {_mark(new)}"
        for old, new in zip(now, then, strict=True)
        if _mark(old) != _mark(new)
    )


def _mark(result: StudentResult) -> str:
    if not result.counted:
        return "нет работы"
    drawn = result.counted.marks.diagram_score
    diagrams = "" if drawn is None else f", графики {format_number(drawn)}"
    return f"{format_number(result.counted.marks.score)}{diagrams} ({result.grade})"

"""An open assignment: its settings and courses, each student's solved problems and last day."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, lru_cache

from grader.course.course import Course
from grader.course.model import Problem
from grader.errors import InputError, suggest
from grader.intake.forms.layout import OWN_COURSE
from grader.quantities.kind import has_value
from grader.records.database import stored_bytes
from grader.records.folder import AssignmentFolder
from grader.records.ledger import Work
from grader.records.model import Assignment, Paper, Student, Task, title_of
from grader.settings import Settings
from grader.solving import Solution, solve


@dataclass(frozen=True)
class OpenAssignment:
    """An assignment with its settings and courses loaded, ready for printing and marking."""

    folder: AssignmentFolder
    assignment: Assignment
    settings: Settings
    courses: Mapping[str, Course]
    fingerprints: tuple[str, ...] = ()
    """The courses' fingerprints when they were opened. Cached marks are valid only for these."""

    @property
    def course(self) -> Course:
        return self.courses[self.assignment.course]

    @property
    def title(self) -> str:
        return self.settings.title or title_of(self.courses.values())

    @cached_property
    def digest(self) -> str:
        """A hash of all that marks depend on: what was issued, the settings and the courses."""
        settings = self.settings.model_dump_json(exclude={"closed", "checks"})
        issued = replace(self.assignment, revision=0, unprinted=())
        stored = stored_bytes(issued) + f"{settings}{self.fingerprints}".encode()
        return hashlib.sha256(stored).hexdigest()

    @cached_property
    def papers(self) -> list[Paper]:
        """Each student's paper, in the order of their serials."""
        return list(map(self.paper, self.assignment.students))

    @cached_property
    def solutions(self) -> list[Solution]:
        """The solved problems of all papers. One that several students share is listed once."""
        return list(dict.fromkeys(each for paper in self.papers for each in paper.solutions))

    def paper(self, student: Student) -> Paper:
        assignment, address = self.assignment, self.settings.server_url.strip().rstrip("/")
        names = (
            f"{name} {OWN_COURSE}" if source.folder else name
            for name, source in assignment.sources.items()
        )
        return Paper(
            student,
            self.course,
            tuple(map(self._solution, student.tasks)),
            assignment.stamp(student),
            ", ".join(names),
            f"{address}/s/{assignment.token(student)}" if address else "",
            assignment.access_code(student),
            assignment.options.diagrams,
            assignment.options.self_check,
            assignment.options.report,
            other_courses=tuple(each for each in self.courses.values() if each is not self.course),
        )

    def has_own_copy(self, name: str) -> bool:
        """Whether this course was read from the folder, and not from its original."""
        return self.courses[name].folder.root == (self.folder.courses / name).resolve()

    def check_keys(self) -> None:
        """Raises InputError if a course was so edited that some issued data has no solution."""
        for solution in self.solutions:
            for step in solution.problem.asked:
                if not has_value(solution.values[step.id]):
                    fault = "для выданных данных у шага нет решения"
                    raise InputError(fault, "Исправьте формулу.", step.file, f"шаг «{step.id}»")

    def check_weights(self) -> None:
        """Raises InputError if the settings give a weight to a problem or step that is unknown."""
        problems = {solution.problem for solution in self.solutions}
        for code in self.settings.weight_of:
            name = code.partition(".")[0]
            owners = [
                each
                for each in self.courses.values()
                if name in (*each.spec.problems, *each.aliases)
            ]
            among = [course.problem(name) for course in owners] or problems
            codes = [c for each in among for c in (each.id, *each.asked_codes)]
            if code not in codes:
                file, mend = self.folder.settings_file, suggest(code, sorted(codes))
                raise InputError(f"нет такой задачи или шага: «{code}»", mend, file, "weights")

    def _solution(self, task: Task) -> Solution:
        problem = self.courses[task.course].problem(task.problem)
        return _solved(problem, *task.data.items())


def due_for(settings: Settings, work: Work) -> date | None:
    """The student's last day: the later of the deadline and their extension.

    None if no deadline.
    """
    return settings.due and max(settings.due, work.extension or settings.due)


def day_of(moment: float) -> date:
    """The day of a moment by this computer's clock; `date.min` for a time out of all range."""
    try:
        return date.fromtimestamp(moment)
    except (OverflowError, OSError, ValueError):
        return date.min


def check_may_hand_in(opened: OpenAssignment, serial: int, day: date | None = None) -> None:
    """Raises InputError, worded for the student, if their work is not accepted on that day."""
    settings, ask = opened.settings, "Обратитесь к преподавателю."
    if settings.closed or opened.assignment.students[serial - 1].expelled:
        raise InputError("приём работ по этому заданию закрыт", ask)
    if settings.late == "refuse":
        due = due_for(settings, opened.folder.record.ledger().work(serial))
        if due and (day or date.today()) > due:
            raise InputError(f"срок сдачи истёк {due:%d.%m.%Y}, и работы не принимаются", ask)


@lru_cache(maxsize=2048)
def _solved(problem: Problem, *issued: tuple[str, float | str]) -> Solution:
    return solve(problem, problem.completed(dict(issued)))

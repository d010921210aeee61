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
from grader.records.model import Assignment, Paper, Student, Task
from grader.settings import Settings
from grader.solving import Solution, solve


@dataclass(frozen=True)
class OpenAssignment:
    folder: AssignmentFolder
    assignment: Assignment
    settings: Settings
    courses: Mapping[str, Course]
    fingerprints: tuple[str, ...] = ()
    """Of the courses as they were when opened. Marks are reused only under the same ones."""

    @property
    def course(self) -> Course:
        return self.courses[self.assignment.course]

    @property
    def title(self) -> str:
        return self.settings.title or self.course.spec.title

    @cached_property
    def digest(self) -> str:
        """A hash of all that marks depend on: what was issued, the settings and the courses."""
        settings = self.settings.model_dump_json(exclude={"closed", "checks"})
        issued = replace(self.assignment, revision=0, unprinted=())
        stored = stored_bytes(issued) + f"{settings}{self.fingerprints}".encode()
        return hashlib.sha256(stored).hexdigest()

    @cached_property
    def papers(self) -> list[Paper]:
        """In the order of the students' serials."""
        return list(map(self.paper, self.assignment.students))

    @cached_property
    def solutions(self) -> list[Solution]:
        """Each distinct one once."""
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
        )

    def has_own_copy(self, name: str) -> bool:
        """Whether this course was read from the folder, and not from its original."""
        return self.courses[name].folder.root == (self.folder.courses / name).resolve()

    def check_keys(self) -> None:
        """A course edited since the issue must still solve all that was issued."""
        for solution in self.solutions:
            for step in solution.problem.asked:
                if not has_value(solution.values[step.id]):
                    fault = "для выданных данных у шага нет решения"
                    raise InputError(fault, "Исправьте формулу.", step.file, f"шаг «{step.id}»")

    def check_weights(self) -> None:
        """A misspelt code would silently weigh nothing."""
        problems = {solution.problem for solution in self.solutions}
        for code in self.settings.weight_of:
            name = code.partition(".")[0]
            owners = [each for each in self.courses.values() if name in each.spec.problems]
            among = [course.problem(name) for course in owners] or problems
            codes = [c for each in among for c in (each.id, *each.asked_codes)]
            if code not in codes:
                file, mend = self.folder.settings_file, suggest(code, sorted(codes))
                raise InputError(f"нет такой задачи или шага: «{code}»", mend, file, "weights")

    def _solution(self, task: Task) -> Solution:
        problem = self.courses[task.course].problem(task.problem)
        return _solved(problem, *task.data.items())


@lru_cache(maxsize=2048)
def _solved(problem: Problem, *issued: tuple[str, float | str]) -> Solution:
    return solve(problem, problem.completed(dict(issued)))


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

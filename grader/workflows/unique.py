"""Each new student's own numbers, and what the instructor should know before choosing them."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from random import Random

from grader.common.parallel import Progress, map_in_chunks
from grader.common.text import count, label_key
from grader.course.course import Course
from grader.course.model import Data, Problem
from grader.quantities.cells import Value
from grader.quantities.notation import prose_text
from grader.records.model import Assignment, Student
from grader.solving import solve

_SPARE = 0.15
"""A trial draws for this share of extra students, since the real draw may be less lucky."""


@dataclass(frozen=True)
class SharedData:
    """How many students would share their data, if all got it from the variant table."""

    students: int
    sharing: int
    """How many share the data of at least one problem with a groupmate."""
    sharing_all: int
    """How many share the data of every one of their problems with groupmates."""
    across_groups: int
    """How many share data only with students of other groups."""
    sentence: str
    """These figures as a Russian sentence; empty if no new student shares any data."""


@dataclass(frozen=True)
class Crowding:
    """A warning that a problem may have too few different answers for a group.

    It applies when each student's data is drawn at random (`--unique`).
    """

    problem: str
    room: int
    """About how many students of one group can get different main answers."""
    students: int
    """How many students of that group have the problem."""
    sentence: str


@dataclass
class _GroupDraw:
    """The drawing of one problem's numbers for one group, within which the answers must differ."""

    problem: Problem
    tolerance: float
    issued: list[Data] = field(default_factory=list)
    """The data of the group's students who have the problem already."""
    wanted: dict[int, tuple[str, Data]] = field(default_factory=dict)
    """The random seed and the table's row of each new student, by serial."""

    def issued_answers(self) -> list[dict[str, Value]]:
        return [solve(self.problem, self.problem.completed(data)).answers for data in self.issued]


def shared_data(
    assignment: Assignment, courses: Mapping[str, Course], added: Sequence[Student]
) -> SharedData:
    """Count the shared data among the assignment's students and the `added` ones.

    The expelled are left out, and so is data that each student measures on a rig.
    """
    students = [each for each in (*assignment.students, *added) if not each.expelled]
    held = {each.serial: list(_handed_data(assignment, courses, each)) for each in students}
    anywhere = Counter(data for each in held.values() for data in each)
    in_group = Counter((label_key(s.group), data) for s in students for data in held[s.serial])
    shared = [sum(in_group[label_key(s.group), d] > 1 for d in held[s.serial]) for s in students]
    with_anyone = {serial for serial, own in held.items() if any(anywhere[d] > 1 for d in own)}
    sharing = sum(map(bool, shared))
    whole = sum(0 < n == len(each.tasks) for n, each in zip(shared, students, strict=True))
    found = SharedData(len(students), sharing, whole, len(with_anyone) - sharing, "")
    if with_anyone.isdisjoint(student.serial for student in added):
        return found
    return replace(found, sentence=_sharing_sentence(found, {len(s.tasks) for s in students}))


def data_notices(
    assignment: Assignment, courses: Mapping[str, Course], added: Sequence[Student]
) -> list[str]:
    """The warning about shared data, if any, before the `added` students get the table's rows."""
    sentence = "" if assignment.options.unique else shared_data(assignment, courses, added).sentence
    advice = "" if assignment.students else " Свои числа каждому даёт --unique."
    return [sentence + advice] if sentence else []


def crowded_problems(
    assignment: Assignment,
    courses: Mapping[str, Course],
    added: Sequence[Student],
    tolerance: float,
) -> list[Crowding]:
    """The problems for which `with_unique_data` is likely to run out of different answers.

    A quick trial on each problem's largest group tells. It needs no secret and stores nothing.
    """
    from grader.audit.own_data import room_for

    lots = _group_draws(assignment, courses, added, tolerance)
    lots.sort(key=lambda lot: len(lot.issued) + len(lot.wanted))
    found = []
    for problem, lot in {lot.problem: lot for lot in lots}.items():
        bases, size = [base for _, base in lot.wanted.values()], len(lot.issued) + len(lot.wanted)
        bases += bases[: int(_SPARE * size)]
        served = room_for(problem, bases, lot.issued_answers(), tolerance)
        if size > 1 and served < len(bases):
            room = max(len(lot.issued) + served, 1)
            found.append(Crowding(problem.id, room, size, _crowding_sentence(problem, room, size)))
    return found


def with_unique_data(
    assignment: Assignment,
    courses: Mapping[str, Course],
    added: Sequence[Student],
    tolerance: float,
    notices: list[str],
    progress: Progress,
) -> list[Student]:
    """The added students with drawn givens. Where answers still coincide, `notices` say so."""
    lots = _group_draws(assignment, courses, added, tolerance)
    drawn: dict[tuple[int, str], Data] = {}
    crowded: dict[Problem, int] = defaultdict(int)
    results = map_in_chunks(
        _draw_for_group, lots, 1, "Выбор данных", progress, 2 if added[20:] else 99
    )
    for lot, result in zip(lots, results, strict=True):
        for serial, (data, is_distinct) in zip(lot.wanted, result, strict=True):
            drawn[serial, lot.problem.id] = data
            crowded[lot.problem] += not is_distinct
    notices += [
        f"{_named(problem)}: диапазоны данных тесны для такой группы; у {_students(number)} один "
        "из главных ответов совпадает с ответом одногруппника в пределах допуска."
        for problem, number in crowded.items()
        if number
    ]
    return [
        replace(
            student,
            tasks=tuple(
                replace(task, data=drawn[student.serial, task.problem]) for task in student.tasks
            ),
        )
        for student in added
    ]


def _handed_data(
    assignment: Assignment, courses: Mapping[str, Course], student: Student
) -> Iterator[Hashable]:
    """Each of the student's problems together with its givens, unless they are measured."""
    for task in student.tasks:
        problem = courses[task.course].problem(task.problem)
        if not (assignment.options.measured and problem.measured):
            yield problem, *problem.completed(task.data).values()


def _group_draws(
    assignment: Assignment,
    courses: Mapping[str, Course],
    added: Iterable[Student],
    tolerance: float,
) -> list[_GroupDraw]:
    """A draw for each problem and group in which some added student is to get new numbers."""
    lots: dict[tuple[str, str], _GroupDraw] = {}
    for student in (*assignment.students, *added):
        for task in student.tasks:
            problem = courses[task.course].problem(task.problem)
            lot = lots.setdefault(
                (task.problem, label_key(student.group)), _GroupDraw(problem, tolerance)
            )
            if student.serial <= len(assignment.students):
                lot.issued.append(task.data)
            else:
                seed = assignment.derived(f"draw {student.record_book} {task.problem}")
                lot.wanted[student.serial] = (seed, task.data)
    return [lot for lot in lots.values() if lot.wanted]


def _draw_for_group(lot: _GroupDraw) -> list[tuple[Data, bool]]:
    """Each new student's data, and whether its main answers differ from all their groupmates'."""
    # Imported here, since `generate` mostly has no need of the whole audit.
    from grader.audit.own_data import own_data

    neighbours, results = lot.issued_answers(), []
    for seed, base in lot.wanted.values():
        drawn = own_data(lot.problem, base, Random(seed), neighbours, lot.tolerance)
        neighbours.append(drawn.solution.answers)
        results.append((drawn.solution.data, drawn.is_distinct))
    return results


def _sharing_sentence(shared: SharedData, sizes: set[int]) -> str:
    """The figures as a Russian sentence. `sizes` are the numbers of problems that students have."""
    return f"По таблице вариантов {'; '.join(_sharing_clauses(shared, sizes))}."


def _sharing_clauses(shared: SharedData, sizes: set[int]) -> Iterator[str]:
    data = "данные задачи" if sizes == {1} else "данные хотя бы одной задачи"
    of_all = f"из {_students(shared.students)}"
    if shared.sharing:
        yield f"у {shared.sharing} {of_all} {data} совпадут с данными одногруппника"
    if shared.sharing_all and sizes != {1}:
        problems = count(min(sizes), "задачу", "задачи", "задач") if len(sizes) == 1 else "задачи"
        can = count(shared.sharing_all, "из них сможет", "из них смогут", "из них смогут")
        yield f"{can} собрать у одногруппников все свои {problems}"
    if shared.across_groups and shared.sharing:
        yield f"ещё у {shared.across_groups} данные совпадут с данными студента другой группы"
    elif shared.across_groups:
        yield f"у {shared.across_groups} {of_all} {data} совпадут с данными студента другой группы"


def _crowding_sentence(problem: Problem, room: int, size: int) -> str:
    outcome = "совпадёт" if room < size else "может совпасть"
    mend = (
        "расширьте диапазоны в разделе [draw]"
        if problem.spec.draw
        else "добавьте в таблицу вариантов более несхожие данные"
    )
    return (
        f"{_named(problem)}: своих чисел с разными ответами хватит примерно на "
        f"{room} чел., а в группе её решают {size}. "
        f"У некоторых главный ответ {outcome} с чужим в пределах допуска; чтобы этого избежать, "
        f"{mend}."
    )


def _named(problem: Problem) -> str:
    return f"Задача «{prose_text(problem.spec.title)}»"


def _students(number: int) -> str:
    """A number of students in the genitive: «у 21 студента», «из 30 студентов»."""
    return count(number, "студента", "студентов", "студентов")

"""`rgr generate` and `rgr reprint`: from a roster to sheets, forms, the key and solutions."""

import secrets
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from grader.audit.model import Finding
from grader.common.cache import recall, remember
from grader.common.cancelling import interruptible
from grader.common.files import file_errors, made_folder, output_folder
from grader.common.parallel import Progress, alongside, map_in_chunks, no_progress
from grader.course.course import Course
from grader.errors import InputError
from grader.intake.files.limits import read_input
from grader.intake.model import Roster
from grader.intake.rosters.reading import read_roster
from grader.marking.diagrams.points import blank_diagrams
from grader.records.composing import load_courses
from grader.records.copies import open_assignment, source_of
from grader.records.events import Channel
from grader.records.folder import AssignmentFolder
from grader.records.loaded import OpenAssignment
from grader.records.model import Assignment, Options, Paper, Student
from grader.records.rosters import changes_text, take_roster
from grader.settings import Settings, parse_settings
from grader.workflows.course_changes import follow_courses
from grader.workflows.issuing import corrections_between, outdated_students, print_and_store
from grader.workflows.recovery import ready_folder
from grader.workflows.semester import folders_and_people
from grader.workflows.students import spread_corrections
from grader.workflows.unique import data_notices, with_unique_data
from grader.workflows.written_reports import checked_title_page, set_title_page

_AUDIT_STAGE = "Проверка данных"
_MANY_SOLUTIONS = 100

_FLAGS = {
    "unique": "--unique", "measured": "--measured", "assign": "--assign",
    "problems": "--problems", "swaps": "--swap", "diagrams": "--diagrams", "report": "--report",
}  # fmt: skip


@dataclass(frozen=True)
class Issue:
    """What `generate` or `reprint` did."""

    folder: AssignmentFolder
    students: tuple[Student, ...]
    """All the students of the assignment."""
    added: tuple[Student, ...]
    """The students whom this run added."""
    notices: tuple[str, ...]
    changes: tuple[str, ...] = ()
    """What `update` corrected, as sentences."""
    columns: tuple[str, ...] = ()
    """Which of the roster's columns were used, and which were not, as sentences."""


@file_errors()
def generate(
    course: str | Path,
    roster: str | Path | Roster,
    out: str | Path | None = None,
    options: Options | None = None,
    settings: str | Path | Settings | None = None,
    progress: Progress = no_progress,
    solutions: bool = True,
    update: bool | Collection[str] = False,
    channel: Channel = "command",
    forewarn: Callable[[str], None] = lambda notice: None,
    title_page: str | Path | None = None,
) -> Issue:
    """Issue an assignment, or add the roster's new students to the one in `out`.

    The issued data never changes. On any fault the folder stays as it was. Worked solutions that
    were left out with `solutions=False` are written by the next run. With `update`, known students
    take the roster's names, record books and groups, in all the semester's assignments. It may
    also be the keys of just the differences to take. `forewarn` is told of shared data and
    coinciding answers before anything is printed; the result's notices repeat it. `title_page`
    is a department's own Word file for the written reports.
    """
    if not isinstance(roster, Roster):
        roster = read_roster(read_input(Path(roster)), str(roster))
    if isinstance(settings, str | Path):
        settings = parse_settings(read_input(Path(settings)), str(settings))
    courses, options = load_courses(course, options or Options())
    name = next(iter(courses))
    folder = AssignmentFolder(output_folder(name) if out is None else Path(out))
    if folder.was_issued:
        ready_folder(folder)
    _, people = folders_and_people(folder)
    with made_folder(folder.root), folder.locked():
        if folder.was_issued:
            _check_same(opened := open_assignment(folder), name, options)
            followed = follow_courses(opened, progress=progress)
            opened, notices = followed.opened, followed.sentences
        else:
            opened, notices = _started(folder, courses, options), []
        if settings:
            opened = replace(opened, settings=settings.checked().with_rule_of(opened.settings))
        before, own_title = opened.assignment, b""
        if title_page:
            content = read_input(Path(title_page))
            own_title = checked_title_page(before.options, str(title_page), content)
        taken = take_roster(before, opened.courses, people, roster, update)
        opened, notices = replace(opened, assignment=taken.corrected), notices + taken.notices
        if options.self_check:
            opened = _with_self_check(opened)
        # A page has shown the shared data already, and asked.
        on_data = (
            []
            if channel == "page"
            else data_notices(opened.assignment, opened.courses, taken.added)
        )
        opened = _with_students(opened, taken.added, on_data, progress)
        for notice in on_data:
            forewarn(notice)
        notices += on_data
        new = opened.papers[len(before.students) :]
        if options.diagrams and new and not any(map(blank_diagrams, opened.solutions)):
            notices.append("В этих задачах нет графиков, которые проверяет программа.")
        audit = partial(_audit_papers, new, progress, opened.fingerprints)
        lost = [paper for paper in opened.papers if _lacks_files(opened, paper.student)]
        outdated = outdated_students(before, opened.assignment)
        due = list(dict.fromkeys([*new, *lost, *(opened.papers[s.serial - 1] for s in outdated)]))
        corrections = corrections_between(before, opened.assignment)
        notices += print_and_store(
            opened, due, outdated, progress, corrections, channel, bool(settings), solutions, audit
        )
    if own_title:
        set_title_page(folder.root, own_title, progress)
    notices += spread_corrections(*folders_and_people(folder), progress)
    changes = tuple(f"{c.before.name}: {changes_text(c.before, c.after)}." for c in corrections)
    added = tuple(paper.student for paper in new)
    return Issue(folder, opened.assignment.students, added, (*notices,), changes, roster.summary)


@file_errors()
def reprint(out: str | Path, progress: Progress = no_progress) -> Issue:
    """Write every file anew with the same data, as after a change of the title page."""
    with (folder := ready_folder(out)).locked():
        followed = follow_courses(open_assignment(folder), progress=progress)
        opened = followed.opened
        notices = print_and_store(opened, opened.papers, opened.assignment.students, progress)
    return Issue(folder, opened.assignment.students, (), (*followed.sentences, *notices))


@interruptible()
def _audit_papers(papers: Sequence[Paper], progress: Progress, fingerprints: Sequence[str]) -> None:
    """Check the papers' keys and texts, and raise InputError at the first fault.

    The check of a problem's formulas loads SymPy, so the cache remembers the problems that have
    passed it, under the `fingerprints` of their courses.
    """
    holders = {solution: paper for paper in papers for solution in paper.solutions}
    if not (due := list(holders)):
        return
    from grader.audit.checks import problem_faults, sheet_faults, solving_faults

    key_of = {each.problem: repr((fingerprints, each.problem.file)) for each in due}
    passed = recall("audit", key_of.values())
    problems = [problem for problem, key in key_of.items() if key not in passed]
    # Drawing has checked the key and the marking of its own data.
    tabled = (s for s, paper in holders.items() if not (paper.stamp.unique and s.problem.spec.draw))
    unchecked = sorted(tabled, key=lambda each: each.problem.id)
    is_few = len(unchecked) < _MANY_SOLUTIONS

    def check_keys() -> tuple[list[Sequence[Finding]], list[Sequence[Finding]]]:
        shown = no_progress if is_few else progress
        found = map_in_chunks(solving_faults, unchecked, 10, _AUDIT_STAGE, shown, _MANY_SOLUTIONS)
        return list(map(problem_faults, problems)), list(found)

    # The sheets' texts are filled in here, since this process goes on to print them.
    progress(_AUDIT_STAGE, 0, len(due))
    with alongside(check_keys, is_few) as checked:
        of_sheet = {solution: list(sheet_faults(solution)) for solution in due}
        by_problem, by_solution = checked()
    progress(_AUDIT_STAGE, len(due), len(due))
    of_problem = dict(zip(problems, by_problem, strict=True))
    of_key = dict(zip(unchecked, by_solution, strict=True))
    for each in due:
        for fault in (*of_problem.get(each.problem, ()), *of_key.get(each, ()), *of_sheet[each]):
            raise fault.as_error(f"вариант {holders[each].student.variant}")
    remember("audit", {key_of[problem]: True for problem in problems})


def _with_self_check(opened: OpenAssignment) -> OpenAssignment:
    """The assignment with self-check pages turned on.

    They change no data, so it is never too late.
    """
    options = replace(opened.assignment.options, self_check=True)
    return replace(opened, assignment=replace(opened.assignment, options=options))


def _started(
    folder: AssignmentFolder, courses: dict[str, Course], options: Options
) -> OpenAssignment:
    """A new assignment with no students yet. Nothing is written."""
    main = next(iter(courses.values()))
    if options.assign == "problem_table" != main.spec.assign:
        raise InputError(f"в курсе «{main.name}» нет таблицы задач", "Уберите --assign.")
    sources = {name: source_of(course) for name, course in courses.items()}
    assignment = Assignment(
        secrets.token_hex(4), secrets.token_hex(32), main.name, options, sources
    )
    settings = folder.read_settings() if folder.settings_file.is_file() else Settings()
    fingerprints = tuple(source.fingerprint for source in sources.values())
    return OpenAssignment(folder, assignment, settings, courses, fingerprints)


def _check_same(opened: OpenAssignment, course: str, options: Options) -> None:
    """Raises InputError if the course or an option differs from the folder's assignment.

    An option that is left out means "as before".
    """
    assignment, mend = opened.assignment, "Для нового задания укажите другую папку: -o ПАПКА."
    if course != assignment.course:
        fault = f"в папке уже лежит задание по курсу «{assignment.course}»"
        raise InputError(fault, mend, opened.folder.root)
    before = replace(
        assignment.options, assign=assignment.options.assign or opened.course.spec.assign
    )
    for name, flag in _FLAGS.items():
        if getattr(options, name) and getattr(options, name) != getattr(before, name):
            fault = f"задание в этой папке выдано с другим значением {flag}"
            raise InputError(fault, mend, opened.folder.root)


def _with_students(
    opened: OpenAssignment, added: list[Student], notices: list[str], progress: Progress
) -> OpenAssignment:
    """The assignment with the `added` students, who get their own numbers if it is `unique`."""
    assignment, courses = opened.assignment, opened.courses
    if assignment.options.unique:
        tolerance = opened.settings.tolerance / 100
        added = with_unique_data(assignment, courses, added, tolerance, notices, progress)
    grown = replace(opened, assignment=replace(assignment, students=(*assignment.students, *added)))
    grown.check_weights()
    if assignment.options.measured and not any(each.problem.measured for each in grown.solutions):
        raise InputError(
            "в этих задачах нет измеряемых величин",
            "Выдайте их с готовыми данными, без --measured.",
        )
    return grown


def _lacks_files(opened: OpenAssignment, student: Student) -> bool:
    sheet, *others = opened.folder.handed_out(student, opened.assignment.options)
    return not ((sheet.is_file() or student.expelled) and all(map(Path.is_file, others)))

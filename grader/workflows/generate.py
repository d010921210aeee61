"""`rgr generate` and `rgr reprint`: from a roster to sheets, forms, the key and solutions."""

import secrets
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from grader.assignment.copies import keep_courses, open_assignment, source_of, with_fingerprints
from grader.assignment.corrections import changes_between, corrected_by
from grader.assignment.enrolling import enrol, with_emails
from grader.assignment.folder import AssignmentFolder
from grader.assignment.loaded import OpenAssignment
from grader.assignment.model import Assignment, Options, Paper, Student
from grader.assignment.picking import load_courses
from grader.common.files import file_errors, made_folder, move_in, staging
from grader.common.parallel import Progress, no_progress
from grader.course.course import Course
from grader.errors import InputError
from grader.intake.disk import read_input
from grader.intake.model import Roster
from grader.intake.roster import read_roster
from grader.pdf import engine
from grader.settings import Settings, parse_settings
from grader.solving.diagrams import blank_diagrams
from grader.workflows.generate_audit import audit_papers
from grader.workflows.issuing import write_issue
from grader.workflows.unique import with_unique_data

_FLAGS = {
    "unique": "--unique", "measured": "--measured", "assign": "--assign",
    "problems": "--problems", "swaps": "--swap", "diagrams": "--diagrams",
}  # fmt: skip


@dataclass(frozen=True)
class Issue:
    folder: AssignmentFolder
    students: tuple[Student, ...]
    """All that the folder holds."""
    added: tuple[Student, ...]
    notices: tuple[str, ...]
    changes: tuple[str, ...] = ()
    """The names and groups that `update` corrected, as sentences."""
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
    update: bool = False,
) -> Issue:
    """Issue an assignment, or add the roster's new students to the one in `out`.

    What was issued never changes. On any fault the folder stays as it was. Worked solutions
    that were left out with `solutions=False` are written by the next run. With `update`, known
    students take the roster's names and groups, and their files are printed anew.
    """
    if not isinstance(roster, Roster):
        roster = read_roster(read_input(Path(roster)), str(roster))
    if isinstance(settings, str | Path):
        settings = parse_settings(read_input(Path(settings)), str(settings))
    courses, options = load_courses(course, options or Options())
    name = next(iter(courses))
    folder = AssignmentFolder(Path("output", name) if out is None else Path(out))
    with made_folder(folder.root), folder.locked():
        if folder.assignment_file.exists():
            opened = open_assignment(folder)
            _check_same(opened, name, options)
        else:
            opened = _started(folder, courses, options)
        if settings:
            opened = replace(opened, settings=_keeping_the_rule(settings, opened.settings))
        notices, before = [*roster.warnings, *opened.notices], opened.assignment
        if update:
            opened = replace(opened, assignment=corrected_by(before, roster))
        opened = replace(opened, assignment=with_emails(opened.assignment, roster))
        if options.self_check:
            opened = _with_self_check(opened)
        opened, added = _enrolled(opened, roster, notices, progress)
        new = opened.papers[len(opened.papers) - len(added) :]
        if options.diagrams and new and not any(map(blank_diagrams, opened.solutions)):
            notices.append("В этих задачах нет графиков, которые проверяет программа.")
        audit = partial(audit_papers, new, progress, opened.fingerprints)
        lost = [paper for paper in opened.papers if _lacks_files(folder, paper)]
        outdated = _outdated(before, opened.assignment)
        due = list(dict.fromkeys([*new, *lost, *(opened.papers[s.serial - 1] for s in outdated)]))
        notices += _write(opened, due, bool(settings), progress, outdated, solutions, audit)
    changes = tuple(changes_between(before, opened.assignment))
    students = opened.assignment.students
    return Issue(folder, students, tuple(added), tuple(notices), changes, roster.summary)


@file_errors()
def reprint(out: str | Path, progress: Progress = no_progress) -> Issue:
    """Write every file anew with the same data, as after a change of the title page."""
    folder = AssignmentFolder(Path(out))
    folder.check_exists()
    with folder.locked():
        opened = open_assignment(folder)
        notices = _write(opened, opened.papers, False, progress, opened.assignment.students)
    return Issue(folder, opened.assignment.students, (), tuple(notices))


def reissue(opened: OpenAssignment, changed: Assignment, progress: Progress) -> None:
    """Store `changed`, and print anew the files of the students who differ in it.

    The caller holds the folder's lock.
    """
    if outdated := _outdated(opened.assignment, changed):
        opened = replace(opened, assignment=changed)
        papers = [opened.papers[student.serial - 1] for student in outdated]
        _write(opened, papers, False, progress, outdated)


def _outdated(before: Assignment, after: Assignment) -> list[Student]:
    """Those whose printed files no longer hold, as they were before."""
    pairs = zip(before.students, after.students, strict=False)
    return [old for old, new in pairs if replace(old, email=new.email) != new]


def _keeping_the_rule(settings: Settings, stored: Settings) -> Settings:
    """Settings that are silent on the share of solved problems leave the folder's own."""
    is_silent = "solved_share" not in settings.model_fields_set
    return settings.model_copy(update={"solved_share": stored.solved_share} if is_silent else {})


def _with_self_check(opened: OpenAssignment) -> OpenAssignment:
    """The pages change no data, so they may be added to what was issued without them."""
    options = replace(opened.assignment.options, self_check=True)
    return replace(opened, assignment=replace(opened.assignment, options=options))


def _started(
    folder: AssignmentFolder, courses: dict[str, Course], options: Options
) -> OpenAssignment:
    main = next(iter(courses.values()))
    if options.assign == "problem_table" != main.spec.assign:
        raise InputError(f"в курсе «{main.name}» нет таблицы задач", "Уберите --assign.")
    sources = {name: source_of(course) for name, course in courses.items()}
    assignment = Assignment(
        secrets.token_hex(4), secrets.token_hex(32), main.name, options, sources
    )
    opened = OpenAssignment(folder, assignment, folder.read_settings(), courses)
    return with_fingerprints(opened, tuple(source.fingerprint for source in sources.values()))


def _check_same(opened: OpenAssignment, course: str, options: Options) -> None:
    """Options that are left out mean "as before"."""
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


def _enrolled(
    opened: OpenAssignment, roster: Roster, notices: list[str], progress: Progress
) -> tuple[OpenAssignment, list[Student]]:
    assignment, courses = opened.assignment, opened.courses
    added = enrol(assignment, courses, roster, notices)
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
    return grown, added


def _lacks_files(folder: AssignmentFolder, paper: Paper) -> bool:
    sheet, form, self_check = folder.handed_out(paper.student)
    return not (
        sheet.is_file() and form.is_file() and (self_check.is_file() or not paper.self_check)
    )


def _write(
    opened: OpenAssignment,
    papers: Sequence[Paper],
    has_new_settings: bool,
    progress: Progress,
    outdated: Sequence[Student],
    solutions: bool = True,
    audit: Callable[[], None] = lambda: None,
) -> list[str]:
    """All is made aside first. A kill while it moves in leaves gaps, which the next run fills."""
    folder, replaced = opened.folder, {student.serial for student in outdated}
    kept = [each for each in opened.assignment.students if each.serial not in replaced]
    with staging(folder.root) as stage:
        has_printed = write_issue(
            opened, papers, AssignmentFolder(stage), progress, solutions, audit
        )
        for student in kept if folder.assignment_file.exists() else ():
            for issued in filter(Path.exists, folder.handed_out(student)):
                (stage / issued.relative_to(folder.root)).unlink(missing_ok=True)
        for student in outdated:
            if student.stem != opened.assignment.students[student.serial - 1].stem:
                for file in folder.named_after(student):
                    file.unlink(missing_ok=True)
        keep_courses(opened)
        if has_new_settings or not folder.settings_file.exists():
            folder.write_settings(opened.settings)
        folder.write_assignment(opened.assignment)
        move_in(stage, folder.root)
    return [engine().notice] if has_printed and engine().notice else []

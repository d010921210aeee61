"""The instructor's own courses: saving a change as a version, and which problems may be chosen."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from grader.audit.checks import audit_problem
from grader.audit.model import Finding, as_finding
from grader.authoring.problem_files import COURSE_FILE, digest_of, files_of_problem, read_files
from grader.common.cache import cached, recall
from grader.common.files import file_errors, locked, write_whole
from grader.course.course import Course
from grader.errors import InputError
from grader.intake.files.course_folder import CourseFolder
from grader.records.course_history import CourseHistory


@contextmanager
def course_locked(root: Path) -> Iterator[None]:
    """Hold the course's lock, which every writer of its files or its history takes."""
    with file_errors(), locked(root / ".lock"):
        yield


def save_course(root: Path, changes: Mapping[str, bytes | None], note: str) -> None:
    """Write these files into the course, and keep the result as a version. None deletes a file.

    What the folder held before is kept as a version too. The caller holds `course_locked`.
    """
    history, before = CourseHistory(root), read_files(CourseFolder(root))
    note_before = "Правка файлов вне программы" if history.versions() else "Исходная версия"
    history.add_version(before, note_before)
    after = {name: each for name, each in {**before, **changes}.items() if each is not None}
    history.add_version(after, note)
    # In this order, a file is there before another one names it.
    for name in sorted(after, key=lambda name: (name == COURSE_FILE, name.endswith(".toml"))):
        if after[name] != before.get(name):
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            write_whole(root / name, after[name])
    for name in before.keys() - after.keys():
        (root / name).unlink()


def may_be_chosen(course: Course, problem: str) -> bool:
    """Whether the saved problem passes its audit. The first call after a change runs the audit."""
    return course.is_bundled or not any(each.is_fault for each in audited(course, problem))


def audited(course: Course, problem: str) -> list[Finding]:
    """The audit's findings, remembered until the problem's files change.

    A problem that does not load has that as its one fault.
    """

    def audit() -> list[Finding]:
        try:
            return audit_problem(course.problem(problem))
        except InputError as error:
            return [as_finding(error, "")]

    return cached("audit", _audit_key(course, read_files(course.folder), problem), audit)


def known_audits(course: Course, problems: Sequence[str] = ()) -> dict[str, list[Finding]]:
    """The findings of those problems whose audit has been run, by id. It runs none itself."""
    files = read_files(course.folder)
    keys = {_audit_key(course, files, name): name for name in problems or course.spec.problems}
    return {keys[key]: findings for key, findings in recall("audit", keys).items()}


def _audit_key(course: Course, files: Mapping[str, bytes], problem: str) -> str:
    shared = course.spec.model_dump_json(exclude={"id", "title", "description", "problems"})
    return f"{course.name} {problem} {digest_of(files_of_problem(files, problem))} {shared}"

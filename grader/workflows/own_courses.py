"""The instructor's own courses: saving a change as a version, and which problems may be chosen."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from grader.audit.checks import audit_problem
from grader.audit.model import Finding, as_finding
from grader.audit.tables import dealing_findings
from grader.authoring.problem_files import COURSE_FILE, digest_of, files_of_problem, read_files
from grader.common.cache import recall, remember
from grader.common.cancelling import interruptible
from grader.common.files import file_errors, free_path, locked, move, write_whole
from grader.course.course import Course
from grader.errors import InputError
from grader.intake.files.course_folder import CourseFolder
from grader.records.course_history import CourseHistory
from grader.records.semester import OWN_COURSES

REMOVED_COURSES = f"{OWN_COURSES}/(removed)"

_audits: dict[str, list[Finding]] = {}
"""This run's audits. The cache may lose them, and a page that waits for one would wait forever."""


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


@file_errors()
def remove_course(home: Path, name: str) -> None:
    """Move an own course to the bin. Assignments that were issued from it keep their copies."""
    _move_course(home / OWN_COURSES, home / REMOVED_COURSES, name)


@file_errors()
def bring_course_back(home: Path, name: str) -> None:
    _move_course(home / REMOVED_COURSES, home / OWN_COURSES, name)


def may_be_chosen(course: Course, problem: str) -> bool:
    """Whether the saved problem passes its audit. The first call after a change runs the audit."""
    return course.is_bundled or not any(each.is_fault for each in audited(course, problem))


def audited(course: Course, problem: str) -> list[Finding]:
    """The audit's findings, remembered until the problem's files change.

    A problem that does not load has that as its one fault.
    """

    key = _audit_key(course, read_files(course.folder), problem)
    if (findings := _recalled([key]).get(key)) is None:
        try:
            with interruptible():
                findings = _audit(course, problem)
        except InputError as error:
            findings = [as_finding(error, "")]
        remember("audit", {key: findings})
        _audits[key] = findings
    return findings


def known_audits(course: Course) -> dict[str, list[Finding]]:
    """The findings of those problems whose audit has been run, by id. It runs none itself."""
    keys = _audit_keys(course)
    return {keys[key]: findings for key, findings in _recalled(keys).items()}


def trust_audits(course: Course) -> None:
    """Take the problems as they are now for sound, as in a fresh copy of a bundled course."""
    remember("audit", {key: [] for key in _audit_keys(course)})


def _audit(course: Course, problem_id: str) -> list[Finding]:
    """The problem's own findings, and those on the digits for which its table has no row."""
    findings = audit_problem(problem := course.problem(problem_id))
    if course.spec.assign != "problem_table" and not problem.spec.schemes:
        alone = course.spec.model_copy(update={"problems": (problem_id,)})
        findings += dealing_findings(replace(course, spec=alone))
    return list(dict.fromkeys(findings))


def _recalled(keys: Collection[str]) -> dict[str, list[Finding]]:
    return recall("audit", keys) | {key: _audits[key] for key in keys if key in _audits}


def _audit_keys(course: Course) -> dict[str, str]:
    files = read_files(course.folder)
    return {_audit_key(course, files, name): name for name in course.spec.problems}


def _move_course(source: Path, target: Path, name: str) -> None:
    for file in source.glob(f"*/{COURSE_FILE}"):
        if file.parent.name == name:
            target.mkdir(exist_ok=True)
            move(file.parent, free_path(target, name))
            return


def _audit_key(course: Course, files: Mapping[str, bytes], problem: str) -> str:
    shared = course.spec.model_dump_json(exclude={"id", "title", "description", "problems"})
    return f"{course.name} {problem} {digest_of(files_of_problem(files, problem))} {shared}"

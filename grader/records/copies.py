"""Opening an assignment with its own copies of its courses, and following their originals.

An assignment is always marked by the copies in its folder. If an original is edited later,
`course_change` tells whether the edit can be taken, and what the assignment would then be.
"""

import math
import shutil
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath

from grader.common import resources
from grader.common.files import move, staging
from grader.course.course import Course, load_course
from grader.course.diagrams import Diagram
from grader.errors import InputError
from grader.intake.files.course_folder import CourseFolder
from grader.marking.diagrams.points import blank_diagrams, key_points
from grader.quantities.notation import prose_text
from grader.records.folder import AssignmentFolder, check_current
from grader.records.loaded import OpenAssignment
from grader.records.model import Assignment, CourseSource
from grader.records.semester import OWN_COURSES
from grader.settings import Settings
from grader.solving import Solution


@dataclass(frozen=True)
class CourseChange:
    """A course whose original now differs from the copy in the assignment's folder."""

    name: str
    mended: OpenAssignment | None
    """The assignment as it would be with the change; None if the change can't be taken."""
    obstacle: str = ""
    """Why the change can't be taken, as a sentence."""
    is_other_course: bool = False
    """Whether another course has taken the original's folder."""


def open_assignment(folder: AssignmentFolder, takes_course: bool = False) -> OpenAssignment:
    """The assignment, with the folder's own copies of its courses. Writes nothing."""
    assignment, settings = folder.read_assignment(), folder.read_settings()
    check_current(folder)
    folder.record.check_belongs_to(assignment.id)
    if folder.record.ledger().highest_serial > len(assignment.students):
        mend = "Верните более новый: из резервной копии или из истории версий облачной папки."
        raise InputError("в файле нет студентов, добавленных позже", mend, folder.assignment_file)
    return with_own_courses(folder, assignment, settings, takes_course)


def source_of(course: Course) -> CourseSource:
    """What an assignment stores about a course, in order to find its original again."""
    folder = "" if course.is_bundled else str(course.folder.root)
    return CourseSource(folder, course.folder.fingerprint(), course.spec.id, dict(course.aliases))


def with_own_courses(
    folder: AssignmentFolder, assignment: Assignment, settings: Settings, takes_course: bool
) -> OpenAssignment:
    """The open assignment, with its courses loaded from the folder's copies and checked.

    If a copy is lost, the original is read. An original that has changed since the issue is read
    only with `takes_course`.
    """
    courses = {}
    for name, source in assignment.sources.items():
        copy = folder.courses / name
        course = _load_as(root := _issued_course(folder, name, source), name, source)
        courses[name] = course = replace(course, folder=replace(course.folder, is_issued=True))
        if root != copy and not takes_course and course.folder.fingerprint() != source.fingerprint:
            mend = "Верните её из резервной копии или возьмите новый: rgr grade --take-course."
            raise InputError("копия курса пропала, а исходный курс изменился", mend, copy)
    opened = _with_courses(OpenAssignment(folder, assignment, settings, {}), courses)
    opened.check_keys()
    opened.check_weights()
    return opened


def course_change(opened: OpenAssignment, name: str) -> CourseChange | None:
    """How this course's original has changed since it was copied; None if it has not."""
    source, copy = opened.assignment.sources[name], opened.courses[name]
    if not opened.settings.follow_course or not (root := _original(opened.folder, name, source)):
        return None
    is_other = False
    try:
        if (fingerprint := CourseFolder(root).fingerprint()) == source.fingerprint:
            return None
        is_other = bool(source.folder) and _id_of(root) not in (None, source.id)
        if copy.folder.fingerprint() not in (fingerprint, source.fingerprint):
            raise InputError("копию в папке задания тоже правили", "Вносите правки в неё.")
        mended = _with_course(opened, name, root)
        if _would_only_regrade(opened, mended, source):
            return None
        _check_fits_forms(mended, copy)
        _check_fits_diagrams(opened, mended)
    except InputError as error:
        return None if is_other else CourseChange(name, None, str(error))
    return CourseChange(name, mended, is_other_course=is_other)


def courses_from(opened: OpenAssignment, root: Path) -> list[str]:
    """The names of the assignment's courses whose original is in the folder `root`."""
    sources = opened.assignment.sources
    return [name for name in sources if _original(opened.folder, name, sources[name]) == root]


def with_previous_course(opened: OpenAssignment, name: str, fingerprint: str) -> OpenAssignment:
    """The assignment with the earlier copy of this course that has this fingerprint."""
    for root in (_retired(opened.folder, name), _earlier(opened.folder, fingerprint)):
        if _holds_course(root) and CourseFolder(root).fingerprint() == fingerprint:
            return _with_course(opened, name, root)
    raise InputError("прежней копии курса уже нет", "Верните правку в самом курсе.")


def keep_courses(opened: OpenAssignment) -> None:
    """Copy into the folder each course that was read from outside it. Older copies are kept."""
    folder = opened.folder
    for name, course in opened.courses.items():
        if opened.has_own_copy(name):
            continue
        copy, retired = folder.courses / name, _retired(folder, name)
        folder.courses.mkdir(exist_ok=True)
        with staging(folder.root) as stage:
            course.folder.copy_to(stage / name)
            if copy.exists():
                if _holds_course(retired):
                    earlier = _earlier(folder, CourseFolder(retired).fingerprint())
                    shutil.copytree(retired, earlier, dirs_exist_ok=True)
                shutil.rmtree(retired, ignore_errors=True)
                move(copy, retired)
            move(stage / name, copy)


def restore_courses(folder: AssignmentFolder, spare: AssignmentFolder) -> None:
    """Take from a backup's copy of the folder each course that is wholly or partly lost here.

    An earlier version of a course would move marks, so it is taken only if the original is gone.
    """
    with suppress(InputError):
        saved_sources = spare.read_assignment().sources
        for name, source in folder.read_assignment().sources.items():
            copy, saved = folder.courses / name, spare.courses / name
            if not _holds_course(saved) or (_holds_course(copy) and not _is_remnant(copy, saved)):
                continue
            is_same = (
                name in saved_sources and saved_sources[name].fingerprint == source.fingerprint
            )
            if is_same or not _original(folder, name, source):
                CourseFolder(saved).copy_to(copy)


def _issued_course(folder: AssignmentFolder, name: str, source: CourseSource) -> Path:
    """The folder to read an issued course from: its copy, unless files of that are lost."""
    copy = folder.courses / name
    if _holds_course(copy) and CourseFolder(copy).fingerprint() == source.fingerprint:
        return copy
    original = _original(folder, name, source)
    for other in filter(None, (_retired(folder, name), original)):
        with suppress(InputError, OSError):
            is_issued = CourseFolder(other).fingerprint() == source.fingerprint
            if is_issued and (not _holds_course(copy) or _is_remnant(copy, other)):
                return other
    return copy if _holds_course(copy) else original or copy


def _is_remnant(copy: Path, whole: Path) -> bool:
    """Whether `copy` differs from the course in `whole` only by lost or emptied files."""
    own, full = (
        {(name, content) for name in each.files() if (content := each.read(name))}
        for each in map(CourseFolder, (copy, whole))
    )
    return own < full


def _load_as(root: Path, name: str, source: CourseSource) -> Course:
    """The course in this folder, under the name and aliases that it has in the assignment."""
    return replace(load_course(root), name=name, aliases=source.aliases)


def _with_course(opened: OpenAssignment, name: str, root: Path) -> OpenAssignment:
    """The assignment as it would be if its course `name` were the one in the folder `root`."""
    known = opened.assignment.sources[name]
    course = _load_as(root, name, known)
    source = source_of(course)
    if not known.folder or root.is_relative_to(opened.folder.root):
        source = replace(source, folder=known.folder)
    assignment = replace(opened.assignment, sources=opened.assignment.sources | {name: source})
    return _with_courses(replace(opened, assignment=assignment), {**opened.courses, name: course})


def _with_courses(opened: OpenAssignment, courses: dict[str, Course]) -> OpenAssignment:
    fingerprints = tuple(course.folder.fingerprint() for course in courses.values())
    return replace(opened, courses=courses, fingerprints=fingerprints)


def _would_only_regrade(
    opened: OpenAssignment, mended: OpenAssignment, source: CourseSource
) -> bool:
    """Whether a bundled course's upgrade corrects no key, and the folder is graded by score alone.

    Such a folder was issued under the bundled course's earlier tolerances, and keeps its grades.
    """
    if source.folder or opened.settings.solved_share:
        return False
    return all(
        name in new.problem.steps and _is_same(value, new.values[name])
        for old, new in _solved_twice(opened, mended)
        for name, value in old.answers.items()
    )


def _check_fits_forms(mended: OpenAssignment, copy: Course) -> None:
    """Raises InputError if the changed course asks a step that the issued forms do not have."""
    mended.check_keys()
    folder = mended.courses[copy.name].folder
    for problem in {each.problem for each in mended.solutions if each.problem.folder == folder}:
        on_forms = {step.id for step in copy.problem(problem.id).asked}
        if new := [step.name for step in problem.asked if step.id not in on_forms]:
            mend = "Не спрашивайте его или выдайте новую работу."
            raise InputError(f"шага «{prose_text(new[0])}» нет в выданных бланках", mend)


def _check_fits_diagrams(opened: OpenAssignment, mended: OpenAssignment) -> None:
    """Raises InputError if a diagram's points or axes are not those of the issued forms."""
    for old, new in _solved_twice(opened, mended) if opened.assignment.options.diagrams else ():
        if [point.key for point in key_points(old)] != [point.key for point in key_points(new)]:
            raise InputError("точки графиков не те, что в выданных бланках")
        for before, after in zip(blank_diagrams(old), blank_diagrams(new), strict=False):
            if not _has_same_axes(before.diagram, after.diagram):
                mend = "Верните их или выдайте новую работу."
                raise InputError("оси графика не те, что в выданных бланках", mend)


def _has_same_axes(old: Diagram, new: Diagram) -> bool:
    """Whether a form's two columns of coordinates still mean what they did."""
    is_swapped = old.x.symbol == new.y.symbol != old.y.symbol == new.x.symbol
    units = (old.x_unit, new.x_unit), (old.y_unit, new.y_unit)
    return not is_swapped and all(one.dimension == other.dimension for one, other in units)


def _solved_twice(opened: OpenAssignment, mended: OpenAssignment) -> set[tuple[Solution, Solution]]:
    """Each issued problem, solved by the copy and by the mended course."""
    papers = zip(opened.papers, mended.papers, strict=True)
    return {pair for old, new in papers for pair in zip(old.solutions, new.solutions, strict=True)}


def _is_same(one: object, other: object) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=1e-6, abs_tol=1e-12)
    return one == other


def _original(folder: AssignmentFolder, name: str, source: CourseSource) -> Path | None:
    """The folder where the course's original is now; None if it is gone.

    A semester that was copied or moved follows its own courses, not those at its old place. A
    course with an id is also looked for under other names among them.
    """
    first = Path(source.folder) if source.folder else resources.COURSES / name
    own_courses = folder.root.resolve().parent / OWN_COURSES
    if source.folder:
        # The path may have been stored on Windows; this class splits at both kinds of slash.
        *_, parent, last = ("", *PureWindowsPath(source.folder).parts)
        if parent == OWN_COURSES and _id_of(own_courses / last) == source.id:
            return own_courses / last
    if source.id and source.folder:
        places = [first, *sorted(own_courses.glob("[!.]*"))]
        if found := next((place for place in places if _id_of(place) == source.id), None):
            return found
    return first if _holds_course(first) else None


def _holds_course(root: Path) -> bool:
    return (root / "course.toml").is_file()


def _id_of(root: Path) -> str | None:
    """The `id` of the course in this folder; None if its course.toml can't be read."""
    with suppress(InputError, OSError):
        return str(CourseFolder(root).read_toml("course.toml").get("id", ""))
    return None


def _retired(folder: AssignmentFolder, name: str) -> Path:
    """The folder of the copy from before the last change.

    It is also read if a run was killed between the two renames that replace the copy.
    """
    return folder.courses / f"{name}.previous"


def _earlier(folder: AssignmentFolder, fingerprint: str) -> Path:
    """Where a still earlier copy is kept, so that any change of the course can be undone."""
    return folder.snapshots / "courses" / fingerprint[:12]

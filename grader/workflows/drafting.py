"""A problem's draft: beginning it, editing it, saving it, and bringing an earlier version back.

There is one draft for each problem, whichever tab or computer types into it.
"""

import re
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cached_property, lru_cache
from hashlib import sha256
from itertools import count
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from grader.audit.own_data import fresh_parts, fresh_rows
from grader.authoring.editing.commands import MINE, NEW, Editing
from grader.authoring.editing.problem import EditedProblem
from grader.authoring.editing.table_actions import MOST_ROWS, USUAL_ROWS, draw_table
from grader.authoring.editing.toml_text import rewritten
from grader.authoring.editing.variant_table import cell_of
from grader.authoring.problem_files import (
    COURSE_FILE,
    Files,
    FilesInMemory,
    digest_of,
    files_of_problem,
    read_files,
)
from grader.common.files import file_errors, free_path, made_folder, move_in, staging
from grader.common.text import decoded
from grader.common.toml_files import parse_toml, validate
from grader.course.course import Course
from grader.course.schema import COURSE_FORMAT, CourseSpec
from grader.documents.figures import render_figure
from grader.errors import InputError
from grader.intake.files.course_folder import CourseFolder
from grader.quantities.notation import prose_text
from grader.records.course_history import CourseHistory, ProblemDraft, Version
from grader.records.semester import OWN_COURSES
from grader.tables.selectors import VARIANT
from grader.workflows.own_courses import course_locked, save_course

_NEW_TITLE = "Новая задача"
_NEW_PROBLEM = f'title = "{_NEW_TITLE}"\nstatement = ""\n'.encode()
_GRAVITY = {"name": "Ускорение свободного падения", "unit": "м/с²", "value": 9.81, "also": [9.8]}
_PART_NAMES = {
    "title": "название", "statement": "условие", "figure": "рисунок", "rules": "указания",
    "given": "исходные данные", "draw": "диапазоны", "plot": "графики",
}  # fmt: skip


class ProblemPlace(NamedTuple):
    """Where an own problem is: the name of its course's folder, and its id."""

    course: str
    problem: str


class Draft:
    """A problem of the course in `root`, with its unsaved edits."""

    def __init__(self, root: Path, problem_id: str) -> None:
        self.root, self.id = root, problem_id
        self._course_files = files = read_files(CourseFolder(root))
        self.saved = files_of_problem(files, problem_id)
        stored = CourseHistory(root).drafts().get(problem_id) or ProblemDraft("")
        self._base = stored.base if stored.files else digest_of(self.saved)
        own = files_of_problem(files | stored.files, problem_id)
        if f"{problem_id}.toml" not in own:
            raise InputError("такой задачи уже нет", "Выберите задачу на странице «Задачи».")
        problem = EditedProblem(root, own | {COURSE_FILE: files[COURSE_FILE]}, problem_id)
        self.editing = Editing(problem, stored.unread)
        self.editing.retry()

    @property
    def files(self) -> Files:
        """The problem's files as edited, and the course's own file."""
        files = self.editing.problem.written()
        return files_of_problem(files, self.id) | {COURSE_FILE: files[COURSE_FILE]}

    @property
    def changed_files(self) -> Files:
        return {x: each for x, each in self.files.items() if each != self._course_files.get(x)}

    @property
    def has_edits(self) -> bool:
        return bool(self.changed_files or self.editing.unread)

    @property
    def is_outdated(self) -> bool:
        """Whether the saved problem has changed since the draft was begun, as by a new upload."""
        return bool(self.changed_files) and self._base != digest_of(self.saved)

    @property
    def revision(self) -> str:
        """A hash by which a page's button knows that the problem is still as that page shows it."""
        return digest_of(self.files)[:16]

    @property
    def course(self) -> Course:
        """The course as it would be after saving. Only this problem can be loaded from it."""
        return _course_in(FilesInMemory.of(self.root, self.files), self.id)

    @cached_property
    def versions(self) -> list[Version]:
        """The saved versions in which this problem changed, the latest first."""
        history, found, last = CourseHistory(self.root), [], {}
        names = {*self.saved, *self.files} - {COURSE_FILE}
        for version in history.versions():
            own = {name: digest for name, digest in version.digests.items() if name in names}
            if own != last and f"{self.id}.toml" in own:
                found.append(version)
            last = own
        return found[::-1]

    def is_current(self, version: Version) -> bool:
        """Whether this is the latest version, and the problem's files still are as it has them."""
        digests = ((name, sha256(content).hexdigest()) for name, content in self.saved.items())
        return version == self.versions[0] and set(digests) <= version.digests.items()

    def press(self, button: str) -> str:
        """Do what a button says, and return the key of what it has added."""
        if button != "draw":
            return self.editing.press(button)
        self._draw_table()
        return ""

    def put_figure(self, name: str, content: bytes) -> None:
        """Make this picture the problem's figure."""
        file = (
            f"figures/{self.id}-{digest_of({'': content})[:8]}{PurePosixPath(name).suffix.lower()}"
        )
        try:
            render_figure(file, lambda _: content, {})
        except InputError as error:
            raise InputError(error.fault, error.mend, name) from None
        self.editing.problem.files[file] = content
        self.editing.problem.set("figure", file)

    def keep(self) -> None:
        draft = ProblemDraft(self._base, self.changed_files, self.editing.unread)
        CourseHistory(self.root).keep_draft(self.id, draft)

    def save(self) -> None:
        """Make the draft the problem's next version. It must load, but may fail its audit."""
        for button in self.editing.unpressed:
            self.press(button)
            self.keep()
        if any(not key.startswith(NEW) for key in self.editing.unread):
            has_rival = any(key.startswith(MINE) for key in self.editing.unread)
            mend = "Выберите, какой текст оставить." if has_rival else "Исправьте их."
            raise InputError("задача не сохранена: есть поля, отмеченные красным", mend)
        try:
            self.course.problem(self.id)
        except InputError:
            mend = "Набранное цело в черновике. Что дописать, отмечено красным."
            raise InputError("задача не сохранена: она ещё не решается", mend) from None
        changes = self.changed_files | self._course_file()
        if changes:
            save_course(self.root, changes, self._summary())
        CourseHistory(self.root).keep_draft(self.id, None)

    def _draw_table(self) -> None:
        """Draw the table from the ranges. In a finished problem, every row passes the audit."""
        fields, seed = self.editing.fields, secrets.token_hex()
        rows = self.editing.text(f"{NEW}rows").strip() or str(USUAL_ROWS)
        if not (rows.isdecimal() and 1 <= int(rows) <= MOST_ROWS):
            raise InputError(f"вариантов может быть от 1 до {MOST_ROWS}", "Впишите целое число.")
        draw_table(fields, int(rows), seed)
        self.editing.unread.pop(f"{NEW}rows", None)
        try:
            problem = self.course.problem(self.id)
        except InputError:
            return
        strips = fields.table.strips if fields.table else []
        if strips[1:]:
            drawn = fresh_parts(problem, seed)
        else:
            drawn = fresh_rows(problem, range(len(strips[0].labels)), seed)
        for strip in strips:
            for id in strip.columns.keys() & problem.spec.draw.keys():
                cells = (cell_of(problem.givens[id], each.solution.data[id]) for each in drawn)
                strip.columns[id] = list(cells)[: len(strip.labels)]
        fields.save_table()

    def _course_file(self) -> Files:
        """course.toml with this problem listed. A course of one problem follows its title."""
        content = self._course_files[COURSE_FILE]
        fields = parse_toml(content, COURSE_FILE)
        problems = list(dict.fromkeys((*fields["problems"], self.id)))
        title = self.editing.problem.fields["title"]
        follows = problems == [self.id] and fields["title"] == self._saved_fields.get(
            "title", _NEW_TITLE
        )
        wanted = fields | {"problems": problems} | ({"title": title} if follows and title else {})
        return (
            {COURSE_FILE: rewritten(decoded(content), wanted).encode()} if wanted != fields else {}
        )

    @cached_property
    def _saved_fields(self) -> dict[str, object]:
        with suppress(InputError):
            return EditedProblem(self.root, self._course_files, self.id).fields
        return {}

    def _summary(self) -> str:
        """A version's note, which names what was changed."""
        if not self.saved:
            return "Задача создана"
        old, problem = self._saved_fields, self.editing.problem
        parts = [text for name, text in _PART_NAMES.items() if old.get(name) != problem.get(name)]
        old_steps = old.get("step")
        if old_steps != problem.get("step"):
            changed = [x for x in problem.steps.values() if x not in (old_steps or ())]
            named = [f"шаг «{prose_text(step['name'])}»" for step in changed]
            parts += named if 0 < len(named) < 4 else ["шаги решения"]
        parts += ["таблица вариантов"] * (f"{self.id}.csv" in self.changed_files)
        return f"Изменено: {', '.join(parts)}" if parts else "Правка"


@contextmanager
def open_draft(root: Path, problem_id: str) -> Iterator[Draft]:
    """The problem's draft, which no other request changes until the block ends."""
    with course_locked(root):
        yield Draft(root, problem_id)


def discard_draft(root: Path, problem_id: str) -> None:
    with course_locked(root):
        CourseHistory(root).keep_draft(problem_id, None)


def restore_version(root: Path, problem_id: str, number: int) -> None:
    """Save the problem again as it was in that version, and drop its draft.

    If it shares a changed file, such as a workbook, with other problems, they go back with it.
    """
    with course_locked(root):
        history, now = CourseHistory(root), read_files(CourseFolder(root))
        version = next((each for each in history.versions() if each.number == number), None)
        then = history.files_of(version) if version else {}
        if f"{problem_id}.toml" not in then:
            raise InputError("такой версии нет", "Обновите страницу.")
        changes: dict[str, bytes | None] = {}
        listed = parse_toml(now[COURSE_FILE], COURSE_FILE)["problems"]
        moved = {x for x, each in files_of_problem(then, problem_id).items() if each != now.get(x)}
        for name in dict.fromkeys((problem_id, *listed)):
            own = files_of_problem(then, name)
            if name == problem_id or (f"{name}.toml" in own and moved & own.keys()):
                tables = [file for file in now if re.fullmatch(rf"{name}\.\w+", file)]
                changes |= dict.fromkeys(tables) | own
        if any(name.endswith((".xlsx", ".xlsm", ".xls", ".ods")) for name in moved):
            changes |= {name: then[name] for name in ("import.toml",) if name in then}
        save_course(root, changes, f"Возвращена версия № {number}")
        history.keep_draft(problem_id, None)


@file_errors()
def new_problem(home: Path, course: Course | None = None) -> ProblemPlace:
    """Begin an empty problem in this own course, or else in a course of its own."""
    fields = {"title": _NEW_TITLE, "problems": ["p1"], "given": {"g": _GRAVITY}}
    text = rewritten("", {"format": COURSE_FORMAT, **fields})
    root = course.folder.root if course else _made(home, "задача", {COURSE_FILE: text.encode()})
    with course_locked(root):
        history = CourseHistory(root)
        taken = {PurePosixPath(name).stem.lower() for name in CourseFolder(root).files()}
        id = next(x for n in count(1) if (x := f"p{n}") not in {*taken, *history.drafts()})
        history.keep_draft(id, ProblemDraft(digest_of({}), {f"{id}.toml": _NEW_PROBLEM}))
    return ProblemPlace(root.name, id)


@file_errors()
def copy_problem(home: Path, course: Course, problem_id: str) -> ProblemPlace:
    """Make an own course of a copy of one problem. Its rows are picked as they were."""
    problem, files = course.problem(problem_id), read_files(course.folder)
    fields = parse_toml(files[COURSE_FILE], COURSE_FILE)
    copy = files_of_problem(files, problem_id)
    if course.spec.assign == "problem_table":
        del fields["assign"], fields["problem_table"]
        if not problem.spec.schemes and all(part.selector == VARIANT for part in problem.parts):
            own = course.folder.read_toml(file := f"{problem_id}.toml")
            by = {"by": "предпоследняя цифра шифра"}
            copy[file] = rewritten(decoded(copy[file]), own | by).encode()
    fields.pop("description", None)
    fields |= {"title": problem.spec.title, "problems": [problem_id]}
    copy[COURSE_FILE] = rewritten(decoded(files[COURSE_FILE]), fields).encode()
    return ProblemPlace(_made(home, f"{course.name}-{problem_id}", copy).name, problem_id)


@file_errors()
def copy_course(home: Path, course: Course) -> str:
    """Make an own copy of a whole course, and return the name of its folder."""
    return _made(home, f"{course.name}-копия", read_files(course.folder)).name


def rename_course(root: Path, title: str) -> None:
    if not (title := " ".join(title.split())):
        raise InputError("название не может быть пустым", "Впишите его.")
    with course_locked(root):
        content = CourseFolder(root).read(COURSE_FILE)
        text = rewritten(decoded(content), parse_toml(content, COURSE_FILE) | {"title": title})
        save_course(root, {COURSE_FILE: text.encode()}, "Курс переименован")


def _made(home: Path, name: str, files: Mapping[str, bytes]) -> Path:
    """A new own course with these files and an id of its own."""
    root = free_path(home / OWN_COURSES, name)
    with made_folder(root), staging(root) as stage:
        FilesInMemory.of(root, files).copy_to(stage)
        CourseFolder(stage).give_id()
        move_in(stage, root)
    return root


@lru_cache(maxsize=8)
def _course_in(folder: FilesInMemory, problem_id: str) -> Course:
    spec = validate(CourseSpec, folder.read_toml(COURSE_FILE), COURSE_FILE)
    return Course(folder.root.name, folder, spec.model_copy(update={"problems": (problem_id,)}))

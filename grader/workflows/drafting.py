"""A problem's draft: editing it, saving it, and bringing an earlier version back.

There is one draft for each problem, whichever tab or computer types into it.
"""

import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property, lru_cache
from hashlib import sha256
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from grader.audit.own_data import fresh_parts, fresh_rows
from grader.authoring.editing.commands import MINE, NEW, Editing
from grader.authoring.editing.problem import EditedProblem
from grader.authoring.editing.table_actions import MOST_ROWS, draw_table, usual_rows
from grader.authoring.editing.table_merging import merge_tables
from grader.authoring.editing.toml_text import Fields, rewritten
from grader.authoring.editing.variant_table import Strip, cell_of, read_table
from grader.authoring.importing.merging import Merger
from grader.authoring.problem_files import (
    COURSE_FILE,
    Files,
    FilesInMemory,
    digest_of,
    files_of_problem,
    read_files,
)
from grader.common.text import decoded
from grader.common.toml_files import parse_toml, validate
from grader.course.course import Course
from grader.course.schema import CourseSpec
from grader.documents.figures import render_figure
from grader.errors import InputError
from grader.intake.files.course_folder import CourseFolder
from grader.quantities.notation import prose_text
from grader.records.course_history import CourseHistory, ProblemDraft, Version
from grader.workflows.own_courses import course_locked, save_course

NEW_TITLE = "Новая задача"
_BASE_TABLE = "(base)/table.csv"
"""Among a draft's files: the saved table from which the draft's one was made."""
_PART_NAMES = {
    "title": "название", "statement": "условие", "figure": "рисунок", "rules": "указания",
    "given": "исходные данные", "draw": "диапазоны", "plot": "графики",
}  # fmt: skip


class Undoable(NamedTuple):
    """A button that removed or replaced something. It can be undone until the next edit."""

    said: str
    before: ProblemDraft
    after: ProblemDraft


class Draft:
    """A problem of the course in `root`, with its unsaved edits."""

    def __init__(self, root: Path, problem_id: str) -> None:
        self.root, self.id = root, problem_id
        self._course_files = files = read_files(CourseFolder(root))
        self.saved = files_of_problem(files, problem_id)
        stored = CourseHistory(root).drafts().get(problem_id) or ProblemDraft("")
        file, edited = f"{problem_id}.toml", stored.files
        self._table = f"{problem_id}.csv"
        base_table = edited.pop(_BASE_TABLE, None)
        base = files | {file: stored.base.encode(), self._table: base_table or b""}
        mine = base | edited
        self._base = decoded(files.get(file, b""))
        # The problem was saved in another way meanwhile, as by marking up its workbook.
        if file in edited and file in files and stored.base != self._base:
            edited[file] = Merger().toml(stored.base, decoded(edited[file]), files[file], file)
        own = files_of_problem(files | edited, problem_id)
        if file not in own:
            raise InputError("такой задачи уже нет", "Выберите задачу на странице «Задачи».")
        problem = EditedProblem(root, own | {COURSE_FILE: files[COURSE_FILE]}, problem_id)
        if base_table and base_table != files.get(self._table):
            with suppress(InputError):
                old, typed, new = (EditedProblem(root, x, problem_id) for x in (base, mine, files))
                merge_tables(old, typed, new, problem)
        self.editing = Editing(problem, stored.unread)
        if (table := self.editing.fields.table) and not table.strips and self.usual_strip:
            table.strips.append(Strip(self.usual_strip.header, [*self.usual_strip.labels]))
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

    @cached_property
    def usual_strip(self) -> Strip | None:
        """The rows of the course's first other problem, by which students get this one too."""
        course = self.editing.problem.course
        others = [name for name in course.problems if name != self.id]
        with suppress(InputError, IndexError):
            return read_table(EditedProblem(self.root, self._course_files, others[0])).strips[0]
        return None

    @property
    def revision(self) -> str:
        """A hash by which a page's button knows that the problem is still as that page shows it."""
        return digest_of(self.files)[:16]

    @property
    def course(self) -> Course:
        """The course as it would be after saving. Only this problem can be loaded from it."""
        return _course_in(FilesInMemory.of(self.root, self.files), self.id)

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

    def snapshot(self) -> ProblemDraft:
        """The draft as it is now, to be stored."""
        files = self.changed_files
        if self._table in files and self._table in self.saved:
            files[_BASE_TABLE] = self.saved[self._table]
        return ProblemDraft(self._base, files, dict(self.editing.unread))

    def keep(self, snapshot: ProblemDraft | None = None) -> None:
        """Store the draft, or an earlier snapshot. One that could not be opened is refused."""
        EditedProblem(self.root, self.files, self.id)
        CourseHistory(self.root).keep_draft(self.id, snapshot or self.snapshot())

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
            mend = "Набранное цело в черновике. Что дописать, сказано справа вверху."
            raise InputError("задача не сохранена: она ещё не решается", mend) from None
        changes = self.changed_files | self._course_file()
        if changes:
            save_course(self.root, changes, self._summary())
        CourseHistory(self.root).keep_draft(self.id, None)

    def _draw_table(self) -> None:
        """Draw the table from the ranges. In a finished problem, every row passes the audit."""
        fields, seed = self.editing.fields, secrets.token_hex()
        strips = fields.table.strips if fields.table else []
        rows = self.editing.text(f"{NEW}rows").strip() or str(
            usual_rows(strips[0]) if strips else 1
        )
        if not (rows.isdecimal() and 1 <= int(rows) <= MOST_ROWS):
            raise InputError(f"вариантов может быть от 1 до {MOST_ROWS}", "Впишите целое число.")
        draw_table(fields, int(rows), seed)
        self.editing.unread.pop(f"{NEW}rows", None)
        try:
            problem = self.course.problem(self.id)
        except InputError:
            return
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
            "title", NEW_TITLE
        )
        wanted = fields | {"problems": problems} | ({"title": title} if follows and title else {})
        return (
            {COURSE_FILE: rewritten(decoded(content), wanted).encode()} if wanted != fields else {}
        )

    @cached_property
    def _saved_fields(self) -> Fields:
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
        parts += ["таблица вариантов"] * (self._table in self.changed_files)
        return f"Изменено: {', '.join(parts)}" if parts else "Правка"


@contextmanager
def open_draft(root: Path, problem_id: str) -> Iterator[Draft]:
    """The problem's draft, which no other request changes until the block ends."""
    with course_locked(root):
        yield Draft(root, problem_id)


def versions_of(root: Path, problem_id: str) -> list[tuple[Version, bool]]:
    """The versions in which a problem changed, the latest first, and whether each is current."""
    files = files_of_problem(read_files(CourseFolder(root)), problem_id)
    now = {name: sha256(content).hexdigest() for name, content in files.items()}
    found, last = [], dict[str, str]()
    for version in CourseHistory(root).versions():
        own = {name: digest for name, digest in version.digests.items() if name in now}
        if own != last and f"{problem_id}.toml" in own:
            found.append(version)
        last = own
    return [(x, x is found[-1] and now.items() <= x.digests.items()) for x in reversed(found)]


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


@lru_cache(maxsize=8)
def _course_in(folder: FilesInMemory, problem_id: str) -> Course:
    spec = validate(CourseSpec, folder.read_toml(COURSE_FILE), COURSE_FILE)
    return Course(folder.root.name, folder, spec.model_copy(update={"problems": (problem_id,)}))

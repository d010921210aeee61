"""`rgr import`: a course from a workbook or from a zip, and a workbook to start from."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from grader.audit.checks import issuing_faults
from grader.audit.fairness import marking_faults
from grader.authoring.editing.problem import EditedProblem
from grader.authoring.editing.table_merging import merge_tables
from grader.authoring.editing.variant_table import read_table
from grader.authoring.importing.files import course_files
from grader.authoring.importing.fitting import fit
from grader.authoring.importing.flags import Flags, with_flags
from grader.authoring.importing.merging import Merger
from grader.authoring.importing.model import Answer, Mark, Markup, ProblemDraft, Proposal, Question
from grader.authoring.importing.moves import Moves, outline_of
from grader.authoring.importing.proposal import Kept, propose_from
from grader.authoring.importing.record import RECORD_FILE, Record, as_recorded
from grader.authoring.importing.starter import starter_workbook
from grader.authoring.importing.survey import survey_of
from grader.authoring.importing.variants import no_variants_note
from grader.authoring.problem_files import COURSE_FILE, Files, read_files
from grader.common.cancelling import interruptible
from grader.common.files import (
    file_errors,
    made_folder,
    move_in,
    portable_name,
    staging,
    write_whole,
)
from grader.common.text import clean_text
from grader.course.course import Course, load_course
from grader.course.model import Problem
from grader.errors import InputError, located
from grader.intake.files.collect import is_zipped_folder, unpacked
from grader.intake.files.course_folder import CourseFolder
from grader.intake.files.limits import read_input
from grader.quantities.notation import prose_text
from grader.workflows.own_courses import course_locked, save_course

__all__ = [
    "Answer", "ImportedCourse", "Mark", "Markup", "Proposal", "Question", "import_upload",
    "import_workbook", "moved_markup", "new_workbook", "propose", "starter_workbook",
    "stored_import",
]  # fmt: skip

_NO_FLAGS = Flags()
_MOST_FAULTS = 10
_SIMPLIFY = "Проверьте подписи и таблицы этого листа или спросите меньше ячеек."


@dataclass(frozen=True)
class ImportedCourse:
    """A course that was made from a workbook or unpacked from a zip."""

    folder: Path
    title: str
    problems: tuple[str, ...]
    """The ids of its problems."""
    notes: tuple[str, ...] = ()
    """Sentences for the author: what was left out, and what to check."""
    questions: tuple[Question, ...] = ()
    """While it has any, the course can't be issued."""
    cells: Mapping[str, str] = field(default_factory=dict)
    """The code of each given and asked cell: `{"Задача!C10": "p1.omega"}`."""


@file_errors()
def import_workbook(
    workbook: str | Path,
    out: str | Path,
    *,
    update: bool = False,
    sheet: str = "",
    **flags: str | Sequence[str],
) -> ImportedCourse:
    """Make a course of a workbook in the new or empty folder `out`, or `update` the one there.

    `flags` are those of `rgr import`, each a text or a list: `ask="C10:C17"`, `round_up=[…]`.
    """
    path = Path(workbook)
    listed = {name: [each] if isinstance(each, str) else each for name, each in flags.items()}
    said = Flags(sheet, **listed)
    return import_upload(path.name, read_input(path), out, update=update, flags=said)


@file_errors()
def import_upload(
    name: str,
    content: bytes,
    out: str | Path,
    markup: Markup | None = None,
    update: bool = False,
    flags: Flags = _NO_FLAGS,
) -> ImportedCourse:
    """Make a course in `out` from the bytes of a workbook or a zip. A refusal changes no files.

    With `update`, the course that is there takes the workbook. Its own markup holds, unless a
    `markup` is given.
    """
    target = Path(out)
    if update:
        record = _record_of(target)
        with course_locked(target), located(name):
            return _update(name, content, target, record, markup, flags)
    if target.exists() and any(target.iterdir()):
        mend = "Укажите новую папку или, чтобы обновить этот курс, добавьте --update."
        raise InputError("папка не пуста", mend, target)
    with made_folder(target), staging(target) as stage, located(name):
        course = stage / (target.resolve().name or "course")
        course.mkdir()
        proposal = None
        if is_zipped_folder(content):
            _unzip(content, course)
        else:
            proposal = propose(content, with_flags(markup or Markup(), flags, survey_of(content)))
            _write(course, _course_files(proposal, name, content))
        CourseFolder(course).give_id(keeps_own=True)
        imported = _imported(load_course(course), proposal)
        move_in(course, target)
    return replace(imported, folder=target)


@interruptible()
def propose(content: bytes, markup: Markup | None = None) -> Proposal:
    """The roles, the tables and the open questions that a workbook gives. Nothing is written."""
    return propose_from(survey_of(content), markup or Markup())


def stored_import(folder: Path) -> tuple[str, bytes, Markup] | None:
    """The name, the content and the markup of a course's workbook; None if it was not imported."""
    course = CourseFolder(folder)
    if not course.has(RECORD_FILE):
        return None
    record = Record.read(course.read(RECORD_FILE))
    return (
        record.workbook,
        course.read(record.workbook),
        record.markup_with_edits(read_files(course)),
    )


def moved_markup(markup: Markup, old: bytes, new: bytes) -> Markup:
    """The markup of the `old` workbook, following its cells into the `new` one."""
    return Moves(*(outline_of(survey_of(each).book) for each in (old, new))).markup(markup)


@file_errors()
def new_workbook(path: str | Path) -> Path:
    """Write the starter workbook, and return its path. No file is overwritten."""
    target = Path(path)
    if target.exists():
        raise InputError("такой файл уже есть", "Укажите другое имя.", target)
    target.parent.mkdir(parents=True, exist_ok=True)
    write_whole(target, starter_workbook())
    return target


def _unzip(content: bytes, folder: Path) -> None:
    files = {PurePosixPath(name): part for name, part in unpacked(content).items()}
    found = [path.parent for path in files if path.name == "course.toml"]
    roots = [each for each in found if not any(other in each.parents for other in found)]
    if len(roots) != 1:
        raise InputError(
            "в архиве несколько курсов" if roots else "в архиве нет файла course.toml",
            "Упакуйте в .zip папку одного курса или загрузите книгу Excel.",
        )
    with staging(folder.parent) as whole:
        for path, part in files.items():
            if path.is_relative_to(roots[0]):
                (whole / path).parent.mkdir(parents=True, exist_ok=True)
                (whole / path).write_bytes(part)
        CourseFolder(whole / roots[0]).copy_to(folder)


def _record_of(root: Path) -> Record:
    if not (root / RECORD_FILE).is_file():
        is_course = (root / COURSE_FILE).is_file()
        fault = "этот курс не хранит свою книгу" if is_course else "здесь нет курса"
        raise InputError(fault, "Сделайте из книги новый курс, без --update.", root)
    return Record.read(CourseFolder(root).read(RECORD_FILE))


def _update(
    name: str, content: bytes, root: Path, record: Record, markup: Markup | None, flags: Flags
) -> ImportedCourse:
    own, survey = read_files(CourseFolder(root)), survey_of(content)
    moves, listed = Moves(record.outline, outline_of(survey.book)), load_course(root).spec.problems
    kept, merger = record.kept(moves), Merger(moves, markup)
    markup = with_flags(markup or moves.markup(record.markup), flags, survey)
    proposal = propose_from(survey, markup, Kept(kept.problems, kept.ids, kept.taken | {*listed}))
    new = _course_files(proposal, Path(record.workbook).stem + Path(name).suffix, content)
    whole = {x: new.pop(x) for x in (RECORD_FILE, Record.read(new[RECORD_FILE]).workbook)}
    edited = {x: each for x, each in own.items() if x != record.workbook}
    merged = _merged_files(root, merger, record.proposed, edited, new) | whole
    with _scratch_course(root.resolve().name) as scratch:
        _write(scratch, merged)
        imported = _imported(load_course(scratch), proposal)
    note = "Разметка книги" if content == own[record.workbook] else f"Загружена книга «{name}»"
    save_course(root, dict.fromkeys(own) | merged, note)
    return replace(imported, folder=root, notes=(*merger.notes, *imported.notes))


def _merged_files(
    root: Path, merger: Merger, proposed: Mapping[str, str], own: Files, new: Files
) -> Files:
    """The merged files. A table that the editor has laid out anew is merged by its columns."""
    sides = ({name: text.encode() for name, text in proposed.items()}, own, new)
    tables: dict[str, list[EditedProblem]] = {}
    for name in (x for x in proposed if x.endswith(".csv") and x in own and x in new):
        with suppress(InputError):
            if proposed[name] not in (as_recorded(name, own[name]), as_recorded(name, new[name])):
                base, mine, fresh = (EditedProblem(root, x, Path(name).stem) for x in sides)
                if read_table(mine).is_plain:
                    tables[name] = [base, mine, fresh]
    merged = merger.files(proposed, own, new | {name: sides[0][name] for name in tables})
    for base, mine, fresh in tables.values():
        merge_tables(base, mine, fresh, problem := EditedProblem(root, merged, mine.id))
        merged = problem.written()
        merger.notes.append(
            f"Таблицу вариантов задачи «{prose_text(problem.get('title'))}» меняли и в книге, "
            "и в редакторе. Правки объединены: проверьте её."
        )
    return merged


def _course_files(proposal: Proposal, name: str, content: bytes) -> Files:
    """All the files of a proposal's course, once each problem is fitted to its variants."""
    stem, suffix = clean_text(Path(name).stem), Path(name).suffix.lower()
    workbook = portable_name(stem, 60).lstrip(".~$") + (suffix if suffix == ".xlsm" else ".xlsx")

    def files() -> Files:
        return course_files(proposal, stem, workbook) | {workbook: content}

    with _scratch_course("course") as scratch:
        for draft in proposal.problems:

            def load(draft: ProblemDraft = draft) -> Problem:
                _write(scratch, files())
                try:
                    return load_course(scratch).problem(draft.id)
                except InputError as error:
                    is_by_cell = error.place.startswith("лист")
                    place = error.place if is_by_cell else f"лист «{draft.sheet}»"
                    mend = error.mend if is_by_cell else _SIMPLIFY
                    raise InputError(error.fault, mend, place=place) from None

            fit(draft, load, lambda solution: (each.step for each in marking_faults(solution)))
    return files() | {RECORD_FILE: Record.of(proposal, workbook, files()).written()}


def _imported(course: Course, proposal: Proposal | None) -> ImportedCourse:
    """Loads every problem, and names each fault of the audit by the author's cell."""
    problems = tuple(problem.id for problem in course.problems)
    imported = ImportedCourse(course.folder.root, course.spec.title, problems)
    if not proposal:
        return imported
    drafts = [draft for draft in proposal.problems if draft.id in problems]
    faults = [note for draft in drafts for note in _faults(draft, course.problem(draft.id))]
    cells = proposal.cells_in(course.problems)
    stale = {no_variants_note(x.sheet) for x in drafts if len(course.problem(x.id).rows) > 1}
    notes = tuple(x for x in dict.fromkeys((*faults, *proposal.notes)) if x not in stale)
    return replace(imported, notes=notes, questions=tuple(proposal.questions), cells=cells)


def _faults(draft: ProblemDraft, problem: Problem) -> Iterator[str]:
    steps = {step.id: step for step in draft.steps}
    for fault in () if draft.questions else issuing_faults(problem)[:_MOST_FAULTS]:
        step = steps.get(fault.step)
        where = f"«{prose_text(step.name)}» ({step.cell})" if step else f"Лист «{draft.sheet}»"
        rows = f", варианты {', '.join(fault.rows[:10])}" if fault.rows else ""
        yield f"Выдать задание пока нельзя. {where}{rows}: {fault.text}."


def _write(folder: Path, files: Files) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


@contextmanager
def _scratch_course(name: str) -> Iterator[Path]:
    with TemporaryDirectory(prefix="rgr-") as scratch:
        yield Path(scratch).resolve() / name

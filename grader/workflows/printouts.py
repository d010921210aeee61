"""Documents that are printed on request: a course's book, defence cards and the register."""

from collections.abc import Iterable
from functools import partial
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

from grader.audit.checks import problem_faults, sheet_faults
from grader.audit.key import key_faults
from grader.audit.own_data import example_data
from grader.common.files import file_errors, output_folder, portable_name
from grader.common.parallel import Progress, no_progress
from grader.course.course import Course, load_course
from grader.course.model import Problem
from grader.course.schema import AssignRule
from grader.documents.book.pages import book_body, front_pages
from grader.documents.book.variants import Dealing
from grader.documents.printouts import cards_document, register_document
from grader.documents.tree import Document
from grader.errors import InputError
from grader.intake.files.limits import read_input
from grader.pdf import print_book, print_documents
from grader.quantities.notation import prose_text
from grader.records.semester import Semester
from grader.results.model import Report, SemesterRegister
from grader.settings import Settings, parse_settings
from grader.solving import solve
from grader.workbooks.registers import register_workbook


@file_errors()
def book(
    course: str | Path,
    out: str | Path | None = None,
    assign: AssignRule | None = None,
    settings: str | Path | Settings | None = None,
    progress: Progress = no_progress,
) -> Path:
    """Print the course's whole guide, which holds no variant's key, and return the PDF's path.

    `assign` must be the rule that the assignment is issued with. `settings` give the title page
    and the tolerance. The default `out` is `output/COURSE.pdf`.
    """
    loaded = load_course(course)
    path = Path(out or output_folder(f"{loaded.name}.pdf"))
    if path.suffix.lower() != ".pdf":
        raise InputError("методичка печатается в PDF", "Укажите имя файла с .pdf на конце.", path)
    if isinstance(settings, str | Path):
        settings = parse_settings(read_input(Path(settings)), str(settings))
    settings, rule = settings or Settings(), assign or loaded.spec.assign
    if loaded.spec.assign != "problem_table":
        rule = "last_two_digits" if rule == "problem_table" else rule
    elif rule in ("list", "last_digit"):
        fault = "в этом курсе задачи и данные выбираются по двум последним цифрам зачётки"
        raise InputError(fault, "Уберите --assign.")
    for done, problem in enumerate(loaded.problems):
        progress("Проверка задач", done, len(loaded.problems))
        _check_can_be_set(problem)
    example = example_data(loaded.problems, settings.tolerance / 100)
    body = book_body(Dealing(loaded, rule), example, settings)
    title = settings.title or prose_text(loaded.spec.title)
    front = partial(front_pages, loaded, settings, body)
    print_book(Document(path, title, body, title, is_cached=True), front, progress)
    return path


def book_pdf(
    course: Course, assign: AssignRule | None, semester: Semester, progress: Progress
) -> tuple[str, bytes]:
    """The name and the content of the course's book, with the semester's university on it."""
    with TemporaryDirectory(prefix="rgr-") as scratch:
        name = portable_name(f"Методичка. {prose_text(course.spec.title)}") + ".pdf"
        path = book(course.folder.root, Path(scratch, name), assign, _heading(semester), progress)
        return name, path.read_bytes()


@file_errors()
def defence_cards(report: Report, serials: Iterable[int], with_answers: bool) -> bytes:
    """A PDF with a card for each of these students. `with_answers` makes the instructor's copy."""
    results = [report.students[serial - 1] for serial in serials]
    if not results:
        raise InputError("не выбран ни один студент", "Выберите другую группу.")
    with TemporaryDirectory(prefix="rgr-") as scratch:
        document = cards_document(report.title, results, with_answers, Path(scratch, "cards.pdf"))
        print_documents([document])
        return document.path.read_bytes()


@file_errors()
def register_pdf(register: SemesterRegister, semester: Semester, group: str = "") -> bytes:
    """A PDF with the «ведомость» of one group, or with a page for each group."""
    register = register.of_group(group) if group else register
    with TemporaryDirectory(prefix="rgr-") as scratch:
        document = register_document(register, _heading(semester), Path(scratch, "register.pdf"))
        print_documents([document])
        return document.path.read_bytes()


def register_xlsx(register: SemesterRegister, semester: Semester, group: str = "") -> bytes:
    """A workbook with the «ведомость» of one group, or of all groups."""
    return register_workbook(register.of_group(group) if group else register, _heading(semester))


def _check_can_be_set(problem: Problem) -> None:
    """Raises InputError if a formula is faulty, or a row has no key or hides a given."""
    for fault in problem_faults(problem):
        raise fault.as_error("")
    for row, data in problem.rows.items():
        solution = solve(problem, data)
        for fault in chain(key_faults(solution), sheet_faults(solution)):
            raise fault.as_error(f"строка таблицы {row}")


def _heading(semester: Semester) -> Settings:
    return Settings().model_copy(update=semester.details)

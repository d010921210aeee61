"""Documents that are printed on request: the defence cards and the semester's register."""

from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

from grader.common.files import file_errors
from grader.documents.printouts import cards_document, register_document
from grader.errors import InputError
from grader.pdf import print_documents
from grader.records.semester import Semester
from grader.results.model import Report, SemesterRegister
from grader.settings import Settings
from grader.workbooks.registers import register_workbook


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


def _heading(semester: Semester) -> Settings:
    return Settings().model_copy(update=semester.details)

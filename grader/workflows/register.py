"""The semester's register as a file."""

from pathlib import Path
from tempfile import TemporaryDirectory

from grader.assignment.semester import Semester
from grader.common.files import file_errors
from grader.documents.semester_register import register_document
from grader.pdf import print_documents
from grader.results.register import SemesterRegister
from grader.settings import Settings
from grader.workbooks.semester import register_workbook


@file_errors()
def register_pdf(register: SemesterRegister, semester: Semester, group: str = "") -> bytes:
    """The «ведомость» of one group, or a page for each group."""
    register = register.of_group(group) if group else register
    with TemporaryDirectory(prefix="rgr-") as scratch:
        document = register_document(register, _heading(semester), Path(scratch, "register.pdf"))
        print_documents([document])
        return document.path.read_bytes()


def register_xlsx(register: SemesterRegister, semester: Semester, group: str = "") -> bytes:
    """The same as a workbook."""
    return register_workbook(register.of_group(group) if group else register, _heading(semester))


def _heading(semester: Semester) -> Settings:
    return Settings().model_copy(update=semester.details)
